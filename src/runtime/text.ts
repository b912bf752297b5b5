import { AT, Fault, shown } from "./errors.js";
import type { ReadState } from "./reader.js";
import { latin1At } from "./strings.js";
import { reserve, type WriteState } from "./writer.js";

export function isBlank(byte: number | undefined): boolean {
  return byte === 0x20 || byte === 0x09;
}

export function isLineEnd(byte: number | undefined): boolean {
  return byte === 0x0a || byte === 0x0d;
}

export function isWhite(byte: number): boolean {
  return byte === 0x20 || (byte >= 0x09 && byte <= 0x0d);
}

export function isWordy(byte: number): boolean {
  const letter = byte | 0x20;
  return (byte >= 0x30 && byte <= 0x39) || (letter >= 0x61 && letter <= 0x7a) || byte === 0x5f;
}

export function skipWhite(bytes: Uint8Array, at: number, end: number): number {
  while (at < end && isWhite(bytes[at]!)) at++;
  return at;
}

export function skipBlanks(bytes: Uint8Array, at: number, end: number): number {
  while (at < end && isBlank(bytes[at])) at++;
  return at;
}

export function startsLine(r: { bytes: Uint8Array; origin: number }, at: number): boolean {
  return at <= r.origin || isLineEnd(r.bytes[at - 1]);
}

/** Where the next token starts: past blanks, and at the start of a line past empty lines too. */
export function tokenStart(
  r: { bytes: Uint8Array; origin: number },
  at: number,
  end: number,
): number {
  return startsLine(r, at) ? skipWhite(r.bytes, at, end) : skipBlanks(r.bytes, at, end);
}

/** The name of the wide encoding that the text at `at` is in, by its mark or its zeros. */
export function wideEncodingAt(r: ReadState, at: number, end: number): string | undefined {
  const head = latin1At(r, at, Math.min(8, end - at));
  if (/^(\xff\xfe\0\0|\0\0\xfe\xff|([ -~]\0\0\0){2}|(\0\0\0[ -~]){2})/.test(head)) return "UTF-32";
  return /^(\xff\xfe|\xfe\xff|([ -~]\0){3}|(\0[ -~]){3})/.test(head) ? "UTF-16" : undefined;
}

export function notFound(
  r: ReadState,
  at: number,
  end: number,
  expected: string,
  path: string,
): Fault {
  if (at >= end) {
    const text = `expected ${expected}${AT}, but the text ends`;
    return new Fault("truncated", path, at, text);
  }
  const wide = at === r.origin && wideEncodingAt(r, at, end);
  if (wide) {
    const text = `expected ${expected}${AT}, but the text is ${wide}: save it as UTF-8 or ASCII`;
    return new Fault("encoding", path, at, text);
  }
  const found = latin1At(r, at, Math.min(24, end - at)).split(/[\r\n]/)[0];
  const text = `expected ${expected}${AT}, but found ${found ? shown(found) : "the end of the line"}`;
  return new Fault("mismatch", path, at, text);
}

/**
 * Where constant text ends, or -1 if other text is there, or -2 if the bytes end first. A space in
 * `pattern` stands for zero or more blanks, and a word in it is not the start of a longer one.
 */
export function matchText(
  r: { bytes: Uint8Array; origin: number },
  at: number,
  end: number,
  pattern: string,
): number {
  const { bytes } = r;
  at = isLineEnd(pattern.charCodeAt(0)) ? skipBlanks(bytes, at, end) : tokenStart(r, at, end);
  for (let i = 0; i < pattern.length; i++) {
    const byte = pattern.charCodeAt(i);
    if (byte === 0x20) at = skipBlanks(bytes, at, end);
    else if (at >= end) return -2;
    else if (bytes[at++] !== byte) return -1;
  }
  return at < end && isWordy(pattern.charCodeAt(pattern.length - 1)) && isWordy(bytes[at]!)
    ? -1
    : at;
}

/** Whether one of `patterns` is the next token. */
export function isNextText(
  r: { bytes: Uint8Array; origin: number },
  at: number,
  end: number,
  ...patterns: string[]
): boolean {
  return patterns.some((pattern) => matchText(r, at, end, pattern) >= 0);
}

