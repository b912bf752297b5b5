import { resolve } from "node:path";
import type { Target } from "../../abi.js";
import { type Assumption, type Finding, refusal } from "../findings.js";
import { type Comment, spanOf, spelled, type Token, tokensAt } from "../tokens.js";
import { decide, isDefined, type Surroundings, type Verdict } from "./conditions.js";
import type { Header, Includes } from "./includes.js";
import { Macros, parseMacro } from "./macros.js";
import { Packing } from "./packing.js";

/** An `#if` that has not ended. */
interface Conditional {
  start: Token;
  state: "taking" | "seeking" | "done";
  hasElse: boolean;
  /** Those of its conditions so far, and of the conditionals around it. */
  assumptions: readonly Assumption[];
}

interface Frame extends Header {
  position: number;
  conditionals: Conditional[];
  /** Those of the conditionals around its `#include`. */
  assumptions: readonly Assumption[];
  /** The file that the first line marker of `cc -E` names. */
  firstMarked?: string;
}

const DEEPEST_INCLUDE = 200;
const MOST_INCLUDES = 100_000;
const IGNORED = new Set(["line", "ident", "sccs", "assert", "unassert", "warning"]);

export class Preprocessor implements Surroundings {
  readonly macros = new Macros();
  readonly removed = new Set<string>();
  readonly warnings: Finding[] = [];
  missing: string | undefined;
  private readonly frames: Frame[] = [];
  private readonly once = new Set<string>();
  private readonly packing = new Packing();
  private included = 0;
  /** What the next token inherits from the directives before it. */
  private comments: Comment[] = [];
  private passedOver: Assumption[] = [];
  /** What a `#pragma pack` depended on, taken or not. */
  private packAssumptions: readonly Assumption[] = [];

  constructor(
    private readonly includes: Includes,
    private readonly target: Target,
    readonly evaluate: Surroundings["evaluate"],
  ) {}

  /** The tokens that a compiler would parse. Macros stay defined for the next call. */
  run(header: Header): Token[] {
    this.enter(header, []);
    const output: Token[] = [];
    const tokens = this.macros.expanding(() => this.next());
    for (const token of tokens) {
      if (token.text === "_Pragma" || token.text === "__pragma") {
        this.pragma(operandOf(token, tokens), token.assumptions);
        continue;
      }
      token.pack = this.packing.current;
      if (token.text === "}") token.assumptions = [...token.assumptions, ...this.packAssumptions];
      output.push(token);
    }
    return output;
  }

  hasInclude(operand: Token[]): boolean {
    return this.includes.find(operand, this.frames.at(-1)!) !== undefined;
  }

  private enter(header: Header, assumptions: readonly Assumption[]): void {
    this.frames.push({ ...header, position: 0, conditionals: [], assumptions });
  }

  private next(): Token | undefined {
    for (let frame; (frame = this.frames.at(-1));) {
      const token = frame.tokens[frame.position++]!;
      const open = frame.conditionals.at(-1);
      const isTaken = !open || open.state === "taking";
      const assumptions = (open ?? frame).assumptions;
      if (token.kind === "end") {
        if (open) throw refusal(open.start.span, `this \`#${open.start.text}\` has no \`#endif\``);
        this.frames.pop();
        this.comments = [...this.comments, ...this.ownComments(frame)].filter(
          ({ trails }) => trails,
        );
      } else if (token.text === "#" && token.startsLine) {
        this.directive(frame, isTaken);
      } else if (isTaken) {
        const comments = [...this.comments.splice(0), ...this.ownComments(frame)];
        const skipped = this.passedOver.splice(0).map((each) => ({ ...each, isBefore: true }));
        return {
          ...token,
          comments,
          assumptions: [...assumptions, ...skipped],
          place: frame.place,
        };
      } else this.passedOver = [...new Set([...this.passedOver, ...assumptions])];
    }
    return undefined;
  }

