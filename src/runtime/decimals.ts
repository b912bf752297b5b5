import { outOfRange } from "./errors.js";
import type { ReadState } from "./reader.js";
import { latin1At } from "./strings.js";
import { isWordy, notFound, skipWhite } from "./text.js";
import { badFloat } from "./validate.js";

// prettier-ignore
export const POWERS_OF_TEN = [
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
];

/** The number after the white space. Its end is left in `r.at`. */
export function parseDecimal(r: ReadState, at: number, end: number, path: string): number {
  const { bytes } = r;
  let byte = 0;
  while (at < end && ((byte = bytes[at]!) === 0x20 || byte === 0x0a)) at++;
  const start = at;
  if (byte === 0x2d) at++;
  const first = at;
  let digits = 0;
  let point = -1;
  for (; at < end; at++) {
    byte = bytes[at]!;
    if (byte >= 0x30 && byte <= 0x39) digits = digits * 10 + (byte - 0x30);
    else if (byte === 0x2e && point < 0) point = at;
    else break;
  }
  // Up to 15 digits and their power of ten are exact, so the one division rounds correctly.
  const count = at - first - (point < 0 ? 0 : 1);
  if (count <= 0 || count > 15 || (byte > 0x20 && at < end))
    return parseUnusual(r, start, end, path);
  r.at = at;
  const size = point < 0 ? digits : digits / POWERS_OF_TEN[at - point - 1]!;
  return first > start ? -size : size;
}

/** The text of the number at `at`, with the letters that run on from it. */
export function numberToken(r: ReadState, at: number, end: number): string {
  const { bytes } = r;
  let after = at;
  for (; after < end; after++) {
    const byte = bytes[after]!;
    const isSign =
      (byte === 0x2b || byte === 0x2d) && (after === at || (bytes[after - 1]! | 0x20) === 0x65);
    if (!isWordy(byte) && byte !== 0x2e && !isSign && !(byte === 0x23 && bytes[after - 1] === 0x2e))
      break;
  }
  r.at = after;
  return latin1At(r, at, after - at);
}

/** Exponents, long numbers, and the spellings of infinity and NaN in C libraries. */
export function parseUnusual(r: ReadState, at: number, end: number, path: string): number {
  at = skipWhite(r.bytes, at, end);
  const token = numberToken(r, at, end);
  if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(token)) {
    const value = Number(token);
    if (Number.isFinite(value)) return value;
    throw badFloat(value, 64, path, at);
  }
  if (/^[+-]?(inf|infinity|1\.#inf0*(e\+0+)?)$/i.test(token))
    return token[0] === "-" ? -Infinity : Infinity;
  if (!/^[+-]?([qs]?nan|nan[qs]|1\.#(ind|qnan|snan)0*(e\+0+)?)$/i.test(token))
    throw notFound(r, at, end, "a number", path);
  // C lets a note in brackets follow, as in `-nan(ind)` and `nan(0x7fc00000)`.
  if (r.at < end && r.bytes[r.at] === 0x28) {
    let close = r.at + 1;
    while (close < end && isWordy(r.bytes[close]!)) close++;
    if (close < end && r.bytes[close] === 0x29) r.at = close + 1;
  }
  return NaN;
}

export function parseInteger(
  r: ReadState,
  at: number,
  end: number,
  min: number,
  max: number,
  path: string,
): number {
  const value = parseDecimal(r, at, end, path);
  if (value >= min && value <= max && Math.floor(value) === value) return value + 0;
  throw outOfRange(path, skipWhite(r.bytes, at, end), value, min, max);
}

export function parseBigInteger(
  r: ReadState,
  at: number,
  end: number,
  min: bigint,
  max: bigint,
  path: string,
): bigint {
  at = skipWhite(r.bytes, at, end);
  const token = numberToken(r, at, end);
  if (!/^[+-]?\d+$/.test(token)) throw notFound(r, at, end, "an integer", path);
  const value = token.length < 100 ? BigInt(token) : max + 1n;
  if (value >= min && value <= max) return value;
  throw outOfRange(path, at, token, min, max);
}

export function parseFloatOf(
  r: ReadState,
  at: number,
  end: number,
  width: number,
  path: string,
  nearest: (value: number) => number = width === 32 ? Math.fround : Number,
): number {
  const value = parseDecimal(r, at, end, path);
  const rounded = nearest(value);
  if (Number.isFinite(rounded) || !Number.isFinite(value)) return rounded;
  throw badFloat(value, width, path, skipWhite(r.bytes, at, end));
}

/** The fewest digits that read back as the same float of `width` bits. */
export function shortestDecimal(
  value: number,
  width: number,
  nearest: (value: number) => number = width === 32 ? Math.fround : Number,
): string {
  if (!Number.isFinite(value)) return value > 0 ? "inf" : value < 0 ? "-inf" : "nan";
  if (Object.is(value, -0)) return "-0";
  // Six digits of a normal 32-bit float end in zeros wherever fewer would do.
  for (
    let digits = width === 32 && Math.abs(value) > 1e-37 ? 6 : 1;
    width < 64 && digits <= 9;
    digits++
  ) {
    const rounded = Number(value.toPrecision(digits));
    if (nearest(rounded) === value) return String(rounded);
  }
  return String(value);
}
