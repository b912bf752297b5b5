import { hasBytes, mayHaveBytes, peekNumber } from "./search.js";
import type { WriteState } from "./writer.js";

// A writer looks ahead from `at` in what it has written up to `end`. Unless that `isLast` in its
// window, an answer that depends on more is in doubt.

/** Has the result read back. */
export function noteDoubt(w: WriteState): void {
  (w.root ?? w).isInDoubt = true;
}

export function peekWritten(
  w: WriteState,
  at: number,
  end: number,
  isLast: boolean,
  distance: number,
  size: number,
  little: boolean,
): number {
  const found = peekNumber(w.bytes, at, distance, end, size, little);
  if (found < 0 && !isLast) noteDoubt(w);
  return found;
}

export function byteWritten(w: WriteState, at: number, end: number, isLast: boolean): number {
  if (at < end) return w.bytes[at]!;
  if (!isLast) noteDoubt(w);
  return -1;
}

export function isWrittenNext(
  w: WriteState,
  at: number,
  end: number,
  isLast: boolean,
  pattern: string,
): boolean {
  if (hasBytes(w.bytes, at, end, pattern)) return true;
  if (!isLast && mayHaveBytes(w.bytes, at, end, pattern)) noteDoubt(w);
  return false;
}

export function remainingWritten(w: WriteState, at: number, end: number, isLast: boolean): number {
  if (!isLast) noteDoubt(w);
  return end - at;
}
