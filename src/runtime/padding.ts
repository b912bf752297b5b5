import { noteDoubt } from "./doubts.js";
import { AT, Fault } from "./errors.js";
import { amount } from "./reader.js";
import { hasBytes } from "./search.js";
import { putPattern, reserve, type WriteState, wrongLength } from "./writer.js";

/** How many of the `length` bytes at `at` come before their padding. */
export function unpaddedSize(
  bytes: Uint8Array,
  at: number,
  length: number,
  pattern: string,
): number {
  const unit = pattern.length;
  while (length >= unit && hasBytes(bytes, at + length - unit, at + length, pattern))
    length -= unit;
  return length;
}

/** Pads what was written from `start` to `at`, up to `size` bytes. */
export function putPadding(
  w: WriteState,
  start: number,
  at: number,
  size: number,
  pattern: string,
  path: string,
): number {
  const end = start + size;
  if (at > end)
    throw new Fault(
      "range",
      path,
      start,
      `has ${amount(at - start)}${AT}, but there is room for ${size}`,
    );
  if ((end - at) % pattern.length !== 0) throw wrongLength(path, start, at - start, size, "bytes");
  reserve(w, end);
  for (let place = at; place < end; place += pattern.length) putPattern(w.bytes, place, pattern);
  if (unpaddedSize(w.bytes, start, size, pattern) === at - start) return end;
  throw new Fault(
    "range",
    path,
    start,
    `ends in its own padding${AT}, so it would be read back without that`,
  );
}

/** Takes back what of the alignment just written lies beyond `end`. Gives the new position. */
export function cutAlignment(w: WriteState, at: number, end: number): number {
  if (at <= end || w.alignment?.[1] !== at || w.alignment[0] > end) return at;
  w.bytes.fill(0, end, at);
  if (w.padding) w.padding = w.padding.map((edge) => Math.min(edge, end));
  // A size or a checksum may have counted it.
  noteDoubt(w);
  return end;
}

/** Pads what was just written up to `end`, if it is waiting for that. Gives the new position. */
export function finishPadding(w: WriteState, at: number, end: number, path: string): number {
  if (at >= end || w.unpadded?.[0] !== at || (end - at) % w.unpadded[1].length !== 0) return at;
  // A size or a checksum may have missed it.
  noteDoubt(w);
  return putPadding(w, at, at, end - at, w.unpadded[1], path);
}
