import type { NumericArray, NumericArrayType } from "./arrays.js";
import { getBigBits, getBits, putBigBits, putBits, withSign } from "./bits.js";
import { halfToNumber, numberToHalf } from "./floats.js";
import type { ReadState } from "./reader.js";
import type { WriteState } from "./writer.js";

/** A column of lists. Row `i` is `values.subarray(offsets[i], offsets[i + 1])`. */
export interface ListColumn<Values = NumericArray> {
  offsets: Uint32Array;
  values: Values;
}

/** A type of number that the data chose. */
export interface CellPlan {
  array: NumericArrayType;
  /** As a spec names it: `u8`, `i24`, `f32`. */
  name: string;
  size: number;
  little: boolean;
  float: boolean;
  min: number;
  max: number;
}

export interface ColumnPlan {
  /** Its key, or its index. */
  name: string | number;
  cell: CellPlan;
  /** For a list in each row: the type of its prefix, or its length. */
  count?: CellPlan | number;
}

export function cellOf(array: NumericArrayType, name: string, little: boolean): CellPlan {
  const bits = Number(name.slice(1));
  const min = name[0] === "i" ? -(2 ** (bits - 1)) : 0;
  return {
    array,
    name,
    size: bits / 8,
    little,
    float: name[0] === "f",
    min,
    max: min + 2 ** bits - 1,
  };
}

export function bigRangeOf({ size, min }: CellPlan): [bigint, bigint] {
  return [BigInt(min), BigInt(min) + (1n << BigInt(size * 8)) - 1n];
}

/** Every kind of cell, one at a time. Columns of the common types are copied in bulk instead. */
export function getCell(
  r: ReadState,
  at: number,
  { size, little, float, min }: CellPlan,
): number | bigint {
  if (float && size > 2)
    return size === 4 ? r.view.getFloat32(at, little) : r.view.getFloat64(at, little);
  if (size > 6)
    return (min < 0 ? BigInt.asIntN : BigInt.asUintN)(
      size * 8,
      getBigBits(r.bytes, at, size * 8, !little),
    );
  if (size === 4) return min < 0 ? r.view.getInt32(at, little) : r.view.getUint32(at, little);
  const bits = getBits(r.bytes, at, size * 8, !little);
  return float ? halfToNumber(bits) : min < 0 ? withSign(bits, size * 8) : bits;
}

export function putCell(
  { bytes, view }: WriteState,
  at: number,
  { size, little, float }: CellPlan,
  value: number | bigint,
): void {
  if (typeof value === "bigint") putBigBits(bytes, at, size * 8, !little, value);
  else if (size === 1) bytes[at] = value;
  else if (size === 2) view.setUint16(at, float ? numberToHalf(value) : value, little);
  else if (!float && size === 4) view.setUint32(at, value, little);
  else if (!float) putBits(bytes, at, size * 8, !little, value);
  else if (size === 4) view.setFloat32(at, value, little);
  else view.setFloat64(at, value, little);
}
