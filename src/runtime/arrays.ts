import type { ReadState } from "./reader.js";
import type { WriteState } from "./writer.js";

export type NumericArray =
  | Uint8Array
  | Int8Array
  | Uint16Array
  | Int16Array
  | Uint32Array
  | Int32Array
  | Float32Array
  | Float64Array
  | BigUint64Array
  | BigInt64Array;

export interface NumericArrayType<T = NumericArray> {
  new (length: number): T;
  new (buffer: ArrayBuffer, offset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

export const hostIsLittle = /* @__PURE__ */ (() =>
  new Uint8Array(Uint16Array.of(1).buffer)[0] === 1)();

/** Copies items of `size` bytes, reversing each. As integers, since a float load may alter a NaN. */
export function copySwapped(
  from: DataView,
  at: number,
  to: DataView,
  target: number,
  length: number,
  size: number,
): void {
  const end = at + length;
  if (size === 2)
    for (; at < end; at += 2, target += 2) to.setUint16(target, from.getUint16(at), true);
  else if (size === 4)
    for (; at < end; at += 4, target += 4) to.setInt32(target, from.getInt32(at), true);
  else {
    for (; at < end; at += 8, target += 8) {
      to.setInt32(target + 4, from.getInt32(at), true);
      to.setInt32(target, from.getInt32(at + 4), true);
    }
  }
}

/** A view of the input where that is possible and allowed, or else one copy. */
export function numbersAt<T extends NumericArray>(
  r: ReadState,
  at: number,
  count: number,
  type: NumericArrayType<T>,
  little: boolean,
): T {
  const size = type.BYTES_PER_ELEMENT;
  const { buffer } = r;
  const start = r.byteOffset + at;
  const isNative = size === 1 || little === hostIsLittle;
  if (isNative && start % size === 0 && !r.options.copy) return new type(buffer, start, count);
  const numbers = new type(count);
  if (isNative) new Uint8Array(numbers.buffer).set(new Uint8Array(buffer, start, count * size));
  else if (size === 4) swapWords(r.view, at, new Int32Array(numbers.buffer), little);
  else copySwapped(r.view, at, new DataView(numbers.buffer), 0, count * size, size);
  return numbers;
}

export function swapWords(view: DataView, at: number, words: Int32Array, little: boolean): void {
  if (little) for (let i = 0; i < words.length; i++) words[i] = view.getInt32(at + i * 4, true);
  else for (let i = 0; i < words.length; i++) words[i] = view.getInt32(at + i * 4);
}

export function putNumbers(
  w: WriteState,
  at: number,
  numbers: NumericArray,
  little: boolean,
): void {
  const { buffer, byteOffset, byteLength, BYTES_PER_ELEMENT: size } = numbers;
  if (size === 1 || little === hostIsLittle)
    w.bytes.set(new Uint8Array(buffer, byteOffset, byteLength), at);
  else copySwapped(new DataView(buffer, byteOffset, byteLength), 0, w.view, at, byteLength, size);
}
