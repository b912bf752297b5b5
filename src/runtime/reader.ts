import type { ExternCodecs } from "./codecs.js";
import { AT, detached, Fault, mismatch, overLimit, shown, wrongType } from "./errors.js";
import type { ExternFunctions } from "./formulas.js";
import type { Holes } from "./holes.js";

export interface ReadOptions {
  /** Bytes left after the root are an error unless this is `"ignore"`. */
  trailing?: "error" | "ignore" | undefined;
  /** Copy byte and numeric arrays, which may otherwise be views of the input. */
  copy?: boolean | undefined;
  /** `false` skips checksums. */
  verify?: boolean | undefined;
  /** How deep recursive structs may nest. 1000 by default. */
  maxDepth?: number | undefined;
  /** The most items in one array. By default only items that take no input are limited. */
  maxItems?: number | undefined;
  /** How many bytes offsets may lead to in all. By default 4 times the input, plus 1 MiB. @ifUsed */
  maxPointedBytes?: number | undefined;
  /** How many bytes codecs may give in all. 64 MiB by default. @ifUsed */
  maxDecodedBytes?: number | undefined;
  /** How many bytes `try` or `resync` may read in vain. By default 16 times those read, plus 1 or 16 MiB. @ifUsed */
  maxRetriedBytes?: number | undefined;
  /** An implementation for each `extern codec`. @ifUsed */
  codecs?: ExternCodecs | undefined;
  /** An implementation for each `extern fn`. @ifUsed */
  functions?: ExternFunctions | undefined;
  /** Columns to leave out, by name (`"speed"`) or by table and name (`"car.speed"`). @ifUsed */
  skip?: readonly string[] | undefined;
}

/** A position is in bytes; its fraction, if it has one, counts bits. */
export interface ReadState {
  bytes: Uint8Array;
  view: DataView;
  /** Those of `bytes`, whose own getters cost as much as making a view. */
  buffer: ArrayBufferLike;
  byteOffset: number;
  /** Where the last thing read ended. */
  at: number;
  /** What offsets count from. @ifUsed */
  origin: number;
  /** How far they reach. @ifUsed */
  end: number;
  options: ReadOptions;
  maxItems: number;
  /** @ifUsed */
  depth: number;
  /** What has been used up of the limits. @ifUsed */
  spent?: Spent | undefined;
  /** For `unread`: the start and the end of all that offsets have led to. @ifUsed */
  covered?: number[] | undefined;
  /** The view that stands for all empty ones. @ifUsed */
  emptyView?: Uint8Array | undefined;
  /** In a stream, for the padding that is not held. @ifUsed */
  holes?: Holes | undefined;
  /** In a stream, more bytes may come. @ifUsed */
  growing?: boolean;
}

export interface Spent {
  empty: number;
  pointed: number;
  decoded: number;
  since: number;
  /** @ifUsed */
  steps?: number;
  /** @ifUsed */
  retried?: number;
  /** @ifUsed */
  furthest?: number;
}

export type ByteInput = Uint8Array | ArrayBuffer | DataView;

export function inputBytes(input: ByteInput): Uint8Array {
  if (input instanceof Uint8Array && input.length > 0) return input;
  // By its tag, so that a buffer from another realm passes too.
  const tag = Object.prototype.toString.call(input);
  if (!ArrayBuffer.isView(input) && !/ArrayBuffer/.test(tag))
    throw wrongType("", 0, "a Uint8Array, an ArrayBuffer or a DataView", input);
  try {
    const view = ArrayBuffer.isView(input) ? input : new DataView(input);
    return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  } catch {
    throw detached("", 0);
  }
}

export function startReading(bytes: Uint8Array, at: number, given?: ReadOptions): ReadState {
  const options = given ?? {};
  const maxItems = options.maxItems ?? Infinity;
  const { buffer, byteOffset, length: end } = bytes;
  const view = new DataView(buffer, byteOffset, end);
  return { bytes, view, buffer, byteOffset, at, origin: at, end, options, maxItems, depth: 0 };
}

