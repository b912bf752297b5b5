import { AT, Fault } from "./errors.js";

// A pattern is a string in which each character stands for one byte.

export function hasBytes(bytes: Uint8Array, at: number, end: number, pattern: string): boolean {
  if (at + pattern.length > end) return false;
  for (let i = 0; i < pattern.length; i++)
    if (bytes[at + i] !== pattern.charCodeAt(i)) return false;
  return true;
}

/** Whether `pattern` is at `at`, as far as the bytes have come. */
export function mayHaveBytes(bytes: Uint8Array, at: number, end: number, pattern: string): boolean {
  return hasBytes(bytes, at, end, end - at < pattern.length ? pattern.slice(0, end - at) : pattern);
}

export function findByte(data: Uint8Array, at: number, end: number, byte: number): number {
  for (; at < end; at++) if (data[at] === byte) return at;
  return -1;
}

/** Where `pattern` first occurs a whole number of `unit`s from `at`, or -1. */
export function findBytes(
  bytes: Uint8Array,
  at: number,
  end: number,
  pattern: string,
  unit: number,
): number {
  const first = pattern.charCodeAt(0);
  for (let i = at; i < end; i += unit) {
    if (bytes[i] === first && hasBytes(bytes, i, end, pattern)) return i;
  }
  return -1;
}

export const NO_TERMINATOR = "its terminator never comes";

export function unterminated(path: string, at: number): Fault {
  const text = `starts${AT}, but ${NO_TERMINATOR}`;
  return new Fault("truncated", path, at, text);
}

export function findLast(
  bytes: Uint8Array,
  start: number,
  end: number,
  pattern: string,
  path: string,
): number {
  for (let i = end - pattern.length; i >= start; i--) {
    if (hasBytes(bytes, i, end, pattern)) return i - start;
  }
  throw new Fault(
    "mismatch",
    path,
    start,
    `${JSON.stringify(pattern)} is nowhere in the bytes that start`,
  );
}

/** An unsigned number ahead, or -1 where the window has none. */
export function peekNumber(
  bytes: Uint8Array,
  from: number,
  distance: number,
  end: number,
  size: number,
  little: boolean,
): number {
  const at = Math.floor(from) + distance;
  if (distance < 0 || at + size > end) return -1;
  return size === 1 ? bytes[at]! : numberIn(bytes, at, size, little);
}

export function numberIn(bytes: Uint8Array, at: number, size: number, little: boolean): number {
  let value = 0;
  for (let i = 0; i < size; i++) value = value * 256 + bytes[little ? at + size - 1 - i : at + i]!;
  return value;
}
