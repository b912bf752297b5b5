import { AT, Fault, outOfRange, shown } from "./errors.js";

export function fitted<T extends number | bigint>(
  value: T,
  min: number | bigint,
  max: number | bigint,
  path: string,
  at: number,
): T {
  if (value >= min && value <= max) return value;
  throw outOfRange(path, at, value, min, max);
}

export function wholeCount(count: number, path: string, at: number): number {
  if (count >= 0 && Number.isInteger(count)) return count;
  const text = `a count or size of ${count}${AT} is impossible`;
  throw new Fault("range", path, at, text);
}

export function divisor<T extends number | bigint>(value: T, path: string, at: number): T {
  if (Number(value) !== 0) return value;
  throw new Fault("range", path, at, "division by zero");
}

export function floorRemainder(a: number, b: number): number {
  const rest = a % b;
  return rest !== 0 && rest < 0 !== b < 0 ? rest + b : rest + 0;
}

export function bigRemainder(a: bigint, b: bigint): bigint {
  const rest = a % b;
  return rest && rest < 0 !== b < 0 ? rest + b : rest;
}

export function bigQuotient(a: bigint, b: bigint): bigint {
  return (a - bigRemainder(a, b)) / b;
}

export function bigMin(...values: bigint[]): bigint {
  return values.reduce((a, b) => (a < b ? a : b));
}

export function bigMax(...values: bigint[]): bigint {
  return values.reduce((a, b) => (a > b ? a : b));
}

export function bigAbs(value: bigint): bigint {
  return value < 0 ? -value : value;
}

export function isPresent(value: unknown): boolean {
  return value !== undefined;
}

export function present<T>(value: T | undefined, name: string, path: string, at: number): T {
  if (value !== undefined) return value;
  const text = `needs \`${name}\`${AT}, which is absent`;
  throw new Fault("mismatch", path, at, text);
}

export function itemIn<T>(list: ArrayLike<T>, index: number, path: string, at: number): T {
  return list[fitted(index, 0, list.length - 1, path, at)]!;
}

export function armOf<T>(
  union: { kind: string; value?: unknown },
  kind: string,
  path: string,
  at: number,
): T {
  if (union.kind === kind) return union.value as T;
  const text = `needs a "${kind}"${AT}, but the kind is "${union.kind}"`;
  throw new Fault("mismatch", path, at, text);
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}

export function sumOf(list: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < list.length; i++) sum += list[i]!;
  return sum;
}

export function bigSumOf(list: ArrayLike<number | bigint>): bigint {
  let sum = BigInt(0);
  for (let i = 0; i < list.length; i++) sum += BigInt(list[i]!);
  return sum;
}

/** A zero stays, even after a product has overflowed. */
export function timesWhole(a: number, b: number): number {
  return a === 0 || b === 0 ? 0 : a * b;
}

export function wholeProduct(product: number, path: string, at: number): number {
  if (Number.isSafeInteger(product)) return product;
  throw new Fault("range", path, at, `the product${AT} has more than 53 bits`);
}

export function productOf(list: ArrayLike<number | bigint>, path: string, at: number): number {
  return wholeProduct(Array.from(list, Number).reduce(timesWhole, 1), path, at);
}

/** A new key of a record. */
export function freshKey(key: string, isTaken: boolean, path: string, at: number): string {
  if (!isTaken) return key;
  throw new Fault("mismatch", path, at, `the name ${shown(key)} comes twice`);
}

/** The next position that is a multiple of `unit` from `base`. */
export function aligned(at: number, base: number, unit: number): number {
  return base + Math.ceil((at - base) / unit) * unit;
}

/** TypeScript misreads `a << f<T>(b)`, so a shift by anything with a call in it goes through these. */
export function shiftedLeft(value: number, bits: number): number {
  return value << bits;
}

export function bigShiftedLeft(value: bigint, bits: bigint): bigint {
  return value << bits;
}
