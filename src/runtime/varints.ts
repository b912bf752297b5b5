import { Fault } from "./errors.js";
import { type ReadState, truncated } from "./reader.js";
import { reserve, type WriteState } from "./writer.js";

/** Finds the end of a number in groups of 7 bits, and leaves it in `r.at`. */
export function spanVarint(r: ReadState, at: number, end: number, path: string): number {
  const { bytes } = r;
  let last = at;
  for (; last < end && bytes[last]! > 0x7f; last++) {
    // 19 bytes hold 128 bits.
    if (last - at >= 18)
      throw new Fault("range", path, at, "the variable-length integer", " is too long");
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

/** Exact up to 53 bits. A larger number stays larger than that, for the caller to refuse. */
export function getVarint(
  r: ReadState,
  at: number,
  end: number,
  scheme: string,
  path: string,
): number {
  const size = spanVarint(r, at, end, path) - at;
  if (size > 7) return Number(getBigVarint(r, at, end, scheme, path));
  const { bytes } = r;
  const topFirst = scheme === "vlq";
  let value = 0;
  for (let i = 0; i < size; i++)
    value = value * 128 + (bytes[topFirst ? at + i : at + size - 1 - i]! & 0x7f);
  if (scheme === "sleb128" && bytes[at + size - 1]! & 0x40) return value - 128 ** size;
  if (scheme === "zigzag") return value % 2 ? -(value + 1) / 2 : value / 2;
  return value;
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

export function putVarint(w: WriteState, at: number, value: number, scheme: string): number {
  if (Math.abs(value) >= 2 ** 27) return putBigVarint(w, at, BigInt(value), scheme);
  if (scheme === "zigzag") value = (value << 1) ^ (value >> 31);
  const width =
    scheme === "sleb128" ? 33 - Math.clz32(value ^ (value >> 31)) : 32 - Math.clz32(value | 1);
  const size = Math.ceil(width / 7);
  reserve(w, at + size);
  for (let i = 0; i < size; i++, value >>= 7) {
    const place = scheme === "vlq" ? size - 1 - i : i;
    w.bytes[at + place] = (value & 0x7f) | (place < size - 1 ? 0x80 : 0);
  }
  return at + size;
}

export function getSynchsafe(bytes: Uint8Array, at: number, size: number, path: string): number {
  let value = 0;
  for (let i = 0; i < size; i++) {
    if (bytes[at + i]! > 0x7f)
      throw new Fault("range", path, at, "the 7-bit integer", " has a byte with its top bit set");
    value = value * 128 + bytes[at + i]!;
  }
  return value;
}

export function putSynchsafe(bytes: Uint8Array, at: number, size: number, value: number): void {
  for (let i = size - 1; i >= 0; i--, value = Math.floor(value / 128)) bytes[at + i] = value % 128;
}