  /** The comments before the token just taken, less those at the end of a directive's line. */
  private ownComments({ tokens, position }: Frame): readonly Comment[] {
    const { comments } = tokens[position - 1]!;
    if (!comments[0]?.trails) return comments;
    let start = position - 2;
    while (start > 0 && !tokens[start]!.startsLine) start--;
    const endsDirective = tokens[position - 1]!.startsLine && tokens[start]?.text === "#";
    return endsDirective ? comments.filter(({ trails }) => !trails) : comments;
  }

  private directive(frame: Frame, isTaken: boolean): void {
    const comments = isTaken ? this.ownComments(frame) : [];
    const start = frame.position;
    while (!frame.tokens[frame.position]!.startsLine) frame.position++;
    const [name, ...line] = frame.tokens.slice(start, frame.position);
    const keepsComments = /^(if|el|pragma$)/.test(name?.text ?? "") || name?.kind === "number";
    // A comment above `#if` or `#pragma` is about what follows, and one above `#define` is not.
    this.comments = [...this.comments, ...comments].filter(
      ({ trails }) => trails || keepsComments || !isTaken,
    );
    if (!name || this.conditional(name, line, frame, isTaken)) return;
    const { assumptions } = frame.conditionals.at(-1) ?? frame;
    if (!isTaken) {
      if (name.text === "pragma" && line[0]?.text === "pack") this.doubtPacking(assumptions);
      return;
    }
    if (name.kind === "number") return followMarker(line, frame);
    switch (name.text) {
      case "define": {
        const after = frame.tokens[frame.position]!.comments.filter(({ trails }) => trails);
        const about = [...comments.filter(({ trails }) => !trails), ...after];
        const { text } = macroName(name, line);
        return void this.macros.set(text, { ...parseMacro(line), comments: about, assumptions });
      }
      case "undef":
        this.macros.delete(macroName(name, line).text);
        return void this.removed.add(line[0]!.text);
      case "include":
      case "include_next":
        return this.include(name, line, frame, assumptions);
      case "pragma":
        if (line[0]?.text === "once") this.once.add(resolve(frame.path));
        return this.pragma(line, assumptions);
      case "error": {
        const names = [...new Set(assumptions.map((assumption) => assumption.name))].join(", ");
        const hint = names ? `these are not defined, which -D can change: ${names}` : undefined;
        throw refusal(spanOf(name, line.at(-1) ?? name), `#error ${spelled(line)}`, hint);
      }
    }
    if (!IGNORED.has(name.text)) throw refusal(name.span, `\`#${name.text}\` is not a directive`);
  }

  /** Follows the directive if it is part of a conditional. */
  private conditional(name: Token, line: Token[], frame: Frame, isTaken: boolean): boolean {
    const [, part, test] = /^(if|elif|else$|endif$)(|def|ndef)$/.exec(name.text) ?? [];
    if (!part) return false;
    if (part === "if") {
      const { assumptions } = frame.conditionals.at(-1) ?? frame;
      const state = isTaken ? "seeking" : "done";
      frame.conditionals.push({ start: name, state, hasElse: false, assumptions });
    }
    const open = frame.conditionals.at(-1);
    if (!open) throw refusal(name.span, `this \`#${name.text}\` has no \`#if\``);
    if (part === "endif") return !!frame.conditionals.pop();
    if (open.hasElse) throw refusal(name.span, `this \`#${name.text}\` comes after \`#else\``);
    open.hasElse = part === "else";
    if (open.state !== "seeking") {
      open.state = "done";
      return true;
    }
    let verdict: Verdict = { holds: true, assumptions: [] };
    if (test) verdict = isDefined(macroName(name, line), this);
    else if (part !== "else") verdict = decide(name, line, this);
    if (verdict.holds !== (test === "ndef")) open.state = "taking";
    if (!isGuard(line, frame)) open.assumptions = [...open.assumptions, ...verdict.assumptions];
    return true;
  }

