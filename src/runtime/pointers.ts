import { fitted } from "./arithmetic.js";
import { AT, Fault, overLimit } from "./errors.js";
import { type ReadState, spentOf } from "./reader.js";
import { utf8escapeAt } from "./strings.js";

/** Many offsets may lead to one target, so the input's size does not bound what they give. */
export function chargePointed(r: ReadState, size: number, path: string, at: number): void {
  const limit = r.options.maxPointedBytes ?? 4 * r.bytes.length + 2 ** 20;
  if ((spentOf(r).pointed += size) > limit)
    throw overLimit(path, at, `offsets lead to more than ${limit} bytes`, "maxPointedBytes");
}

/** Charges what was read up to `from`, and goes on at `to`. */
export function jump(r: ReadState, from: number, to: number, path: string): number {
  const spent = spentOf(r);
  chargePointed(r, Math.max(1, from - spent.since), path, from);
  return (spent.since = to);
}

export function follow(r: ReadState, from: number, offset: number, path: string): number {
  const to = r.origin + offset;
  if (to <= r.end) return jump(r, from, to, path);
  const text = `starts${AT}, but the bytes end at 0x${r.end.toString(16)}`;
  throw new Fault("truncated", path, to, text);
}

/** The text at `offset` in a table of strings that end in NUL. */
export function stringAt(bytes: Uint8Array, offset: number, path: string, at: number): string {
  const end = bytes.indexOf(0, fitted(offset, 0, bytes.length, path, at));
  return utf8escapeAt({ bytes }, offset, (end < 0 ? bytes.length : end) - offset);
}

export function bytesBetween(
  bytes: Uint8Array,
  from: number,
  to: number,
  path: string,
  at: number,
): Uint8Array {
  return bytes.subarray(fitted(from, 0, to, path, at), fitted(to, 0, bytes.length, path, at));
}

export function chargedText(r: ReadState, text: string, path: string, at: number): string {
  chargePointed(r, text.length, path, at);
  return text;
}
