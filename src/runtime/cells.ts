import type { NumericArrayType } from "./arrays.js";
import { getBigBits, getBits, putBigBits, putBits, withSign } from "./bits.js";
import type { CellConversion } from "./converted-columns.js";
import { parseBigInteger, parseFloatOf, shortestDecimal } from "./decimals.js";
import { halfToNumber, nearestHalf, numberToHalf } from "./floats.js";
import type { ReadState } from "./reader.js";
import { asFloat16, bigIntegerIn, type NumberCheck } from "./validate.js";

/** A column of lists. Row `i` is `values.subarray(offsets[i], offsets[i + 1])`. */
export interface ListColumn<
  Values =
    | Uint8Array
    | Int8Array
    | Uint16Array
    | Int16Array
    | Uint32Array
    | Int32Array
    | Float32Array
    | Float64Array
    | BigUint64Array
    | BigInt64Array,
> {
  offsets: Uint32Array;
  values: Values;
}

/** A type of number that the data chose. */
export interface CellPlan {
  array: NumericArrayType;
  size: number;
  little: boolean;
  float: boolean;
  min: number;
  max: number;
  rare?: RareCell;
  /** @ifUsed */
  conversion?: { array: NumericArrayType; convert: CellConversion };
}

/** What a 16-bit float or a `bigint` does in its own way. Other modules need not carry that. */
export interface RareCell {
  get(bytes: Uint8Array, at: number): number | bigint;
  put(bytes: Uint8Array, at: number, value: number | bigint): void;
  parse(r: ReadState, at: number, end: number): number | bigint;
  print(value: number | bigint): string;
  check: NumberCheck;
}

export interface ColumnPlan {
  /** Its key, or its index. */
  name: string | number;
  cell: CellPlan;
  /** For a list in each row: the type of its prefix, or its length. */
  count?: CellPlan | number;
}

/** `name` is as a spec has it: `u8`, `i24`, `f32`. */
export function cellOf(array: NumericArrayType, name: string, little: boolean): CellPlan {
  const bits = Number(name.slice(1));
  const min = name[0] === "i" ? -(2 ** (bits - 1)) : 0;
  return {
    array,
    size: bits / 8,
    little,
    float: name[0] === "f",
    min,
    max: min + 2 ** bits - 1,
  };
}

export function halfCellOf(array: NumericArrayType, name: string, little: boolean): CellPlan {
  const rare: RareCell = {
    get: (bytes, at) => halfToNumber(getBits(bytes, at, 16, !little)),
    put: (bytes, at, value) => putBits(bytes, at, 16, !little, numberToHalf(Number(value))),
    parse: (r, at, end) => parseFloatOf(r, at, end, 16, "", nearestHalf),
    print: (value) => shortestDecimal(Number(value), 16, nearestHalf),
    check: asFloat16,
  };
  return { ...cellOf(array, name, little), rare };
}

export function bigCellOf(array: NumericArrayType, name: string, little: boolean): CellPlan {
  const cell = cellOf(array, name, little);
  const bits = cell.size * 8;
  const [min, max] = [BigInt(cell.min), BigInt(cell.min) + (1n << BigInt(bits)) - 1n];
  const rare: RareCell = {
    get: (bytes, at) =>
      (min < 0 ? BigInt.asIntN : BigInt.asUintN)(bits, getBigBits(bytes, at, bits, !little)),
    put: (bytes, at, value) => putBigBits(bytes, at, bits, !little, BigInt(value)),
    parse: (r, at, end) => parseBigInteger(r, at, end, min, max, ""),
    print: String,
    check: bigIntegerIn(min, max),
  };
  return { ...cell, rare };
}

/** Every kind of cell, one at a time. Columns of the common types are copied in bulk instead. */
export function getCell(
  r: ReadState,
  at: number,
  { size, little, float, min, rare }: CellPlan,
): number | bigint {
  if (rare) return rare.get(r.bytes, at);
  if (float) return size === 4 ? r.view.getFloat32(at, little) : r.view.getFloat64(at, little);
  if (size === 4) return min < 0 ? r.view.getInt32(at, little) : r.view.getUint32(at, little);
  const bits = getBits(r.bytes, at, size * 8, !little);
  return min < 0 ? withSign(bits, size * 8) : bits;
}
