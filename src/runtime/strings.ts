import { AT, Fault } from "./errors.js";
import type { ReadState } from "./reader.js";
import { reserve, type WriteState } from "./writer.js";

/** Declared here, so that the module needs neither the DOM's types nor Node's. */
declare const TextDecoder: new (label: string, options: object) => Utf8Decoder;

export interface Utf8Decoder {
  fatal?: boolean;
  ignoreBOM?: boolean;
  decode(bytes: Uint8Array): string;
}

export let utf8Decoder: Utf8Decoder | undefined;

export function strictDecoder(): Utf8Decoder {
  try {
    const native = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
    if (native.fatal && native.ignoreBOM) return native;
  } catch {
    // There is none, or it is never strict. Every engine's URI decoder is.
  }
  const add = (text: string, byte: number): string =>
    `${text}%${byte.toString(16).padStart(2, "0")}`;
  return { decode: (bytes) => decodeURIComponent(bytes.reduce(add, "")) };
}

export function badText(path: string, at: number, encoding: string): Fault {
  const text = `the text${AT} is not valid ${encoding}`;
  return new Fault("encoding", path, at, text);
}

export function fromCodes(codes: Uint8Array | Uint16Array): string {
  let text = "";
  for (let i = 0; i < codes.length; i += 4096) {
    text += Reflect.apply(String.fromCharCode, undefined, codes.subarray(i, i + 4096)) as string;
  }
  return text;
}

/** One array for each short length: filling one and spreading it makes a flat string at once. */
export const codeArrays: number[][] = [];

/** Short text whose bytes are all below `limit`, for which a `TextDecoder` is slow to start. */
export function shortText(
  bytes: Uint8Array,
  at: number,
  length: number,
  limit: number,
): string | undefined {
  if (length === 0) return "";
  if (length > 64) return undefined;
  const codes = (codeArrays[length] ??= Array.from({ length }, () => 0));
  let all = 0;
  for (let i = 0; i < length; i++) all |= codes[i] = bytes[at + i]!;
  return all < limit ? String.fromCharCode(...codes) : undefined;
}

export function utf8At(
  r: ReadState,
  at: number,
  length: number,
  path: string,
  start: number,
): string {
  const text = shortText(r.bytes, at, length, 0x80);
  if (text !== undefined) return text;
  const bytes = new Uint8Array(r.buffer, r.byteOffset + at, length);
  // Browsers do not decode shared or resizable memory.
  const isPlain = (r.buffer as { resizable?: boolean }).resizable === false;
  try {
    utf8Decoder ??= strictDecoder();
    return utf8Decoder.decode(isPlain ? bytes : bytes.slice());
  } catch {
    throw badText(path, start, "UTF-8");
  }
}

/** UTF-8, with each invalid byte kept as a lone surrogate from U+DC80 to U+DCFF. */
export function utf8escapeAt({ bytes }: { bytes: Uint8Array }, at: number, length: number): string {
  return shortText(bytes, at, length, 0x80) ?? escapedText(bytes, at, length);
}

export function escapedText(bytes: Uint8Array, at: number, length: number): string {
  const units = new Uint16Array(length);
  let count = 0;
  for (const end = at + length; at < end;) {
    const lead = bytes[at]!;
    const size = lead < 0xc2 || lead > 0xf4 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    let code = lead & (0xff >> (size + 1));
    let taken = 1;
    while (taken < size && at + taken < end && bytes[at + taken]! >> 6 === 2)
      code = (code << 6) | (bytes[at + taken++]! & 63);
    const least = size === 4 ? 0x10000 : size === 3 ? 0x800 : 0x80;
    const isValid =
      size > 1 && taken === size && code >= least && code <= 0x10ffff && code >> 11 !== 0x1b;
    if (!isValid) code = lead < 0x80 ? lead : 0xdc00 + lead;
    if (code > 0xffff) units[count++] = 0xd7c0 + (code >> 10);
    units[count++] = code > 0xffff ? 0xdc00 + (code & 1023) : code;
    at += isValid ? size : 1;
  }
  return fromCodes(units.subarray(0, count));
}

export function latin1At(r: ReadState, at: number, length: number): string {
  return shortText(r.bytes, at, length, 0x100) ?? fromCodes(r.bytes.subarray(at, at + length));
}

