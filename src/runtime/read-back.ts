import { itemsOf } from "./column-writer.js";
import { AT, Fault, inside, keyStep, shown } from "./errors.js";
import { amount, type ReadOptions, type ReadState, startReading } from "./reader.js";
import type { WriteState } from "./writer.js";

// Where the compiler cannot show that what is written reads back as the value, the writer tries it.

export type Comparer = (given: unknown, read: unknown) => void;
export type AnyFields = { readonly [name: string]: unknown };

/** Notes that the bytes of `source` are about to be copied to `at`, so that they need no comparing there. */
export function noteCopy(
  w: WriteState,
  at: number,
  source: ArrayLike<unknown>,
  swap?: unknown,
): void {
  if (source.length >= 1024 && !swap) (w.copies ??= new Map<object, number>()).set(source, at);
}

/** What is being compared with the value that it was written from. */
export let underComparison: WriteState | undefined;

/** Whether `read` is a view of the very place that `given` was copied to. */
export function isOwnCopy(given: ArrayBufferView, read: ArrayBufferView): boolean {
  const { bytes, copies, hasOverlap } = underComparison!;
  return !hasOverlap && read.buffer === bytes.buffer && copies?.get(given) === read.byteOffset;
}

/** Reads the `size` bytes in `w` with `decode`, and holds the result against `value`. */
export function checkWritten(
  w: WriteState,
  size: number,
  verify: boolean,
  decode: (r: ReadState) => unknown,
  value: unknown,
  compare: Comparer,
): ReadState {
  const options: ReadOptions = { ...w.options, verify, maxDecodedBytes: Infinity };
  const r = startReading(w.bytes.subarray(0, size), 0, options);
  let read: unknown;
  try {
    read = decode(r);
  } catch (error) {
    if (!(error instanceof Fault) || error.code === "type") throw error;
    error.code = "mismatch";
    error.text = `what is written would not be read back: ${error.text}`;
    throw error;
  }
  const outer = underComparison;
  underComparison = w;
  try {
    compare(value, read);
  } finally {
    underComparison = outer;
  }
  return r;
}

export function otherValue(given: unknown, read: unknown): Fault {
  const text = (value: unknown): string => {
    const length = typeof value === "object" ? itemsOf(value) : undefined;
    if (length !== undefined) return `${length} item${length === 1 ? "" : "s"}`;
    return value === undefined ? "absent" : typeof value === "object" ? "present" : shown(value);
  };
  return new Fault(
    "mismatch",
    "",
    0,
    `is given as ${text(given)}, but would be read back as ${text(read)} from the bytes that start`,
  );
}

export function compareField(
  given: unknown,
  read: unknown,
  path: string,
  compare: Comparer,
  index?: number,
): void {
  if (given === read) return;
  try {
    if (given === undefined || read === undefined) throw otherValue(given, read);
    compare(given, read);
  } catch (error) {
    throw inside(error, path, index);
  }
}

/** Whether two typed arrays are of one kind and hold the same bytes, which is quicker to see than their numbers. */
export function areCopies(a: unknown, b: unknown): boolean {
  if (!ArrayBuffer.isView(a) || !ArrayBuffer.isView(b) || a.constructor !== b.constructor)
    return false;
  if (a.byteLength !== b.byteLength || a.byteLength < 256) return false;
  if (isOwnCopy(a, b)) return true;
  const [left, right] = [a, b].map(
    (view) => new DataView(view.buffer, view.byteOffset, view.byteLength),
  ) as [DataView, DataView];
  const last = a.byteLength - 4;
  for (let at = 0; at < last; at += 4)
    if (left.getInt32(at, true) !== right.getInt32(at, true)) return false;
  return left.getInt32(last) === right.getInt32(last);
}

/** Arrays, records and columns of lists, whose items go to `compare`. */
export function compareItems(given: unknown, read: unknown, compare: Comparer): void {
  const [ours, theirs] = [given as AnyFields, read as AnyFields];
  if (Array.isArray(read) || ArrayBuffer.isView(read)) {
    const length = itemsOf(read)!;
    if (itemsOf(given) !== length) throw otherValue(given, read);
    if (areCopies(given, read)) return;
    for (let i = 0; i < length; i++)
      if (ours[i] !== theirs[i]) compareField(ours[i], theirs[i], "", compare, i);
  } else if (Array.isArray(given)) {
    const { offsets, values } = read as { offsets: Uint32Array; values: Uint8Array };
    const rows = Array.from(offsets.subarray(1), (end, row) => values.slice(offsets[row], end));
    compareItems(given, rows, compare);
  } else {
    for (const key of Object.keys(theirs))
      compareField(ours[key], theirs[key], keyStep(key), compare);
  }
}

/** For a few bytes, of which there are as many in both. */
export function areSameBytes(a: Uint8Array, b: Uint8Array): boolean {
  const { length } = a;
  let at = 0;
  let difference = 0;
  for (; at + 4 <= length; at += 4)
    difference |=
      (a[at]! ^ b[at]!) |
      (a[at + 1]! ^ b[at + 1]!) |
      (a[at + 2]! ^ b[at + 2]!) |
      (a[at + 3]! ^ b[at + 3]!);
  for (; at < length; at++) difference |= a[at]! ^ b[at]!;
  return difference === 0;
}

export function compareBytes(given: unknown, read: unknown): void {
  if (given instanceof Uint8Array && read instanceof Uint8Array && given.length === read.length) {
    if (given.length < 256 && areSameBytes(given, read)) return;
  }
  comparePlain(given, read);
}

/** Numbers, text and flags, alone or in lists. */
export function comparePlain(given: unknown, read: unknown): void {
  if (typeof read === "object") return compareItems(given, read, comparePlain);
  const number = typeof given === "bigint" && typeof read === "number" ? Number(given) : given;
  const isSame =
    typeof number === "number"
      ? Object.is(Math.fround(number), read) ||
        (typeof read === "bigint" ? String(number) === String(read) : number === read)
      : number === read;
  if (!isSame) throw otherValue(given, read);
}

export function compareInteger(given: unknown, read: unknown): void {
  if (String(given) !== String(read)) throw otherValue(given, read);
}

/** For where the writer rounds or moves numbers, so that only their count can be compared. */
export function compareOutline(given: unknown, read: unknown): void {
  if (typeof read === "object") compareItems(given, read, compareOutline);
  else if (typeof read !== "number" && typeof read !== "bigint") comparePlain(given, read);
}

/** What a record remembers, for a trial that must leave the original alone. */
export function copiedMemory<T extends object>(memory: T): T {
  const copy = { ...memory };
  for (const key in copy) {
    const value = copy[key];
    if (value instanceof Map) copy[key] = new Map(value) as typeof value;
  }
  return copy;
}

/** A copy that shares nothing with `value`. */
export function snapshot<T>(value: T): T {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(snapshot) as T;
  // The `slice` of a Node `Buffer` does not copy.
  if (ArrayBuffer.isView(value)) return Uint8Array.prototype.slice.call(value) as T;
  const copy = Object.create(Object.getPrototypeOf(value) as object | null) as T;
  for (const key of Object.keys(value) as (keyof T)[]) copy[key] = snapshot(value[key]);
  return copy;
}

export function leftOver(at: number, end: number): Fault {
  return new Fault(
    "mismatch",
    "",
    at,
    `${amount(end - at)} of what is written${AT} would not be read back`,
  );
}
