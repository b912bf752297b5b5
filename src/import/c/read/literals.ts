import { refusal } from "../findings.js";
import type { Token } from "../tokens.js";
import { holds } from "../types.js";

/** An integer with its C type. */
export interface Value {
  number: bigint;
  bits: number;
  isSigned: boolean;
}

/** The widths in bits of `int` and `long`. In an `#if`, both are 64. */
export interface Widths {
  int: number;
  long: number;
  isCharSigned: boolean;
}

const INTEGER = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u|u?i64)$/;
const ESCAPES = new Map(Object.entries({ a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 }));

export function wrapped(number: bigint, bits: number, isSigned: boolean): Value {
  return { number: (isSigned ? BigInt.asIntN : BigInt.asUintN)(bits, number), bits, isSigned };
}

/** It has the first type that holds it, of those that its base and suffix allow. */
export function integerLiteral({ text, span }: Token, widths: Widths): Value {
  const [, digits, suffix = ""] = INTEGER.exec(text.replaceAll("'", "").toLowerCase()) ?? [];
  if (!digits) throw refusal(span, `\`${text}\` is not an integer`);
  const number = BigInt(digits.replace(/^0(?=\d)/, "0o"));
  const signs = suffix.includes("u") ? [false] : digits.startsWith("0") ? [true, false] : [true];
  const longs = suffix.includes("i") ? 2 : suffix.replace("u", "").length;
  for (const bits of [widths.int, widths.long, 64].slice(longs))
    for (const isSigned of signs)
      if (holds(number, bits, isSigned)) return { number, bits, isSigned };
  if (holds(number, 64, false)) return { number, bits: 64, isSigned: false };
  throw refusal(span, `\`${text}\` does not fit in 64 bits`);
}

/** The bytes between the quotes of a string or a character. */
export function bytesOf({ text, span }: Token): number[] {
  if (!/^(u8)?["']/.test(text)) throw refusal(span, "wide text is not supported in a constant");
  const pieces = text.replace(/^(u8)?.|.$/g, "").match(/\\x[\da-f]+|\\[0-7]{1,3}|\\?[^]/giu) ?? [];
  return pieces.flatMap((piece) => {
    if (/^\\u/i.test(piece)) throw refusal(span, "`\\u` is not supported in a constant");
    if (/^\\x./.test(piece)) return parseInt(piece.slice(2), 16) % 256;
    if (/^\\[0-7]/.test(piece)) return parseInt(piece.slice(1), 8) % 256;
    const plain = piece.replace(/^\\/, "");
    return (plain !== piece && ESCAPES.get(plain)) || [...new TextEncoder().encode(plain)];
  });
}

/** Several characters, as in `'RIFF'`, make a number with the first on top. */
export function characterLiteral(token: Token, { int, isCharSigned }: Widths): Value {
  const bytes = bytesOf(token);
  const number = bytes.reduce((total, byte) => (total << 8n) | BigInt(byte), 0n);
  return wrapped(bytes.length === 1 ? wrapped(number, 8, isCharSigned).number : number, int, true);
}