export function expectText(
  r: ReadState,
  at: number,
  end: number,
  pattern: string,
  path: string,
): number {
  const after = matchText(r, at, end, pattern);
  if (after >= 0) return after;
  throw notFound(r, after === -2 ? end : tokenStart(r, at, end), end, shown(pattern), path);
}

/** Takes one line end: LF, CR LF or CR. The end of the text counts as one. */
export function skipNewline(r: ReadState, at: number, end: number, path: string): number {
  const { bytes } = r;
  at = skipBlanks(bytes, at, end);
  if (at >= end) return end;
  if (!isLineEnd(bytes[at])) throw notFound(r, at, end, "the end of the line", path);
  if (bytes[at] !== 0x0d || at + 1 >= end || bytes[at + 1] !== 0x0a) return at + 1;
  // Where every line so far ended in a bare CR, the LF is the first byte of what follows.
  let afterBareCr = false;
  for (let i = at - 1; i >= r.origin && (bytes[i]! >= 0x20 || isWhite(bytes[i]!)); i--) {
    if (bytes[i] === 0x0a) return at + 2;
    afterBareCr ||= bytes[i] === 0x0d;
  }
  return afterBareCr ? at + 1 : at + 2;
}

export function skipOneBlank(r: ReadState, at: number, end: number, path: string): number {
  if (at >= end) return at;
  if (isWhite(r.bytes[at]!)) return at + 1;
  throw notFound(r, at, end, "a blank", path);
}

/** The end of the token at `at`: up to white space, or with `wordyOnly` up to punctuation too. */
export function wordEnd(
  r: ReadState,
  at: number,
  end: number,
  wordyOnly: boolean,
  path: string,
): number {
  const { bytes } = r;
  let after = at;
  while (after < end && (wordyOnly ? isWordy(bytes[after]!) : !isWhite(bytes[after]!))) after++;
  if (after === at) throw notFound(r, at, end, "a word", path);
  return after;
}

/** The end of the line at `at`, without the blanks before its line end. */
export function lineEnd(r: ReadState, at: number, end: number, path: string): number {
  if (at >= end && startsLine(r, at)) throw notFound(r, at, end, "a line", path);
  const { bytes } = r;
  let after = at;
  while (after < end && !isLineEnd(bytes[after])) after++;
  while (after > at && isBlank(bytes[after - 1])) after--;
  return after;
}

/** Writes one byte of white space, which parts tokens. */
export function putWhite(w: WriteState, at: number, byte: number): number {
  reserve(w, at + 1);
  w.bytes[at] = byte;
  w.gap = 0;
  return at + 1;
}

/** Parts the next token from the last if need be. `gap` is what the next one will need after it. */
export function beginToken(w: WriteState, at: number, gap: number): number {
  if (w.gap > 0) at = putWhite(w, at, 0x20);
  w.gap = gap;
  return at;
}

export function putToken(w: WriteState, at: number, token: string): number {
  at = beginToken(w, at, 1);
  reserve(w, at + token.length);
  const { bytes } = w;
  for (let i = 0; i < token.length; i++) bytes[at + i] = token.charCodeAt(i);
  return at + token.length;
}

export function putText(w: WriteState, at: number, pattern: string): number {
  const first = pattern.charCodeAt(0);
  if (isWhite(first) || (w.gap === 1 && !isWordy(first) && first !== 0x2e)) w.gap = 0;
  at = putToken(w, at, pattern);
  w.gap = isWordy(pattern.charCodeAt(pattern.length - 1)) ? 1 : 0;
  return at;
}

export function asWord(text: string, path: string, at: number): string {
  if (/^[^\t-\r ]+$/.test(text)) return text;
  throw new Fault("range", path, at, `${shown(text)}${AT} is not one word`);
}

export function asLine(text: string, path: string, at: number): string {
  if (/[\r\n]/.test(text)) {
    const problem = `${shown(text)}${AT} has a line break`;
    throw new Fault("range", path, at, problem);
  }
  if (/^[\t-\r ]|[\t ]$/.test(text)) {
    const problem = `${shown(text)}${AT} starts or ends with a blank, which would be lost`;
    throw new Fault("range", path, at, problem);
  }
  return text;
}
