import type { Length, Type, TypeTree, Value } from "./model.js";
import {
  contains,
  integerOfWidth,
  INVALID,
  isNumeric,
  isNumericList,
  merge,
  optionsOf,
} from "./values.js";
import { integerConstant } from "./walk.js";

const LONGEST_PLAIN_ARRAY = 16n;

/** The typed array that holds numbers of this type, if one does. */
export function typedArrayOf(type: TypeTree<unknown, unknown>): string | undefined {
  if (type.kind === "converted") return typedArrayFor(type.value);
  if (type.kind === "float") return type.bits === 64 ? "Float64Array" : "Float32Array";
  if (type.kind !== "int" || type.bits > 64) return undefined;
  const sign = type.signed ? "Int" : "Uint";
  if (type.bits > 53) return `Big${sign}64Array`;
  return type.bits > 32
    ? "Float64Array"
    : `${sign}${[8, 16, 32].find((bits) => bits >= type.bits)}Array`;
}

/** The narrowest typed array for a number that is computed. */
function typedArrayFor(value: Value): string | undefined {
  if (value.kind !== "int") return value.kind === "float" ? "Float64Array" : undefined;
  const signed = value.min < 0n;
  const widths = value.holder === "bigint" ? [64] : [8, 16, 32];
  const bits = widths.find((width) => contains(integerOfWidth(width, signed), value));
  if (!bits) return value.holder === "number" ? "Float64Array" : undefined;
  return `${bits === 64 ? "Big" : ""}${signed ? "Int" : "Uint"}${bits}Array`;
}

export function listOf(item: Type, length?: Length): Value {
  if (item.value.kind === "invalid") return INVALID;
  const count =
    length?.kind === "count" && length.literal ? integerConstant(length.expr) : undefined;
  const isShort = count !== undefined && count <= LONGEST_PLAIN_ARRAY;
  if (isShort) return { kind: "list", item: item.value, container: "Array", length: Number(count) };
  return { kind: "list", item: item.value, container: typedArrayOf(item) ?? "Array" };
}

/** One array for every row's value of `type`. */
export function columnOf(type: Type): Value {
  const numbers = (item: Type): Value => {
    const list = listOf(item);
    const fitsDouble = isNumeric(item.value) && item.value.holder === "number";
    return list.kind === "list" && list.container === "Array" && fitsDouble
      ? { ...list, container: "Float64Array" }
      : list;
  };
  if (type.kind === "array" && isNumericList(type.value))
    return { kind: "ragged", values: numbers(type.item) };
  return numbers(type);
}

/** The column for a cell of a `for` row, where the data picks one arm for the whole column. */
export function cellColumnOf(cell: Type): Value {
  return cell.kind === "match"
    ? merge(cell.arms.map((arm) => cellColumnOf(arm.type)))
    : columnOf(cell);
}

/** Gathers the columns of lists among `value` into one option, to keep the type short. */
export function joinRagged(value: Value): Value {
  const lists = optionsOf(value).flatMap((option) =>
    option.kind === "ragged" ? [option.values] : [],
  );
  if (lists.length === 0) return value;
  return merge([
    ...optionsOf(value).filter((option) => option.kind !== "ragged"),
    { kind: "ragged", values: merge(lists) },
  ]);
}
