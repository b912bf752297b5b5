import type { NumericArray, NumericArrayType } from "./arrays.js";
import { AT, detached, Fault, inside, outOfRange, shown, wrongType } from "./errors.js";
import { nearestHalf } from "./floats.js";

/** An object from a caller, whose fields have yet to be checked. */
export type Unchecked<T> = { readonly [K in keyof T]?: unknown };

export function asObject<T>(value: unknown, path: string, at: number): Unchecked<T> {
  if (typeof value === "object" && value !== null) return value;
  throw wrongType(path, at, "an object", value);
}

/** A field whose name objects also inherit, such as `constructor`. */
export function ownField(object: unknown, name: string): unknown {
  return object != null && Object.prototype.hasOwnProperty.call(object, name)
    ? (object as { [name: string]: unknown })[name]
    : undefined;
}

export function badInteger(
  value: unknown,
  min: unknown,
  max: unknown,
  path: string,
  at: number,
): Fault {
  if (typeof value === typeof min) return outOfRange(path, at, value, min, max);
  return wrongType(path, at, `a ${typeof min}`, value);
}

export function asInteger(
  value: unknown,
  min: number,
  max: number,
  path: string,
  at: number,
): number {
  if (typeof value === "number" && value >= min && value <= max && Math.floor(value) === value)
    return value;
  throw badInteger(value, min, max, path, at);
}

// The usual widths have checks of their own, which are small enough for an engine to inline them all.

export function asUint8(value: unknown, path: string, at: number): number {
  if (typeof value === "number" && (value & 0xff) === value) return value;
  throw badInteger(value, 0, 0xff, path, at);
}

export function asUint16(value: unknown, path: string, at: number): number {
  if (typeof value === "number" && (value & 0xffff) === value) return value;
  throw badInteger(value, 0, 0xffff, path, at);
}

export function asUint32(value: unknown, path: string, at: number): number {
  if (typeof value === "number" && value >>> 0 === value) return value;
  throw badInteger(value, 0, 0xffffffff, path, at);
}

export function asInt8(value: unknown, path: string, at: number): number {
  if (typeof value === "number" && (value << 24) >> 24 === value) return value;
  throw badInteger(value, -0x80, 0x7f, path, at);
}

export function asInt16(value: unknown, path: string, at: number): number {
  if (typeof value === "number" && (value << 16) >> 16 === value) return value;
  throw badInteger(value, -0x8000, 0x7fff, path, at);
}

export function asInt32(value: unknown, path: string, at: number): number {
  if (typeof value === "number" && (value | 0) === value) return value;
  throw badInteger(value, -0x80000000, 0x7fffffff, path, at);
}

export function asBigInteger(
  value: unknown,
  min: bigint,
  max: bigint,
  path: string,
  at: number,
): bigint {
  if (typeof value === "bigint" && value >= min && value <= max) return value;
  throw badInteger(value, min, max, path, at);
}

/** Where the data decides between a narrow and a wide integer, either kind of number will do. */
export function narrowed(value: unknown): unknown {
  return typeof value === "bigint" ? Number(value) : value;
}

export function widened(value: unknown): unknown {
  return Number.isSafeInteger(value) ? BigInt(value as number) : value;
}

export function badFloat(value: unknown, width: number, path: string, at: number): Fault {
  if (typeof value !== "number") return wrongType(path, at, "a number", value);
  const text = `${shown(value)}${AT} is too large for a ${width}-bit float`;
  return new Fault("range", path, at, text);
}

export function asFloat64(value: unknown, path: string, at: number): number {
  if (typeof value === "number") return value;
  throw badFloat(value, 64, path, at);
}

export function asFloat32(value: unknown, path: string, at: number): number {
  if (typeof value === "number" && Math.abs(value) < 3.4e38) return Math.fround(value);
  return asFloat(value, 32, Math.fround, path, at);
}

/** The same without the rounding, for a number that is only stored. */
export function fitsFloat32(value: unknown, path: string, at: number): number {
  if (typeof value === "number" && Math.abs(value) < 3.4e38) return value;
  return asFloat(value, 32, Math.fround, path, at);
}

export function asFloat16(value: unknown, path: string, at: number): number {
  return asFloat(value, 16, nearestHalf, path, at);
}

export function asFloat(
  value: unknown,
  width: number,
  nearest: (value: number) => number,
  path: string,
  at: number,
): number {
  if (typeof value === "number") {
    const rounded = nearest(value);
    if (Number.isFinite(rounded) || !Number.isFinite(value)) return rounded;
  }
  throw badFloat(value, width, path, at);
}

export function asBoolean(value: unknown, path: string, at: number): boolean {
  if (typeof value === "boolean") return value;
  throw wrongType(path, at, "true or false", value);
}

export function asString(value: unknown, path: string, at: number): string {
  if (typeof value === "string") return value;
  throw wrongType(path, at, "a string", value);
}

