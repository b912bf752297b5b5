import type { ExternCodecs } from "./codecs.js";
import { AT, Fault, shown, wrongType } from "./errors.js";
import type { ExternFunctions } from "./formulas.js";
import type { PendingWork } from "./pieces.js";
import { amount } from "./reader.js";
import { findBytes, hasBytes } from "./search.js";

export interface WriteOptions {
  /** How deep recursive structs may nest. 1000 by default. */
  maxDepth?: number | undefined;
  /** An implementation for each `extern codec`. @ifUsed */
  codecs?: ExternCodecs | undefined;
  /** An implementation for each `extern fn`. @ifUsed */
  functions?: ExternFunctions | undefined;
}

/** What has not been written yet is zero, so padding is only skipped. */
export interface WriteState {
  bytes: Uint8Array;
  view: DataView;
  /** Where the last thing written ended. */
  at: number;
  options: WriteOptions;
  /** @ifUsed */
  depth: number;
  /** In text: 1 after a token that a word would run into, 2 after one that anything would. @ifUsed */
  gap: number;
  /** The last thing written is read to the end of its window. @ifUsed */
  open: boolean;
  /** @ifUsed */
  work?: PendingWork | undefined;
  /** The start and the end of each run of padding, in order. @ifUsed */
  padding?: number[] | undefined;
  /** The start and the end of the last alignment. @ifUsed */
  alignment?: [number, number];
  /** The end and the pattern of the last text or bytes that their window has yet to pad. @ifUsed */
  unpadded?: [number, string];
  /** Where large arrays of the caller's stand in `bytes`, byte for byte. @ifUsed */
  copies?: Map<object, number> | undefined;
  /** In the state of a part, that of the whole. @ifUsed */
  root?: WriteState;
  /** Something is written that only reading back can vouch for. @ifUsed */
  isInDoubt?: boolean;
  /** Data at an offset shares its place with other bytes. @ifUsed */
  hasOverlap?: boolean;
}

export function buffered(bytes: Uint8Array): { bytes: Uint8Array; view: DataView } {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return { bytes, view };
}

/** A cleared buffer to start in, so that a small value costs one allocation: its result. */
export let spare: { bytes: Uint8Array; view: DataView } | undefined;

export function startWriting(given?: WriteOptions): WriteState {
  const { bytes, view } = spare ?? buffered(new Uint8Array(4096));
  spare = undefined;
  const options = given ?? {};
  return { bytes, view, at: 0, options, depth: 0, gap: 0, open: false };
}

/** Keeps the buffer for the next value, unless that would hold on to much memory. */
export function release({ bytes, view }: WriteState, size: number): number {
  if (spare || bytes.length > 1 << 22) return size;
  spare = { bytes: bytes.fill(0, 0, size), view };
  return size;
}

/** A `Uint8Array` whose buffer is not shared, which is what the web's APIs take. */
export type NewBytes = ReturnType<Uint8Array["slice"]>;

export function finishWriting(w: WriteState, size: number): NewBytes {
  if (size === w.bytes.length) return w.bytes as NewBytes;
  const bytes = w.bytes.slice(0, size);
  release(w, size);
  return bytes;
}

export function reserve(w: WriteState, size: number): void {
  if (size > w.bytes.length) grow(w, size);
}

export function grow(w: WriteState, size: number): void {
  const ample = w.bytes.length * (w.bytes.length < 2 ** 30 ? 2 : 1.1);
  const bytes = new Uint8Array(Math.ceil(Math.max(size, ample)));
  bytes.set(w.bytes);
  Object.assign(w, buffered(bytes));
}

/** Copies a finished value, so that a failure leaves `target` as it was. */
export function copyInto(bytes: Uint8Array, size: number, target: Uint8Array, at: number): number {
  if (!ArrayBuffer.isView(target) || target.BYTES_PER_ELEMENT !== 1)
    throw wrongType("", 0, "a Uint8Array as the target", target);
  if (!Number.isInteger(at) || at < 0 || at + size > target.length) {
    const text = `the value, ${amount(size)} starting${AT}, does not fit at ${shown(at)} in a target of ${amount(target.length)}`;
    throw new Fault("range", "", 0, text);
  }
  if (size > 32) target.set(bytes.subarray(0, size), at);
  else for (let i = 0; i < size; i++) target[at + i] = bytes[i]!;
  return at + size;
}

