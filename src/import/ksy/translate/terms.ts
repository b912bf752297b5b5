import { PRECEDENCE } from "../../../../grammars/tokens.js";
import { LONGEST_SHIFT, resultRange } from "../../../check/expressions/arithmetic.js";
import type { Range } from "../../../model/model.js";
import { contains, integerOfWidth, least, most, SIZE } from "../../../model/values.js";
import { Flaw } from "../flaw.js";
import type { Enum, Struct } from "../schema.js";

/** What a translated expression gives. */
export type Kind =
  | ({ is: "int" } & Range)
  | { is: "float" | "bool" | "bytes" | "text" }
  | { is: "enum"; declaration: Enum }
  | { is: "struct"; target: Struct }
  /** `least` is how many items it surely has. */
  | { is: "list"; item: Kind; least: bigint }
  | { is: "union"; arms: Map<string, Kind> };

/** An expression of the language. */
export interface Term {
  code: string;
  /** How tightly it binds. */
  rank: number;
  kind: Kind;
  /** `null` if Kaitai has no value then either, and `failure` if it throws. */
  absence?: "null" | "failure";
  /** An enum that stands for its number. */
  isOrdinal?: boolean;
}

export const Rank = { choice: 0, unary: 12, primary: 13 } as const;
export const BOOL: Kind = { is: "bool" };
export const BYTES: Kind = { is: "bytes" };
export const FLOAT: Kind = { is: "float" };
export const TEXT: Kind = { is: "text" };
export const ranged = ({ min, max }: Range): Kind => ({ is: "int", min, max });
export const LENGTH = ranged(SIZE);
export const BYTE = ranged(integerOfWidth(8, false));

export function atom(code: string, kind: Kind): Term {
  return { code, rank: Rank.primary, kind };
}

export function integerTerm(value: bigint, digits = String(value)): Term {
  const kind = ranged({ min: value, max: value });
  return { code: digits, rank: value < 0n ? Rank.unary : Rank.primary, kind };
}

export const ZERO = integerTerm(0n);

export function bracketed({ code, rank }: Term, wanted: number): string {
  return rank < wanted ? `(${code})` : code;
}

export function infix(left: Term, operator: string, right: Term, kind: Kind = BOOL): Term {
  const rank = PRECEDENCE[operator]!;
  const code = `${bracketed(left, rank)} ${operator} ${bracketed(right, rank + 1)}`;
  return { code, rank, kind };
}

export function prefix(operator: string, operand: Term, kind: Kind = BOOL): Term {
  return { code: operator + bracketed(operand, Rank.primary), rank: Rank.unary, kind };
}

export function call(name: string, args: Term[], kind: Kind): Term {
  return atom(`${name}(${args.map(({ code }) => code).join(", ")})`, kind);
}

export function choice(condition: Term, then: Term, otherwise: Term, kind: Kind): Term {
  const code = `${bracketed(condition, 1)} ? ${bracketed(then, 1)} : ${otherwise.code}`;
  return { code, rank: Rank.choice, kind };
}

export const allOf = (terms: Term[]): Term => terms.reduce((a, b) => infix(a, "&&", b));
export const anyOf = (terms: Term[]): Term => terms.reduce((a, b) => infix(a, "||", b));

export function rangeOf({ kind }: Term): Range {
  if (kind.is !== "int") throw new Flaw(`expected an integer, but this is ${describe(kind)}`);
  return kind;
}

export function arithmetic(left: Term, operator: string, right: Term): Term {
  const a = rangeOf(left);
  let b = rangeOf(right);
  if (operator === "<<" || operator === ">>")
    b = { min: least(most(b.min, 0n), LONGEST_SHIFT), max: most(least(b.max, LONGEST_SHIFT), 0n) };
  if (/[/%]/.test(operator) && b.min === 0n && b.max === 0n) throw new Flaw("this divides by zero");
  const range = resultRange(operator, a, b);
  if (most(-range.min, range.max) >> 8192n) throw new Flaw("this can need more than 8192 bits");
  return infix(left, operator, right, ranged(range));
}

export function plus(left: Term | undefined, right: Term): Term {
  if (!left || left.code === "0") return right;
  if (right.code === "0") return left;
  const sum = arithmetic(left, "+", right);
  return right.rank === sum.rank
    ? { ...sum, code: `${bracketed(left, sum.rank)} + ${right.code}` }
    : sum;
}

export function minus(left: Term, right: Term): Term {
  return right.code === "0" ? left : arithmetic(left, "-", right);
}

/** `term` for a place that would take an enum as it is. */
export function plain(term: Term): Term {
  return term.isOrdinal ? infix(term, "+", ZERO, term.kind) : term;
}

/** The kind of a value that is one of the two. */
export function merged(a: Kind, b: Kind): Kind {
  if (a.is === "int" && b.is === "int")
    return ranged({ min: least(a.min, b.min), max: most(a.max, b.max) });
  if (isNumber(a) && isNumber(b)) return FLOAT;
  if (a.is === "list" && b.is === "list")
    return { is: "list", item: merged(a.item, b.item), least: least(a.least, b.least) };
  if (describe(a) !== describe(b))
    throw new Flaw(`one value is ${describe(a)} and another ${describe(b)}`);
  return a;
}

export const isNumber = ({ is }: Kind): boolean => is === "int" || is === "float";

export function describe(kind: Kind): string {
  if (kind.is === "enum") return `a \`${kind.declaration.id}\``;
  if (kind.is === "struct") return `a \`${kind.target.id}\``;
  // prettier-ignore
  const nouns = {
    int: "an integer", float: "a float", bool: "true or false", bytes: "bytes", text: "text",
    list: "an array", union: "one of several types",
  };
  return nouns[kind.is];
}

/** The narrowest of the usual integer types that holds `range`. 53 bits are still a `number`. */
export function integerType(range: Range): { name: string; range: Range } {
  const signed = range.min < 0n;
  const fits = (width: number): boolean => contains(integerOfWidth(width, signed), range);
  const bits = [8, 16, 32, 53, 64].find(fits) ?? 128;
  return { name: `${signed ? "i" : "u"}${bits}`, range: integerOfWidth(bits, signed) };
}

const ESCAPES: Record<string, string> = {
  "\0": "0",
  "\n": "n",
  "\r": "r",
  "\t": "t",
  '"': '"',
  "\\": "\\",
};

export function textLiteral(text: string): Term {
  if (/\p{Cs}/u.test(text)) throw new Flaw("this text holds half of a surrogate pair");
  const escaped = text.replace(/["\\\p{C}\u2028\u2029]/gu, (character) => {
    return `\\${ESCAPES[character] ?? `u{${character.codePointAt(0)!.toString(16)}}`}`;
  });
  return atom(`"${escaped}"`, TEXT);
}

export const hexByte = (byte: number): string => byte.toString(16).toUpperCase().padStart(2, "0");

export function bytesLiteral(bytes: number[]): Term {
  return atom(`hex"${bytes.map(hexByte).join(" ")}"`, BYTES);
}

/** Constant bytes as a member: as text, if they are mostly that. */
export function constantMember(bytes: number[]): string {
  const text = bytes.map((byte) => String.fromCharCode(byte)).join("");
  if (/[^ -~]/.test(text) && !/[A-Za-z]{3}/.test(text)) return bytesLiteral(bytes).code;
  const escaped = text.replace(/["\\]|[^ -~]/g, (character) => {
    return `\\${ESCAPES[character] ?? `x${hexByte(character.charCodeAt(0))}`}`;
  });
  return `"${escaped}"`;
}
