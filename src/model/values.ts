import type { Holder, Range, Value } from "./model.js";

export type IntValue = Extract<Value, { kind: "int" }>;

export const SAFE = BigInt(Number.MAX_SAFE_INTEGER);
export const INVALID: Value = { kind: "invalid" };
export const BOOL: Value = { kind: "bool" };
export const STRING: Value = { kind: "string" };
export const BYTES: Value = { kind: "bytes" };
export const FLOAT: Value = { kind: "float", holder: "number" };

export function isSafe({ min, max }: Range): boolean {
  return min >= -SAFE && max <= SAFE;
}

export function integer(min: bigint, max: bigint): IntValue {
  return { kind: "int", min, max, holder: isSafe({ min, max }) ? "number" : "bigint" };
}

/** Any length or offset. 2^36 is beyond the largest buffer, and leaves room for exact arithmetic. */
export const SIZE = integer(0n, 1n << 36n);

export function integerOfWidth(bits: number, signed: boolean): IntValue {
  const limit = 1n << BigInt(signed ? bits - 1 : bits);
  return {
    kind: "int",
    min: signed ? -limit : 0n,
    max: limit - 1n,
    holder: bits > 53 ? "bigint" : "number",
  };
}

export const least = (...values: bigint[]): bigint => values.reduce((a, b) => (a < b ? a : b));
export const most = (...values: bigint[]): bigint => values.reduce((a, b) => (a > b ? a : b));

export function contains(outer: Range, inner: Range): boolean {
  return outer.min <= inner.min && inner.max <= outer.max;
}

export function isNumeric(value: Value): value is Extract<Value, { holder: Holder }> {
  return value.kind === "int" || value.kind === "float";
}

export function optionsOf(value: Value): Value[] {
  return value.kind === "either" ? value.options : [value];
}

/** Whether this may be an object, and not a primitive. */
export function isData(value: Value): boolean {
  const plain = ["int", "float", "bool", "string", "enum", "nothing"];
  return optionsOf(value).some(({ kind }) => !plain.includes(kind));
}

export function isNumericList(value: Value): boolean {
  return optionsOf(value).every((option) => option.kind === "list" && isNumeric(option.item));
}

/** The items of a list, of bytes, or of whichever of several lists the data chose. */
export function itemOf(value: Value): Value | undefined {
  const items = optionsOf(value).map((option) => {
    if (option.kind === "bytes") return integerOfWidth(8, false);
    return option.kind === "list" ? option.item : undefined;
  });
  return items.every((item) => item !== undefined) ? merge(items) : undefined;
}

/** Equal for values that have the same TypeScript type. */
export function signature(value: Value): string {
  switch (value.kind) {
    case "int":
    case "float":
      return value.holder;
    case "enum":
    case "struct":
      return `<${value.declaration.name}>`;
    case "list":
      return `${value.container}(${signature(value.item)})`;
    case "ragged":
      return `ragged(${signature(value.values)})`;
    case "record":
      return `record(${signature(value.item)})`;
    case "table":
      return `table(${value.columns.map((column) => `${column.variable.name}${column.presence ? "?" : ""}:${signature(column.value)}`).join()})`;
    case "union":
      return `union(${value.arms.map((arm) => `${arm.name}:${signature(arm.value)}`).join()})`;
    case "either":
      return `either(${value.options.map(signature).join()})`;
    default:
      return value.kind;
  }
}

/** A value that may be any of `values`. */
export function merge(values: Value[]): Value {
  const options: Value[] = [];
  for (const value of values.flatMap(optionsOf)) {
    if (value.kind === "invalid") return INVALID;
    const twin = options.findIndex(
      (option) => (isNumeric(option) && isNumeric(value)) || signature(option) === signature(value),
    );
    if (twin < 0) options.push(value);
    else options[twin] = widen(options[twin]!, value);
  }
  return options.length > 1 ? { kind: "either", options } : (options[0] ?? INVALID);
}

function widen(a: Value, b: Value): Value {
  if (isNumeric(a) && isNumeric(b)) {
    const holder = a.holder === b.holder ? a.holder : "mixed";
    if (a.kind === "float" || b.kind === "float") {
      const bits =
        a.kind === "float" && b.kind === "float" && a.bits === b.bits ? a.bits : undefined;
      return { kind: "float", holder, bits };
    }
    return { kind: "int", holder, min: least(a.min, b.min), max: most(a.max, b.max) };
  }
  if (a.kind === "list" && b.kind === "list")
    return {
      ...a,
      item: merge([a.item, b.item]),
      length: a.length === b.length ? a.length : undefined,
    };
  if (a.kind === "record" && b.kind === "record") return { ...a, item: merge([a.item, b.item]) };
  if (a.kind === "union" && b.kind === "union") {
    return {
      ...a,
      arms: a.arms.map(({ name, value }, i) => ({ name, value: merge([value, b.arms[i]!.value]) })),
    };
  }
  return a;
}

/** `value` as an expression gives it: a number is held as its range asks. */
export function computed(value: Value): Value {
  return value.kind === "int"
    ? integer(value.min, value.max)
    : value.kind === "float"
      ? FLOAT
      : value;
}

/** Two values that differ, in words that do. */
export function describeBoth(a: Value, b: Value): [string, string] {
  const inDetail = (value: Value): string => {
    if (value.kind === "record") return `a record that holds ${inDetail(value.item)} for each key`;
    if (value.kind === "union")
      return `a union of ${value.arms.map(({ name }) => `\`${name}\``).join(", ")}`;
    if (value.kind === "table") return `columns of \`${value.row.name}\``;
    if (value.kind === "either") return value.options.map(inDetail).join(" or ");
    if (value.kind !== "list") return describe(value);
    return /^Array/.test(value.container)
      ? `a plain array in which each item is ${inDetail(value.item)}`
      : `a \`${value.container}\``;
  };
  return describe(a) === describe(b) ? [inDetail(a), inDetail(b)] : [describe(a), describe(b)];
}

export function describe(value: Value): string {
  if (value.kind === "enum" || value.kind === "struct") return `a \`${value.declaration.name}\``;
  // prettier-ignore
  const nouns = {
    int: "an integer", float: "a floating-point number", bool: "true or false", string: "text",
    bytes: "bytes", list: "an array", ragged: "a column of lists", record: "a record",
    table: "columns", union: "a union", either: "one of several types", nothing: "nothing",
    invalid: "unknown",
  };
  return nouns[value.kind];
}
