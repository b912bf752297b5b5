import { plural } from "../../../diagnostics/report.js";
import { type Assumption, attempt, Refusal, refusal } from "../findings.js";
import { closing, type Comment, spelled, splitAtCommas, type Token, tokensAt } from "../tokens.js";

export interface Macro {
  /** Missing for a macro that is used without parentheses. */
  parameters?: string[];
  isVariadic: boolean;
  body: Token[];
  comments: readonly Comment[];
  assumptions: readonly Assumption[];
}

/** Gives the next token, until there is none. */
export type Source = () => Token | undefined;

/** Macros that double at each level would otherwise never finish. */
const MOST_TOKENS = 3_000_000;

/** The macro of a `#define`, from its name on. */
export function parseMacro(line: Token[]): Pick<Macro, "parameters" | "isVariadic" | "body"> {
  if (line[1]?.text !== "(" || line[1].isSpaced) return { isVariadic: false, body: line.slice(1) };
  const end = closing(line, 1);
  const list = end === 2 ? [] : splitAtCommas(line.slice(2, end));
  const parameters = list.map(([first]) => {
    if (first?.text === "...") return "__VA_ARGS__";
    if (first?.kind === "name") return first.text;
    throw refusal((first ?? line[1]!).span, "expected the name of a parameter");
  });
  return { parameters, isVariadic: line[end - 1]!.text === "...", body: line.slice(end + 1) };
}

export class Macros extends Map<string, Macro> {
  private made = 0;
  private counter = 0;
  /** Where `__LINE__` was last asked for, to count on from. */
  private counted = { text: "", offset: 0, line: 1 };

  expand(tokens: readonly Token[]): Token[] {
    let index = 0;
    return [...this.expanding(() => tokens[index++])];
  }

  /** `isOperand` keeps a name as it is, as `defined` needs. */
  *expanding(source: Source, isOperand = (): boolean => false): Generator<Token> {
    const waiting: Token[] = [];
    const next: Source = () => waiting.pop() ?? source();
    for (let token = next(); token; token = next()) {
      const macro = token.kind === "name" ? this.get(token.text) : undefined;
      if (!macro || token.hidden?.has(token.text) || isOperand()) {
        yield macro || isOperand() ? token : this.dynamic(token);
        continue;
      }
      const open = macro.parameters && next();
      if (macro.parameters && open?.text !== "(") {
        if (open) waiting.push(open);
        yield token;
        continue;
      }
      const result = this.replace(token, macro, open ? takeCall(token, next) : []);
      // What was said of the macro's name is said of whatever takes its place.
      const first = result.shift() ?? next();
      for (const part of result.reverse()) waiting.push(part);
      if (!first) continue;
      waiting.push({
        ...first,
        isSpaced: token.isSpaced,
        blankBefore: token.blankBefore,
        comments: [...token.comments, ...first.comments],
        assumptions: [...new Set([...first.assumptions, ...macro.assumptions])],
      });
    }
  }

  /** Headers make names for reserved fields with `__LINE__` and `__COUNTER__`. */
  private dynamic(token: Token): Token {
    if (token.text === "__COUNTER__")
      return { ...token, kind: "number", text: `${this.counter++}` };
    if (token.text !== "__LINE__") return token;
    const { file, start } = token.span;
    const canGoOn = this.counted.text === file.text && this.counted.offset <= start;
    const { offset, line } = canGoOn ? this.counted : { offset: 0, line: 1 };
    const passed = file.text.slice(offset, start).split("\n").length - 1;
    this.counted = { text: file.text, offset: start, line: line + passed };
    return { ...token, kind: "number", text: `${this.counted.line}` };
  }