  private include(name: Token, line: Token[], frame: Frame, assumed: readonly Assumption[]): void {
    const operand = line[0]?.kind === "name" ? this.macros.expand(line) : line;
    if (operand.length === 0) throw refusal(name.span, "`#include` names no file");
    const span = spanOf(operand[0]!, operand.at(-1)!);
    const header = this.includes.find(operand, frame, name.text === "include_next");
    if (this.frames.length > DEEPEST_INCLUDE || ++this.included > MOST_INCLUDES)
      throw refusal(span, "the headers include each other without end", "add `#pragma once`");
    if (header) {
      if (!this.once.has(resolve(header.path))) this.enter(header, assumed);
      return;
    }
    this.missing ??= spelled(operand);
    const folder = this.includes.likelyFolder(operand, frame);
    const hint = folder
      ? `add -I ${folder}`
      : "name its folder with -I, or import the output of `cc -E -C`";
    this.warnings.push({
      span,
      message: `${spelled(operand)} is not found, so what it declares is unknown`,
      hint,
    });
    // Inside a declaration it would have given fields, and a name such as `pack_on.h` speaks for itself.
    const message = `the layout depends on ${spelled(operand)}, which is not found`;
    const assumption = { name: spelled(operand), guess: { span, message, hint } };
    this.passedOver.push(assumption);
    if (/pack(?!et|age)|[be]pstruct/i.test(assumption.name)) this.doubtPacking([assumption]);
  }

  private pragma(words: Token[], assumptions: readonly Assumption[]): void {
    if (words[0]?.text !== "pack") return this.packing.follow(words);
    this.doubtPacking(assumptions);
    const macro = words.find(({ text }) => this.macros.has(text));
    if (macro && this.target.rules !== "microsoft")
      throw refusal(macro.span, "GCC expands no macro here, but Clang does", "write the number");
    this.packing.follow(this.macros.expand(words));
  }

  private doubtPacking(assumptions: readonly Assumption[]): void {
    this.packAssumptions = [...new Set([...this.packAssumptions, ...assumptions])];
  }
}

function macroName(directive: Token, [name]: Token[]): Token {
  if (name?.kind === "name") return name;
  throw refusal((name ?? directive).span, `\`#${directive.text}\` takes the name of a macro`);
}

/** Whether the condition in `line` only keeps what follows from being read twice. */
function isGuard(line: Token[], { tokens, position }: Frame): boolean {
  const [hash, define, name, value] = tokens.slice(position, position + 4);
  if (hash?.text !== "#" || define?.text !== "define") return false;
  if (!line.some(({ text }) => text === name!.text) || !value) return false;
  return value.startsLine || /_H(PP)?_*$|INCLUDED/i.test(name!.text);
}

/** `# 12 "file" 3`, in which `cc -E` says where the next lines are from. */
function followMarker([file, ...flags]: Token[], frame: Frame): void {
  if (!file) return;
  frame.firstMarked ??= file.text;
  if (file.text === frame.firstMarked) frame.place = "main";
  else frame.place = flags.some(({ text }) => text === "3") ? "system" : "included";
}

/** The words in `_Pragma("…")` or `__pragma(…)`. */
function operandOf(operator: Token, tokens: Iterator<Token>): Token[] {
  const taken: Token[] = [];
  let depth = 0;
  do {
    const { done, value } = tokens.next();
    depth += done ? 0 : Number(value.text === "(") - Number(value.text === ")");
    if (done || (taken.length === 0 && depth !== 1))
      throw refusal(operator.span, `\`${operator.text}\` takes a pragma in parentheses`);
    taken.push(value);
  } while (depth > 0);
  const [first] = taken.slice(1, -1);
  if (first?.kind !== "string") return taken.slice(1, -1);
  return tokensAt(first.text.replace(/^\w*"|"$|\\(?=["\\])/g, ""), first);
}
