import { AT, Fault } from "./errors.js";
import { type ReadState, truncated } from "./reader.js";
import { reserve, type WriteState } from "./writer.js";

/** Finds the end of a number in groups of 7 bits, and leaves it in `r.at`. */
export function spanVarint(r: ReadState, at: number, end: number, path: string): number {
  const { bytes } = r;
  let last = at;
  for (; last < end && bytes[last]! > 0x7f; last++) {
    // 19 bytes hold 128 bits.
    if (last - at >= 18) {
      const text = `the variable-length integer${AT} is too long`;
      throw new Fault("range", path, at, text);
    }
  }
  if (last >= end) throw truncated(path, at, last + 1, end);
  return (r.at = last + 1);
}

export function getBigVarint(
  r: ReadState,
  at: number,
  end: number,
  scheme: string,
  path: string,
): bigint {
  const size = spanVarint(r, at, end, path) - at;
  let value = 0n;
  for (let i = 0; i < size; i++) {
    value = (value << 7n) | BigInt(r.bytes[scheme === "vlq" ? at + i : at + size - 1 - i]! & 0x7f);
  }
  if (scheme === "sleb128") return BigInt.asIntN(size * 7, value);
  return scheme === "zigzag" ? (value >> 1n) ^ -(value & 1n) : value;
}

export function safeVarint(value: number, path: string, at: number): number {
  if (Number.isSafeInteger(value)) return value;
  throw new Fault("range", path, at, `the variable-length integer${AT} has more than 53 bits`);
}

/** Most numbers take one or two bytes, and the code for those is small enough to be inlined. */
export function getVlq(r: ReadState, at: number, end: number, path: string): number {
  const { bytes } = r;
  if (at + 2 > end) return getVarint(r, at, end, "vlq", path);
  const first = bytes[at]!;
  r.at = at + 1;
  if (first < 0x80) return first;
  const second = bytes[r.at++]!;
  return second < 0x80 ? ((first & 0x7f) << 7) | second : getVarint(r, at, end, "vlq", path);
}

export function getUleb128(r: ReadState, at: number, end: number, path: string): number {
  const { bytes } = r;
  if (at + 2 > end) return getVarint(r, at, end, "uleb128", path);
  const first = bytes[at]!;
  r.at = at + 1;
  if (first < 0x80) return first;
  const second = bytes[r.at++]!;
  return second < 0x80 ? (second << 7) | (first & 0x7f) : getVarint(r, at, end, "uleb128", path);
}

export function getVarint(
  r: ReadState,
  at: number,
  end: number,
  scheme: string,
  path: string,
): number {
  const last = spanVarint(r, at, end, path) - 1;
  const { bytes } = r;
  let value = 0;
  if (scheme === "vlq") {
    for (let i = at; i <= last; i++) value = value * 128 + (bytes[i]! & 0x7f);
    return safeVarint(value, path, at);
  }
  // A negative number is summed as its complement, which needs no more bits than it has.
  const flip = scheme === "sleb128" && bytes[last]! & 0x40 ? 0x7f : 0;
  for (let i = last; i > at; i--) value = value * 128 + ((bytes[i]! & 0x7f) ^ flip);
  const low = (bytes[at]! & 0x7f) ^ flip;
  value = scheme === "zigzag" ? value * 64 + (low >> 1) : value * 128 + low;
  return safeVarint(flip || (scheme === "zigzag" && low & 1) ? -value - 1 : value, path, at);
}

export function putBigVarint(w: WriteState, at: number, value: bigint, scheme: string): number {
  if (scheme === "zigzag") value = value < 0n ? -2n * value - 1n : 2n * value;
  const wrap = scheme === "sleb128" ? BigInt.asIntN : BigInt.asUintN;
  let size = 1;
  while (wrap(size * 7, value) !== value) size++;
  reserve(w, at + size);
  for (let i = 0; i < size; i++, value >>= 7n) {
    const place = scheme === "vlq" ? size - 1 - i : i;
    w.bytes[at + place] = Number(value & 0x7fn) | (place < size - 1 ? 0x80 : 0);
  }
  return at + size;
}

export function putVlq(w: WriteState, at: number, value: number): number {
  if (value > 0x3fff) return putVarint(w, at, value, "vlq");
  reserve(w, at + 2);
  if (value > 0x7f) w.bytes[at++] = 0x80 | (value >> 7);
  w.bytes[at] = value & 0x7f;
  return at + 1;
}

export function putUleb128(w: WriteState, at: number, value: number): number {
  if (value > 0x3fff) return putVarint(w, at, value, "uleb128");
  reserve(w, at + 2);
  if (value > 0x7f) w.bytes[at++] = 0x80 | value;
  w.bytes[at] = value > 0x7f ? value >> 7 : value;
  return at + 1;
}

export function putVarint(w: WriteState, at: number, value: number, scheme: string): number {
  const isZigzag = scheme === "zigzag";
  const flip = value < 0 && !isZigzag ? 0x7f : 0;
  let rest = value < 0 ? -value - 1 : value;
  let size = 1;
  for (let limit = isZigzag || scheme === "sleb128" ? 64 : 128; rest >= limit; limit *= 128) size++;
  reserve(w, at + size);
  for (let i = 0; i < size; i++) {
    const place = scheme === "vlq" ? size - 1 - i : i;
    const hasSign = isZigzag && i === 0;
    const group = hasSign ? ((rest & 63) << 1) | Number(value < 0) : (rest & 0x7f) ^ flip;
    w.bytes[at + place] = group | (place < size - 1 ? 0x80 : 0);
    rest = Math.floor(rest / (hasSign ? 64 : 128));
  }
  return at + size;
}

export function topBitSet(path: string, at: number): Fault {
  return new Fault("range", path, at, `the 7-bit integer${AT} has a byte with its top bit set`);
}

export function getSynchsafe(bytes: Uint8Array, at: number, size: number, path: string): number {
  let value = 0;
  for (let i = 0; i < size; i++) {
    if (bytes[at + i]! > 0x7f) throw topBitSet(path, at);
    value = value * 128 + bytes[at + i]!;
  }
  return value;
}

export function putSynchsafe(bytes: Uint8Array, at: number, size: number, value: number): void {
  for (let i = size - 1; i >= 0; i--, value = Math.floor(value / 128)) bytes[at + i] = value % 128;
}