export function asList(value: unknown, path: string, at: number): ArrayLike<unknown> {
  if (Array.isArray(value)) return value;
  if (!ArrayBuffer.isView(value) || !("length" in value))
    throw wrongType(path, at, "an array", value);
  try {
    // An array whose buffer is gone looks empty, but its methods throw.
    if (value.length === 0) (value as Uint8Array).keys();
    return value as Uint8Array;
  } catch {
    throw detached(path, at);
  }
}

/** A list of integers as a typed array: itself if it is one, or else a checked copy. */
export function asIntegers<T extends NumericArray>(
  value: unknown,
  type: NumericArrayType<T>,
  path: string,
  at: number,
): T {
  const list = asList(value, path, at);
  if (list instanceof type) return list;
  const numbers = new type(list.length);
  for (let i = 0; i < list.length; i++) {
    const item = list[i];
    if (typeof item === "number") numbers[i] = item;
    if (numbers[i] === item) continue;
    const size = type.BYTES_PER_ELEMENT;
    const [place, start] = [`${path}[${i}]`, at + i * size];
    if (typeof item !== "number") throw wrongType(place, start, "a number", item);
    const min = type.name[0] === "I" ? -(256 ** size) / 2 : 0;
    throw outOfRange(place, start, item, min, min + 256 ** size - 1);
  }
  return numbers;
}

export type NumberCheck = (value: unknown, path: string, at: number) => number | bigint;

export function integerIn(min: number, max: number): NumberCheck {
  return (value, path, at) => asInteger(value, min, max, path, at);
}

export function bigIntegerIn(min: bigint, max: bigint): NumberCheck {
  return (value, path, at) => asBigInteger(value, min, max, path, at);
}

/** Any list of numbers as a typed array. `stored` is their size, if that is not the array's. */
export function asNumbers<T extends NumericArray>(
  value: unknown,
  type: NumericArrayType<T>,
  check: NumberCheck,
  path: string,
  at: number,
  stored?: number,
): T {
  const list = asList(value, path, at);
  const size = stored ?? type.BYTES_PER_ELEMENT;
  if (list instanceof type && size === type.BYTES_PER_ELEMENT) return list;
  const numbers = new type(list.length);
  let i = 0;
  try {
    for (; i < list.length; i++) numbers[i] = check(list[i], "", at + i * size);
  } catch (error) {
    throw inside(error, path, i);
  }
  return numbers;
}

/** What `hex""` stands for. Making an array takes longer than writing a small record. */
export const NO_BYTES = /* @__PURE__ */ new Uint8Array(0);

/** For bytes that a caller gets, and may go on to detach. */
export function unshared(bytes: Uint8Array): Uint8Array {
  return bytes === NO_BYTES ? new Uint8Array(0) : bytes;
}

export function asBytes(value: unknown, path: string, at: number): Uint8Array {
  return value instanceof Uint8Array && (value.length > 0 || value === NO_BYTES)
    ? value
    : asIntegers<Uint8Array>(value, Uint8Array, path, at);
}

export function kindOf(union: unknown): unknown {
  return (union as { kind?: unknown } | null | undefined)?.kind;
}

export function badKind(path: string, at: number, union: unknown, kinds: string): Fault {
  const kind = kindOf(union);
  if (typeof kind !== "string")
    return wrongType(path, at, "an object with a kind and a value", union);
  const text = `the kind is ${shown(kind)}${AT}, but has to be ${kinds}`;
  return new Fault("mismatch", path, at, text);
}

/** The content of a union, which has to be of the `kind` that its tag selects. */
export function armValue(union: unknown, kind: string, path: string, at: number): unknown {
  if (kindOf(union) === kind) return (union as { value?: unknown }).value;
  throw badKind(path, at, union, `"${kind}" here`);
}

export function unexpected(path: string, at: number, condition: string): Fault {
  const text = `is given${AT}, but is stored only when ${condition}`;
  return new Fault("mismatch", path, at, text);
}

export function broken(path: string, at: number, condition: string): Fault {
  const text = `what is written${AT} would be read back otherwise, because of \`${condition}\``;
  return new Fault("mismatch", path, at, text);
}

/** Refuses entries of a record that the file would have no place for. */
export function expectOnly(
  record: object,
  keys: { has(key: string): boolean },
  path: string,
  at: number,
): void {
  const stray = Object.keys(record).find(
    (key) => !keys.has(key) && ownField(record, key) !== undefined,
  );
  if (stray !== undefined) {
    const text = `has ${shown(stray)}${AT}, which is not declared`;
    throw new Fault("mismatch", path, at, text);
  }
}

/** A count or size that the writer worked out, which has to fit where it is stored. */
export function asCount(
  count: unknown,
  min: number,
  max: number,
  path: string,
  at: number,
): number {
  if (typeof count !== "number" || (count >= min && count <= max))
    return asInteger(count, min, max, path, at);
  const text = `needs a count or size of ${count}${AT}, but its field holds ${min} to ${max}`;
  throw new Fault("range", path, at, text);
}

export function checkItems(
  list: unknown,
  path: string,
  check: (item: unknown, path: string) => unknown,
): unknown {
  const items = asList(list, path, 0);
  for (let i = 0; i < items.length; i++) check(items[i], `${path}[${i}]`);
  return list;
}
