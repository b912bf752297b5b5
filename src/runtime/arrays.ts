import type { ReadState } from "./reader.js";
import { buffered, type WriteState } from "./writer.js";

export interface NumericArray extends ArrayBufferView {
  [index: number]: number | bigint;
  readonly length: number;
  readonly BYTES_PER_ELEMENT: number;
}

export interface NumericArrayType<T = NumericArray> {
  new (length: number): T;
  new (buffer: ArrayBuffer, offset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

export const hostIsLittle = /* @__PURE__ */ (() =>
  new Uint8Array(Uint16Array.of(1).buffer)[0] === 1)();

export function swap16(view: DataView): void {
  for (let at = 0, end = view.byteLength; at < end; at += 2)
    view.setUint16(at, view.getUint16(at), true);
}

/** As integers, since a float load may alter a NaN. */
export function swap32(view: DataView): void {
  for (let at = 0, end = view.byteLength; at < end; at += 4)
    view.setInt32(at, view.getInt32(at), true);
}

export function swap64(view: DataView): void {
  for (let at = 0, end = view.byteLength; at < end; at += 8) {
    const high = view.getInt32(at);
    view.setInt32(at, view.getInt32(at + 4), true);
    view.setInt32(at + 4, high, true);
  }
}

/** A view of the input where that is possible and allowed, or else one copy. */
export function numbersAt<T extends NumericArray>(
  r: ReadState,
  at: number,
  count: number,
  type: NumericArrayType<T>,
  swap?: false | ((view: DataView) => void),
): T {
  const size = type.BYTES_PER_ELEMENT;
  const start = r.byteOffset + at;
  if (!swap && start % size === 0 && !r.options.copy)
    return new type(r.buffer as ArrayBuffer, start, count);
  const { buffer } = new Uint8Array(r.buffer, start, count * size).slice();
  if (swap) swap(new DataView(buffer));
  return new type(buffer, 0, count);
}

export function putNumbers(
  w: WriteState,
  at: number,
  { buffer, byteOffset, byteLength }: NumericArray,
  swap?: false | ((view: DataView) => void),
): void {
  w.bytes.set(new Uint8Array(buffer, byteOffset, byteLength), at);
  if (swap) swap(buffered(w.bytes.subarray(at, at + byteLength)).view);
}
