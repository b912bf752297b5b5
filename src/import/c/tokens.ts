import type { SourceFile, Span } from "../../diagnostics/report.js";
import { type Assumption, refusal } from "./findings.js";

export interface Comment {
  text: string;
  /** Whether it is about what comes before it. */
  trails: boolean;
  blankBefore: boolean;
  blankAfter: boolean;
}

/** Whose file a token is from. */
export type Place = "main" | "included" | "system";

/** One use of a macro in a file. */
export interface Expansion {
  name: string;
  /** Those of its `#define`. */
  comments: readonly Comment[];
  takesArguments: boolean;
}

export interface Token {
  kind: "name" | "number" | "char" | "string" | "mark" | "end";
  text: string;
  /** For a token from a macro's body, where the macro is used. */
  span: Span;
  startsLine: boolean;
  isSpaced: boolean;
  blankBefore: boolean;
  /** Those between the token before and this one. */
  comments: readonly Comment[];
  /** What the conditions around it assumed. */
  assumptions: readonly Assumption[];
  /** Macros that it came from, and so cannot call. */
  hidden?: ReadonlySet<string>;
  expansion?: Expansion;
  place?: Place;
  /** The `#pragma pack` in force. */
  pack?: number;
}

const PIECE = new RegExp(
  [
    /(?<blank>\s+)/,
    /(?<comment>\/\/[^\n]*|\/\*[^]*?(?:\*\/|$))/,
    /(?<string>(?:u8|[uUL])?"(?:[^"\\\n]|\\.)*")/,
    /(?<char>(?:u8|[uUL])?'(?:[^'\\\n]|\\.)+')/,
    /(?<number>\.?\d(?:[eEpP][+-]|'\w|[\w.])*)/,
    /(?<name>[\p{ID_Start}_$][\p{ID_Continue}$]*)/u,
    /\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||##|::|[-+*/%&|^<>=!]=|[^]/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "uy",
);
const KINDS = ["string", "char", "number", "name"] as const;
const NONE: readonly never[] = [];

/** The text with its continued lines joined, and a way back from rising offsets in it. */
function joinLines(source: string): { text: string; original: (offset: number) => number } {
  const cuts: { at: number; removed: number }[] = [];
  let removed = 0;
  const text = source.replace(/\\[ \t]*\n/g, (cut, at: number) => {
    cuts.push({ at: at - removed, removed: (removed += cut.length) });
    return "";
  });
  let passed = 0;
  const original = (offset: number): number => {
    while (passed < cuts.length && cuts[passed]!.at <= offset) passed++;
    return offset + (cuts[passed - 1]?.removed ?? 0);
  };
  return { text, original };
}

/** The tokens of a file, and one for its end. */
export function tokenize(file: SourceFile): Token[] {
  const { text, original } = joinLines(file.text);
  const tokens: Token[] = [];
  let comments: Comment[] = [];
  let [startsLine, isSpaced, breaks] = [true, false, 0];
  let column = -1;
  const add = (kind: Token["kind"], piece: string, span: Span): void => {
    tokens.push({
      kind,
      text: piece,
      span,
      startsLine,
      isSpaced,
      blankBefore: breaks > 1,
      comments: comments.length > 0 ? comments : NONE,
      assumptions: NONE,
      // Copies are several times as quick when every token has the same shape.
      hidden: undefined,
      expansion: undefined,
      place: undefined,
      pack: undefined,
    });
    [comments, startsLine, isSpaced, breaks] = [[], false, false, 0];
  };
  for (let at = 0; at < text.length;) {
    PIECE.lastIndex = at;
    const { 0: piece, groups, index } = PIECE.exec(text)!;
    at += piece.length;
    const last = comments.at(-1);
    if (groups!.blank) {
      breaks = piece.split("\n").length - 1;
      startsLine ||= breaks > 0;
      isSpaced = true;
      if (last) last.blankAfter = breaks > 1;
      continue;
    }
    const span = { file, start: original(index), end: original(at - 1) + 1 };
    if (!groups!.comment) {
      add(KINDS.find((kind) => groups![kind]) ?? "mark", piece, span);
      continue;
    }
    if (piece.startsWith("/*") && !piece.slice(2).endsWith("*/"))
      throw refusal(span, "this comment has no end", "close it with `*/`");
    // A comment goes on in the lines below it that start in the same column.
    const start = index - text.lastIndexOf("\n", index);
    const goesOn = !!last?.trails && breaks === 1 && start === column;
    column = start;
    const trails = !startsLine || goesOn || /^\/[/*][/*!]</.test(piece);
    comments.push({ text: piece, trails, blankBefore: breaks > 1, blankAfter: false });
    [isSpaced, breaks] = [true, 0];
  }
  startsLine = true;
  add("end", "", { file, start: file.text.length, end: file.text.length });
  return tokens;
}

/** The tokens of `text`, as if they stood where `at` does. */
export function tokensAt(text: string, at: Token): Token[] {
  return tokenize({ name: at.span.file.name, text })
    .slice(0, -1)
    .map(({ kind, text, isSpaced }) => ({ ...at, kind, text, isSpaced, comments: NONE }));
}

export function spelled(tokens: readonly Token[]): string {
  return tokens.map(({ text, isSpaced }, index) => (isSpaced && index ? " " : "") + text).join("");
}

export function spanOf(first: Token, last: Token): Span {
  const isInOrder = first.span.file === last.span.file && last.span.end > first.span.end;
  return isInOrder ? { ...first.span, end: last.span.end } : first.span;
}

const CLOSERS = new Map(Object.entries({ "(": ")", "[": "]", "{": "}" }));

/** The index of the bracket that closes the one at `open`. */
export function closing(tokens: readonly Token[], open: number): number {
  const { text, span } = tokens[open]!;
  const closer = CLOSERS.get(text);
  for (let index = open, depth = 0; index < tokens.length; index++) {
    depth += Number(tokens[index]!.text === text) - Number(tokens[index]!.text === closer);
    if (depth === 0) return index;
  }
  throw refusal(span, `this \`${text}\` is never closed`, `add its \`${closer}\``);
}

/** The parts between the commas that are in no parentheses. */
export function splitAtCommas(tokens: readonly Token[]): Token[][] {
  const parts: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    depth += Number(token.text === "(") - Number(token.text === ")");
    if (token.text === "," && depth === 0) parts.push([]);
    else parts.at(-1)!.push(token);
  }
  return parts;
}
