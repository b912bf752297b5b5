import { bigAbs } from "./arithmetic.js";
import { AT, Fault, shownData } from "./errors.js";

/** The nearest integer; a half goes away from zero. */
export function rounded(value: number): number {
  // The double just below a half: adding 0.5 would carry that very number up to 1.
  return Math.trunc(value + (value < 0 ? -0.49999999999999994 : 0.49999999999999994)) + 0;
}

/** Under a scale of 0, every stored number is read alike, so 0 will do. */
export function stepsIn(distance: number, step: number): number {
  return step === 0 && distance === 0 ? 0 : distance / step;
}

/** `stored`, if its field can hold it. `value` is what the caller gave for it. */
export function storable<T extends number | bigint>(
  stored: T,
  min: number | bigint,
  max: number | bigint,
  value: unknown,
  path: string,
  at: number,
): T {
  if (stored >= min && stored <= max) return stored;
  throw unstorable(
    path,
    at,
    value,
    `would be stored as ${stored}, but its field holds ${min} to ${max}`,
  );
}

/** The same for `steps` once rounded, where the field is from `min` ≤ 0 to `max` ≥ 0 within 32 signed bits. */
export function roundedToFit(
  steps: number,
  min: number,
  max: number,
  value: unknown,
  path: string,
  at: number,
): number {
  const pushed = steps + (steps < 0 ? -0.49999999999999994 : 0.49999999999999994);
  if (pushed > min - 1 && pushed < max + 1) return pushed | 0;
  return storable(rounded(steps), min, max, value, path, at);
}

export function unstorable(path: string, at: number, value: unknown, reason: string): Fault {
  return new Fault("range", path, at, `${shownData(value)}${AT} ${reason}`);
}

export function notKept(path: string, at: number, value: unknown, again: unknown): Fault {
  return unstorable(
    path,
    at,
    value,
    `cannot be stored: it would be read back as ${shownData(again)}`,
  );
}

/** A finite number as an exact fraction. */
export function fractionOf(value: number | bigint): [top: bigint, bottom: bigint] {
  let shift = 0;
  for (; typeof value === "number" && !Number.isInteger(value); shift++) value *= 2;
  return [BigInt(value), BigInt(1) << BigInt(shift)];
}

/** The double nearest to `top / bottom`, where `bottom` is positive. */
export function nearestQuotient(top: bigint, bottom: bigint): number {
  const size = bigAbs(top);
  const shift = 66 + bottom.toString(2).length - size.toString(2).length;
  const [a, b] = shift > 0 ? [size << BigInt(shift), bottom] : [size, bottom << BigInt(-shift)];
  // Far below the last bit, one more tells the rounding that something was left over.
  const digits = Number((a / b) | BigInt(a % b ? 1 : 0));
  return (top < 0 ? -digits : digits) / 2 ** (shift >> 1) / 2 ** (shift - (shift >> 1));
}

/** The double nearest to `(stored * times + plus) / over`, where doubles would round on the way. */
export function scaledExactly(
  stored: number | bigint,
  times: bigint,
  plus: bigint,
  over: bigint,
): number {
  if (!Number.isFinite(Number(stored))) return Number(stored) * Number(times);
  const [top, bottom] = fractionOf(stored);
  return nearestQuotient(top * times + plus * bottom, bottom * over);
}

/** The integer that `scaledExactly` brings nearest to `value`. */
export function unscaledExactly(
  value: number,
  times: bigint,
  plus: bigint,
  over: bigint,
  min: bigint,
  max: bigint,
  path: string,
  at: number,
): bigint {
  if (!Number.isFinite(value)) throw unstorable(path, at, value, "is not a finite number");
  const [top, bottom] = fractionOf(value);
  const [a, b] = [top * over - plus * bottom, times * bottom];
  const size = (bigAbs(a + a) + bigAbs(b)) / bigAbs(b + b);
  const stored = a < 0 !== b < 0 ? -size : size;
  // The last integers of a wide field may be read as a double that lies beyond them.
  const edge = stored < min ? min : max;
  const isEdge = (stored < min || stored > max) && scaledExactly(edge, times, plus, over) === value;
  return isEdge ? edge : storable(stored, min, max, value, path, at);
}
