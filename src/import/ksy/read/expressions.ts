import type { Span } from "../../../diagnostics/report.js";
import { Mistake } from "../flaw.js";
import type { Expr, TypeName } from "../schema.js";
import { scalar, type Tree } from "./yaml.js";

const TOKEN =
  /0[xX][\da-fA-F_]+|0[bB][01_]+|0[oO][0-7_]+|(?:\d[\d_]*)?\.\d+(?:[eE][+-]?\d+)?|\d[\d_]*(?:[eE][+-]?\d+|\.(?!\s*[A-Za-z_]))?|f"|"(?:[^"\\]|\\.)*"|'[^']*'|\w+|::|<<|>>|[<>=!]=|\S/sy;
/** From the loosest. `not` binds between `and` and the comparisons. */
// prettier-ignore
const LEVELS = [
  ["or"], ["and"], ["not"], ["==", "!=", "<", "<=", ">", ">="], ["|"], ["^"], ["&"], ["<<", ">>"],
  ["+", "-"], ["*", "/", "%"],
];
// prettier-ignore
const ESCAPES: Record<string, string> = {
  a: "\x07", b: "\b", t: "\t", n: "\n", v: "\v", f: "\f", r: "\r", e: "\x1b", '"': '"', "'": "'", "\\": "\\",
};
const MOST_TOKENS = 20_000;
const DEEPEST = 100;

export function expressionOf(tree: Tree): Expr {
  const parser = new Parser(tree);
  return parser.whole(() => parser.expression());
}

/** `name`, `a::b(1, 2)`, `u1[]`, or with `.` as the separator the name of a process. */
export function referenceOf(tree: Tree, separator = "::"): TypeName & { args: Expr[] } {
  const parser = new Parser(tree);
  return parser.whole(() => ({ ...parser.typeName(separator), args: parser.arguments() }));
}

export function integerOf(tree: Tree): Expr & { kind: "int" } {
  const expr = expressionOf(tree);
  if (expr.kind === "int") return expr;
  throw new Mistake("expected an integer", tree.span);
}

class Parser {
  private readonly text: string;
  /** Where the text starts in the file, unless YAML has folded or unescaped it. */
  private readonly origin: number | undefined;
  private at = 0;
  private tokens = 0;
  private depth = 0;

  constructor(private readonly tree: Tree) {
    const { text, isPlain, span } = scalar(tree);
    // Kaitai reads YAML 1.1, in which a leading zero means octal.
    this.text = isPlain ? text.replace(/^(-?)0(?=[0-7]+$)/, "$10o") : text;
    const found = span.file.text.slice(span.start, span.end).indexOf(this.text);
    this.origin = found < 0 ? undefined : span.start + found;
  }

  whole<T>(read: () => T): T {
    const result = read();
    if (this.peek() !== "") throw this.unexpected("the end");
    return result;
  }

  expression(): Expr {
    const start = this.start();
    const condition = this.binary(0);
    if (!this.accept("?")) return condition;
    const then = this.expression();
    this.expect(":");
    const otherwise = this.expression();
    return { kind: "choice", condition, then, otherwise, span: this.spanFrom(start) };
  }

  typeName(separator = "::"): TypeName {
    const path = [this.name()];
    while (this.accept(separator)) path.push(this.name());
    let dimensions = 0;
    for (; this.accept("["); dimensions++) this.expect("]");
    return { path, dimensions };
  }

  arguments(): Expr[] {
    return this.accept("(") ? this.items(")") : [];
  }

  private binary(level: number): Expr {
    const [operators, start] = [LEVELS[level], this.start()];
    if (!operators) return this.unary();
    if (operators[0] === "not") {
      if (!this.accept("not")) return this.binary(level + 1);
      const operand = this.binary(level);
      return { kind: "unary", operator: "not", operand, span: this.spanFrom(start) };
    }
    let left = this.binary(level + 1);
    while (operators.includes(this.peek())) {
      const operator = this.take();
      const right = this.binary(level + 1);
      left = { kind: "binary", operator, left, right, span: this.spanFrom(start) };
    }
    return left;
  }

  private unary(): Expr {
    const start = this.start();
    if (++this.depth > DEEPEST) throw new Mistake("this nests too deeply", this.tree.span);
    const operator = ["-", "+", "~"].includes(this.peek()) ? this.take() : undefined;
    const operand = operator ? this.unary() : this.suffixes(this.primary(), start);
    this.depth--;
    if (!operator || operator === "+") return operand;
    const span = this.spanFrom(start);
    return operator === "-" && operand.kind === "int" && operand.value > 0n
      ? { kind: "int", value: -operand.value, digits: `-${operand.digits}`, span }
      : { kind: "unary", operator, operand, span };
  }

  private suffixes(first: Expr, start: number): Expr {
    for (let object = first; ;) {
      if (this.accept("[")) {
        const index = this.expression();
        this.expect("]");
        object = { kind: "index", object, index, span: this.spanFrom(start) };
      } else if (this.accept(".")) {
        const name = this.name();
        object =
          name === "as" && this.peek() === "<"
            ? { kind: "cast", object, type: this.angled(), span: this.spanFrom(start) }
            : { kind: "member", object, name, args: this.arguments(), span: this.spanFrom(start) };
      } else return object;
    }
  }

  private primary(): Expr {
    const [start, token] = [this.start(), this.peek()];
    if (!/^(?:[\w([]|\.\d|["'].)/s.test(token)) throw this.unexpected("a value");
    this.take();
    if (token === "(") {
      const inner = this.expression();
      this.expect(")");
      return { ...inner, isBracketed: true };
    }
    if (token === "[") return { kind: "list", items: this.items("]"), span: this.spanFrom(start) };
    if (token === 'f"') return this.format(start);
    if (/^["']/.test(token)) {
      let value = this.literal(token);
      while (/^["']./s.test(this.peek())) value += this.literal(this.take());
      return { kind: "text", value, span: this.spanFrom(start) };
    }
    const span = this.spanFrom(start);
    if (/^[\d.]/.test(token)) return numberOf(token, span);
    if (token === "true" || token === "false")
      return { kind: "bool", value: token === "true", span };
    if (/^(bit)?sizeof$/.test(token) && this.peek() === "<")
      return { kind: "sizeof", inBits: token !== "sizeof", type: this.angled(), span };
    const path = [token];
    while (this.accept("::")) path.push(this.name());
    const name = path.pop()!;
    return path.length > 0
      ? { kind: "item", path, name, span: this.spanFrom(start) }
      : { kind: "name", name, span };
  }

  private format(start: number): Expr {
    const items: Expr[] = [];
    for (;;) {
      const [part] = /^(?:[^"\\{]|\\.)*/s.exec(this.text.slice(this.at))!;
      this.at += part.length;
      if (part)
        items.push({ kind: "text", value: this.literal(`"${part}"`), span: this.tree.span });
      const next = this.text[this.at++];
      if (next === '"') return { kind: "format", items, span: this.spanFrom(start) };
      if (next !== "{") throw new Mistake("this text has no closing quote", this.tree.span);
      items.push(this.expression());
      this.expect("}");
    }
  }

  private literal(token: string): string {
    const content = token.slice(1, -1);
    if (token.startsWith("'")) return content;
    return content.replace(
      /\\(?:u([\da-fA-F]{4})|([0-7]+)|(.))/gs,
      (escape, hex, octal, letter) => {
        const code = hex ? parseInt(hex as string, 16) : parseInt(octal as string, 8);
        const character = letter ? ESCAPES[letter as string] : String.fromCharCode(code);
        if (character !== undefined) return character;
        throw new Mistake(`\`${escape}\` is not an escape`, this.tree.span);
      },
    );
  }

  private angled(): TypeName {
    this.expect("<");
    const type = this.typeName();
    // The `>` may be the first half of another token.
    if (!this.peek().startsWith(">")) throw this.unexpected("`>`");
    this.at++;
    return type;
  }

  private items(closer: string): Expr[] {
    const items: Expr[] = [];
    while (!this.accept(closer)) {
      items.push(this.expression());
      if (this.peek() !== closer) this.expect(",");
    }
    return items;
  }

  private name(): string {
    if (!/^[A-Za-z_]\w*$/.test(this.peek())) throw this.unexpected("a name");
    return this.take();
  }

  private start(): number {
    while (/\s/.test(this.text.charAt(this.at))) this.at++;
    return this.at;
  }

  private peek(): string {
    TOKEN.lastIndex = this.start();
    return TOKEN.exec(this.text)?.[0] ?? "";
  }

  private take(): string {
    if (++this.tokens > MOST_TOKENS) throw new Mistake("this is too long", this.tree.span);
    const token = this.peek();
    this.at += token.length;
    return token;
  }

  private accept(token: string): boolean {
    return this.peek() === token && this.take() === token;
  }

  private expect(token: string): void {
    if (!this.accept(token)) throw this.unexpected(`\`${token}\``);
  }

  private unexpected(wanted: string): Mistake {
    const token = this.peek();
    const words: Record<string, string> = { "&": "and", "|": "or", "!": "not", "=": "==" };
    return new Mistake(
      `expected ${wanted}, but ${token ? `this is \`${token}\`` : "the expression ends"}`,
      this.spanFrom(this.at, this.at + token.length),
      Object.hasOwn(words, token) ? `did you mean \`${words[token]}\`?` : undefined,
    );
  }

  private spanFrom(start: number, end = this.text.slice(0, this.at).trimEnd().length): Span {
    const { origin, tree } = this;
    return origin === undefined
      ? tree.span
      : { file: tree.span.file, start: origin + start, end: origin + end };
  }
}

function numberOf(token: string, span: Span): Expr {
  const bare = token.replaceAll("_", "");
  if (/^0[xbo]$/i.test(bare) || bare.length > 100)
    throw new Mistake(`\`${token}\` is not a number`, span);
  if (!/^(0[xbo].*|\d+)$/i.test(bare))
    return { kind: "float", digits: bare.replace(/^\./, "0.").replace(/\.$/, ".0"), span };
  const value = BigInt(bare);
  const digits = /^0x/i.test(token)
    ? `0x${token.slice(2).toUpperCase()}`
    : /^0b/.test(token)
      ? token
      : String(value);
  return { kind: "int", value, digits, span };
}
