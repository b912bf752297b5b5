import type { Conversion, Range, Value } from "./model.js";
import { most } from "./values.js";

export type Scale = Conversion & { kind: "scale" };
export type ExactScale = NonNullable<Scale["exact"]>;

export const magnitude = (number: bigint): bigint => (number < 0n ? -number : number);

export const isDouble = (number: bigint): boolean =>
  Number.isFinite(Number(number)) && BigInt(Number(number)) === number;

/** The largest `stored * times + plus`, without its sign. */
export function largestProduct({ min, max }: Range, { times, plus }: ExactScale): bigint {
  return most(-min, max) * magnitude(times) + magnitude(plus);
}

/** Whether doubles tell all the stored integers apart, with so much to spare that no rounding adds up to half a step. */
export function isExactScale({ exact }: Scale, stored: Value): boolean {
  return (
    exact !== undefined &&
    stored.kind === "int" &&
    largestProduct(stored, exact) < magnitude(exact.times) << 50n
  );
}