export function switchTo(r: ReadState, bytes: Uint8Array): ReadState {
  r.bytes = bytes;
  r.buffer = bytes.buffer;
  r.byteOffset = bytes.byteOffset;
  r.emptyView = undefined;
  r.view = new DataView(r.buffer, r.byteOffset, bytes.length);
  return r;
}

export function expectOffset(offset: number, length: number): void {
  if (Number.isInteger(offset) && offset >= 0 && offset <= length) return;
  const code = Number.isInteger(offset) && offset > 0 ? "truncated" : "range";
  const text = `cannot start at ${shown(offset)}: the bytes end`;
  throw new Fault(code, "", length, text);
}

export function trailing(at: number, end: number): Fault {
  return new Fault("trailing", "", at, `${amount(end - at)} left over`);
}

export function amount(size: number): string {
  if (size >= 2 ** 52) return `about ${size.toPrecision(2)} bytes`;
  const [count, unit] = size % 1 === 0 ? [size, "byte"] : [size * 8, "bit"];
  return `${count} ${unit}${count === 1 ? "" : "s"}`;
}

export function truncated(path: string, at: number, stop: number, end: number): Fault {
  const left = end - at;
  const only = left % 1 ? amount(left) : left;
  const rest = `${left ? `only ${only}` : "none"} remain${left === 1 ? "s" : ""}`;
  const text = `needs ${amount(stop - at)}${AT}, but ${rest}`;
  return new Fault("truncated", path, at, text);
}

/** For a count that the input cannot hold, whatever the items are. */
export function tooFewBytes(
  path: string,
  start: number,
  count: number,
  least: number,
  left: number,
): Fault {
  const text = `needs at least ${amount(count * least)} for ${count} items${AT}, but ${left ? `only ${left}` : "none"} remain${left === 1 ? "s" : ""}`;
  return new Fault("truncated", path, start, text);
}

/** Finds the first field that does not fit among `fields`, which are `path:bits`. */
export function cutShort(at: number, end: number, fields: string): Fault {
  let [path, size] = ["", 0];
  for (const field of fields.split(" ")) {
    at += size;
    const [name, bits] = field.split(":");
    [path, size] = [name!, Number(bits) / 8];
    if (at + size > end) break;
  }
  return truncated(path, at, at + size, end);
}

export function tooManyItems(r: ReadState, path: string, at: number): Fault {
  return overLimit(path, at, `more than ${r.maxItems} items`, "maxItems");
}

export function spentOf(r: ReadState): Spent {
  return (r.spent ??= { empty: 0, pointed: 0, decoded: 0, since: r.origin });
}

/** Items that take no input are not bounded by its size, so they share a limit. */
export function countEmpty(r: ReadState, count: number, path: string, at: number): void {
  const limit = Math.max(r.options.maxItems ?? 0, 2 ** 20 + r.at - r.origin);
  const spent = spentOf(r);
  if (spent.empty + count > limit)
    throw overLimit(path, at, `more than ${limit} items that take no bytes`, "maxItems");
  spent.empty += count;
}

export function noProgress(at: number): Fault {
  const text = `an item takes no bytes${AT}, so the list would never end`;
  return new Fault("limit", "", at, text);
}

export function descend(
  state: { depth: number; options: { maxDepth?: number | undefined } },
  at: number,
): void {
  const limit = state.options.maxDepth ?? 1000;
  if (++state.depth > limit) throw overLimit("", at, `nests more than ${limit} deep`, "maxDepth");
}

export function bytesAt(r: ReadState, at: number, length: number): Uint8Array {
  if (r.options.copy) return new Uint8Array(r.buffer, r.byteOffset + at, length).slice();
  if (length > 0) return new Uint8Array(r.buffer, r.byteOffset + at, length);
  return (r.emptyView ??= new Uint8Array(r.buffer, r.byteOffset + at, 0));
}

export function wrongConstant(bytes: Uint8Array, at: number, constant: string): Fault {
  const expected = Uint8Array.from(constant, (character) => character.charCodeAt(0));
  const found = bytes.subarray(at, at + constant.length);
  if (!/^[ -~]+$/.test(constant)) return mismatch("", at, expected, found);
  return mismatch("", at, constant, String.fromCharCode(...found.subarray(0, 64)));
}