  /** `call` is what follows the opening parenthesis, up to and with the closing one. */
  private replace(name: Token, macro: Macro, call: Token[]): Token[] {
    const outer = [...(name.hidden ?? [])];
    const close = call.at(-1);
    const kept = close ? outer.filter((other) => close.hidden?.has(other)) : outer;
    const hidden = new Set([...kept, name.text]);
    const expansion = name.expansion ?? {
      name: name.text,
      comments: macro.comments,
      takesArguments: !!close,
    };
    const body = macro.body.map((token) => ({
      ...token,
      span: name.span,
      comments: [],
      assumptions: name.assumptions,
      place: name.place,
      expansion,
    }));
    const result = this.substitute(body, argumentsOf(name, macro, call.slice(0, -1)), macro);
    this.made += result.length + 1;
    const unions = new Map<Token["hidden"], Token["hidden"]>([[undefined, hidden]]);
    return result.map((token) => {
      if (!unions.has(token.hidden))
        unions.set(token.hidden, new Set([...token.hidden!, ...hidden]));
      return { ...token, hidden: unions.get(token.hidden) };
    });
  }

  private substitute(body: Token[], args: Map<string, Token[]>, macro: Macro): Token[] {
    const rest = macro.isVariadic ? args.get(macro.parameters!.at(-1)!) : undefined;
    const result: Token[] = [];
    const expanded = new Map<Token[], Token[]>();
    let hasLeft = false;
    for (let index = 0; index < body.length; index++) {
      const isPasted = body[index]!.text === "##" && index > 0 && index + 1 < body.length;
      if (isPasted) index++;
      const token = body[index]!;
      const argument = args.get(token.text);
      let piece = [token];
      if (token.text === "#" && args.has(body[index + 1]?.text ?? "")) {
        const text = JSON.stringify(spelled(args.get(body[++index]!.text)!));
        piece = [{ ...token, kind: "string", text }];
      } else if (rest && token.text === "__VA_OPT__" && body[index + 1]?.text === "(") {
        const optional = body.slice(index + 2, (index = closing(body, index + 1)));
        piece = this.expand(rest).length > 0 ? this.substitute(optional, args, macro) : [];
      } else if (argument) {
        const isRaw = isPasted || body[index + 1]?.text === "##";
        if (!isRaw && !expanded.has(argument)) expanded.set(argument, this.expand(argument));
        piece = [...(isRaw ? argument : expanded.get(argument)!)];
        if (piece[0]) piece[0] = { ...piece[0], isSpaced: token.isSpaced };
      }
      const isEmpty = piece.length === 0;
      if (isPasted && hasLeft) {
        // GNU C drops the comma of `, ## __VA_ARGS__` when there are none.
        if (rest && argument === rest && result.at(-1)?.text === ",") {
          if (isEmpty) result.pop();
        } else if (!isEmpty) result.push(paste(result.pop()!, piece.shift()!));
      } else hasLeft = !isEmpty;
      if (this.made + result.length + piece.length > MOST_TOKENS)
        throw refusal(token.span, `macros expand to more than ${MOST_TOKENS} tokens`);
      for (const part of piece) result.push(part);
    }
    return result;
  }
}

function takeCall(name: Token, next: Source): Token[] {
  const call: Token[] = [];
  for (let depth = 1; depth > 0;) {
    const token = next();
    if (!token) throw refusal(name.span, `the arguments of \`${name.text}\` have no \`)\``);
    depth += Number(token.text === "(") - Number(token.text === ")");
    call.push(token);
  }
  return call;
}

function argumentsOf(name: Token, macro: Macro, tokens: Token[]): Map<string, Token[]> {
  const { parameters = [], isVariadic } = macro;
  const parts = tokens.length === 0 && parameters.length === 0 ? [] : splitAtCommas(tokens);
  const fixed = parameters.length - Number(isVariadic);
  if (isVariadic ? parts.length < fixed : parts.length !== fixed)
    throw refusal(
      name.span,
      `\`${name.text}\` takes ${plural(fixed, "argument")}, but is given ${parts.length}`,
    );
  const used = parts.slice(0, fixed).reduce((count, part) => count + part.length + 1, 0);
  return new Map(
    parameters.map((parameter, index) => [
      parameter,
      index < fixed ? parts[index]! : tokens.slice(used),
    ]),
  );
}

function paste(left: Token, right: Token): Token {
  const joined = attempt(() => tokensAt(left.text + right.text, left));
  if (joined instanceof Refusal || joined.length !== 1)
    throw refusal(left.span, `\`##\` cannot join \`${left.text}\` and \`${right.text}\``);
  return { ...left, kind: joined[0]!.kind, text: joined[0]!.text, hidden: undefined };
}