export function asciiAt(
  r: ReadState,
  at: number,
  length: number,
  path: string,
  start: number,
): string {
  const text = shortText(r.bytes, at, length, 0x80);
  if (text !== undefined) return text;
  if (r.bytes.subarray(at, at + length).some((byte) => byte > 0x7f))
    throw badText(path, start, "ASCII");
  return latin1At(r, at, length);
}

export function utf16At(
  r: ReadState,
  at: number,
  length: number,
  little: boolean,
  path: string,
  start: number,
): string {
  const units = new Uint16Array(Math.floor(length / 2));
  for (let i = 0; i < units.length; i++) units[i] = r.view.getUint16(at + i * 2, little);
  const text = fromCodes(units);
  if (length % 2 !== 0 || /\p{Cs}/u.test(text)) throw badText(path, start, "UTF-16");
  return text;
}

/** A lone surrogate counts as one. */
export function codePointsOf(text: string): number[] {
  const codes: number[] = [];
  for (let i = 0; i < text.length; i++) {
    const code = text.codePointAt(i)!;
    codes.push(code);
    if (code > 0xffff) i++;
  }
  return codes;
}

export function badCode(path: string, at: number, code: number, set: string): Fault {
  const name = `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
  const text = `${name} in the text${AT} cannot be written in ${set}`;
  return new Fault("encoding", path, at, text);
}

/** The size of `text` in UTF-8. `escapes`: a lone surrogate stands for one byte. */
export function utf8Size(text: string, escapes: boolean): number {
  let size = text.length;
  for (let i = 0; i < text.length; i++) {
    const code = text.codePointAt(i)!;
    if (code < 0x80 || (escapes && code >> 7 === 0x1b9)) continue;
    size += code < 0x800 ? 1 : 2;
    if (code > 0xffff) i++;
  }
  return size;
}

export function putUtf8(
  w: WriteState,
  at: number,
  text: string,
  escapes: boolean,
  path: string,
  start: number,
): number {
  const { length } = text;
  reserve(w, at + length);
  let { bytes } = w;
  let i = 0;
  for (let code; i < length && (code = text.charCodeAt(i)) < 0x80; i++) bytes[at + i] = code;
  for (at += i; i < length; i++) {
    const code = text.codePointAt(i)!;
    if (code < 0x80 || (escapes && code >> 7 === 0x1b9)) {
      bytes[at++] = code;
      continue;
    }
    if (code >> 11 === 0x1b) throw badCode(path, start, code, "UTF-8");
    let more = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    if (more === 3) i++;
    reserve(w, at + more + length - i);
    ({ bytes } = w);
    bytes[at++] = (0xff80 >> more) | (code >> (6 * more));
    while (more-- > 0) bytes[at++] = 0x80 | ((code >> (6 * more)) & 63);
  }
  return at;
}

/** Text of one byte a character: ASCII when `max` is 0x7f, Latin-1 when it is 0xff. */
export function putNarrowText(
  w: WriteState,
  at: number,
  text: string,
  max: number,
  path: string,
  start: number,
): number {
  reserve(w, at + text.length);
  const { bytes } = w;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code > max)
      throw badCode(path, start, text.codePointAt(i)!, max > 0x7f ? "Latin-1" : "ASCII");
    bytes[at + i] = code;
  }
  return at + text.length;
}

export function putUtf16(
  w: WriteState,
  at: number,
  text: string,
  little: boolean,
  path: string,
  start: number,
): number {
  const lone = /\p{Cs}/u.exec(text);
  if (lone) throw badCode(path, start, lone[0].charCodeAt(0), "UTF-16");
  reserve(w, at + text.length * 2);
  for (let i = 0; i < text.length; i++) w.view.setUint16(at + i * 2, text.charCodeAt(i), little);
  return at + text.length * 2;
}

/** Bytes that were kept apart as escapes must not turn out to be a character together. */
export function putUtf8Escaped(
  w: WriteState,
  at: number,
  text: string,
  path: string,
  start: number,
): number {
  const end = putUtf8(w, at, text, true, path, start);
  if (!/[\udc80-\udcff]/.test(text) || utf8escapeAt(w, at, end - at) === text) return end;
  throw new Fault(
    "encoding",
    path,
    start,
    `the escapes in the text${AT} would be read back as a character`,
  );
}
