import { quote } from "../literals.js";
import type { Closure, Global, Js, Local, Piece } from "./js.js";
import { leaves } from "./passes/unreachable.js";
import { type Case, mentionsIn, type Statement } from "./statements.js";

/** What the module has settled for all its code. */
export interface Spelling {
  nameOf(global: Global): string;
  hasBigLiterals: boolean;
}

/** Makes text of the tree, once. Prettier does the layout. */
export class CodePrinter {
  constructor(
    private readonly spelling: Spelling,
    private readonly locals = new Map<Local, string>(),
  ) {}

  expression({ pieces }: Js): string {
    let text = "";
    for (const piece of pieces) text += typeof piece === "string" ? piece : this.piece(piece);
    return text;
  }

  block(statements: Statement[]): string {
    return statements.map((statement) => this.statement(statement)).join("\n");
  }

  private piece(piece: Exclude<Piece, string>): string {
    switch (piece.kind) {
      case "local":
        return this.nameOf(piece);
      case "global":
        return this.spelling.nameOf(piece);
      case "shorthand": {
        const name = this.nameOf(piece.value);
        return name === piece.key ? name : `${piece.key}: ${name}`;
      }
      case "bigint":
        if (this.spelling.hasBigLiterals)
          return piece.value < 0n ? `(${piece.digits}n)` : `${piece.digits}n`;
        return `BigInt(${Number.isSafeInteger(Number(piece.value)) ? piece.digits : quote(piece.digits)})`;
      case "closure":
        return this.closure(piece);
    }
  }

  private nameOf(local: Local): string {
    const name = this.locals.get(local);
    if (name === undefined) throw new Error(`\`${local.hints[0]}\` is never declared`);
    return name;
  }

  private closure({ parameters, returns, body, isMethod }: Closure): string {
    const used = mentionsIn(body);
    const needed = parameters.slice(0, parameters.findLastIndex((local) => used.has(local)) + 1);
    const head = `(${needed.map((local) => this.nameOf(local)).join(", ")})${returns ? `: ${this.expression(returns)}` : ""}`;
    if (isMethod) return `${head} ${this.braced(body)}`;
    const [only] = body;
    const isResult = only?.kind === "jump" && only.keyword === "return";
    return `${head} => ${isResult ? `(${this.expression(only.value!)})` : this.braced(body)}`;
  }

  private braced(statements: Statement[]): string {
    return `{\n${this.block(statements)}\n}`;
  }

  /** One plain statement needs no braces. */
  private branch(statements: Statement[]): string {
    const [only] = statements;
    const isPlain = statements.length === 1 && ["jump", "do", "assign"].includes(only!.kind);
    return isPlain ? this.block(statements) : this.braced(statements);
  }

  private statement(statement: Statement): string {
    const value = statement.value ? this.expression(statement.value) : "";
    switch (statement.kind) {
      case "declare": {
        const { local, type, isConstant, isDefinite } = statement;
        const annotation = type ? `${isDefinite ? "!" : ""}: ${this.expression(type)}` : "";
        return `${isConstant ? "const" : "let"} ${this.nameOf(local)}${annotation}${value && ` = ${value}`};`;
      }
      case "assign":
        return `${this.nameOf(statement.local)} ${statement.adds ? "+=" : "="} ${value};`;
      case "do":
        return `${value};${statement.comment === undefined ? "" : ` // ${quote(statement.comment)}`}`;
      case "jump":
        return `${statement.keyword}${value && ` ${value}`};`;
      case "loop": {
        const index = this.nameOf(statement.index);
        return `for (${statement.declaresIndex ? `let ${index} = 0` : ""}; ${value}; ${index}++) ${this.braced(statement.body)}`;
      }
      case "forOf":
        return `for (const ${this.nameOf(statement.item)} of ${value}) ${this.branch(statement.body)}`;
      case "if": {
        const { then, otherwise } = statement;
        if (otherwise.length === 0) return `if (${value}) ${this.branch(then)}`;
        const [next] = otherwise;
        if (otherwise.length > 1 || next!.kind !== "if")
          return `if (${value}) ${this.braced(then)} else ${this.braced(otherwise)}`;
        return `if (${value}) ${this.braced(then)} else ${this.statement(next!)}`;
      }
      case "switch":
        return `switch (${value}) {\n${statement.cases.map((arm) => this.case(arm, arm === statement.cases.at(-1))).join("\n")}\n}`;
      case "try": {
        const { body, error, handler } = statement;
        const isRead = error && mentionsIn(handler).has(error);
        return `try ${this.braced(body)} ${!error ? "finally" : isRead ? `catch (${this.nameOf(error)})` : "catch"} ${this.braced(handler)}`;
      }
    }
  }

  private case({ labels, body }: Case, isLast: boolean): string {
    const head = labels.map((label) => `case ${this.expression(label)}:`).join(" ") || "default:";
    const needsBreak = !leaves(body.at(-1)) && (!isLast || labels.length > 0 || body.length === 0);
    const statements: Statement[] = needsBreak
      ? [...body, { kind: "jump", keyword: "break" }]
      : body;
    return `${head} ${body.some(({ kind }) => kind === "declare") ? this.braced(statements) : this.block(statements)}`;
  }
}