/** Gives the position after `source`. */
export function putBytes(w: WriteState, at: number, source: Uint8Array): number {
  const { length } = source;
  reserve(w, at + length);
  const { bytes } = w;
  // For a few bytes, a loop is quicker than `set`.
  if (length > 16) bytes.set(source, at);
  else for (let i = 0; i < length; i++) bytes[at + i] = source[i]!;
  return at + length;
}

/** `pattern` has one character for each byte. */
export function putPattern(bytes: Uint8Array, at: number, pattern: string): void {
  for (let i = 0; i < pattern.length; i++) bytes[at + i] = pattern.charCodeAt(i);
}

/** Moves what was written from `tail` to `end` back to `at`, and gives its size. */
export function slideIn(w: WriteState, at: number, tail: number, end: number): number {
  const { bytes } = w;
  const moved: number[] = [];
  for (let i = tail; i < end; i++) moved.push(bytes[i]!);
  bytes.copyWithin(at + moved.length, at, tail);
  for (let i = 0; i < moved.length; i++) bytes[at + i] = moved[i]!;
  return moved.length;
}

export function wrongLength(
  path: string,
  at: number,
  found: number,
  expected: number,
  unit: string,
): Fault {
  const text = `has ${found} ${unit}${AT}, but needs ${expected}`;
  return new Fault("range", path, at, text);
}

/** Solves `field * factor + addend = length`. `known` is what another member made of the field. */
export function fieldFor(
  length: number,
  factor: number,
  addend: number,
  known: number | undefined,
  path: string,
  at: number,
): number {
  const field = (length - addend) / factor + 0;
  if (known !== undefined && known !== field)
    throw wrongLength(path, at, length, known * factor + addend, "as its length");
  if (Number.isInteger(field)) return field;
  const text = `a length of ${length}${AT} is not ${addend} plus a multiple of ${Math.abs(factor)}`;
  throw new Fault("range", path, at, text);
}

/** Fills a window of a set size after its content. */
export function closeWindow(
  w: WriteState,
  start: number,
  at: number,
  size: number,
  fill: number,
  path: string,
): number {
  const end = start + size;
  // Filler after content that is read to the end would come back as part of it.
  if (at > end || (w.open && at < end)) throw wrongLength(path, start, at - start, size, "bytes");
  w.open = false;
  reserve(w, end);
  if (fill !== 0) w.bytes.fill(fill, Math.ceil(at), end);
  return end;
}

export function earlyTerminator(path: string, at: number): Fault {
  const text = `holds its own terminator${AT}, so it would be read back cut short`;
  return new Fault("range", path, at, text);
}

/** Ends what starts at `start` with `pattern`, as far as `limit` leaves room. */
export function putTerminator(
  w: WriteState,
  start: number,
  at: number,
  pattern: string,
  unit: number,
  limit: number,
  path: string,
): number {
  const end = at < limit ? at + pattern.length : at;
  reserve(w, end);
  if (end > at) putPattern(w.bytes, at, pattern);
  const found = findBytes(w.bytes, start, end, pattern, unit);
  if (found >= 0 && found < at) throw earlyTerminator(path, start);
  return end;
}

/** The same for a list, where the terminator counts only at the start of an item. */
export function putListTerminator(
  w: WriteState,
  starts: number[],
  at: number,
  pattern: string,
  path: string,
): number {
  const end = at + pattern.length;
  reserve(w, end);
  putPattern(w.bytes, at, pattern);
  const early = starts.findIndex((start) => hasBytes(w.bytes, start, end, pattern));
  if (early >= 0) throw earlyTerminator(`${path}[${early}]`, starts[early]!);
  return end;
}
