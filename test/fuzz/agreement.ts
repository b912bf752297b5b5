import { deepStrictEqual, equal, ok } from "node:assert";

/** Compares a generated value with the oracle's, which has only bigints and plain arrays. */
export function expectAgreement(actual, expected, path = "") {
  if (typeof expected === "bigint")
    return equal(
      typeof actual === "number" && !Object.is(actual, -0) ? BigInt(actual) : actual,
      expected,
      `at ${path}: ${actual} is not ${expected}`,
    );
  if (typeof expected !== "object")
    return deepStrictEqual(actual, expected, `at ${path}: ${actual} is not ${expected}`);
  if ("near" in expected)
    return ok(
      Object.is(actual, expected.near) ||
        Math.abs(actual / expected.near - 1) < 2 ** -{ 16: 10, 32: 23, 64: 60 }[expected.bits],
      `at ${path}`,
    );
  deepStrictEqual(Object.keys(actual), Object.keys(expected), `the keys at ${path}`);
  for (const key of Object.keys(expected))
    expectAgreement(actual[key], expected[key], `${path}.${key}`);
}
