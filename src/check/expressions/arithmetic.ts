import type { Range } from "../../model/model.js";
import { least, most } from "../../model/values.js";

/** Shifts further than this are refused, so that no expression can exhaust memory. */
export const LONGEST_SHIFT = 1024n;

export function bitLength(value: bigint): number {
  const magnitude = value < 0n ? ~value : value;
  return magnitude === 0n ? 0 : magnitude.toString(2).length;
}

function floorDivide(a: bigint, b: bigint): bigint {
  return a / b - (a % b !== 0n && a < 0n !== b < 0n ? 1n : 0n);
}

export const INTEGER_OPERATIONS: Record<string, (a: bigint, b: bigint) => bigint> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": floorDivide,
  "%": (a, b) => a - floorDivide(a, b) * b,
  "<<": (a, b) => a << b,
  ">>": (a, b) => a >> b,
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
};

type Comparable = bigint | number | string | boolean;

export const COMPARISONS: Record<string, (a: Comparable, b: Comparable) => boolean> = {
  // Loose, because it compares a bigint with a number by value.
  "==": (a, b) => a == b,
  "!=": (a, b) => a != b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

/** Bounds `a operator b`. A divisor is not always zero, and a shift is within its limits. */
export function resultRange(operator: string, a: Range, b: Range): Range {
  const corners = (rights: bigint[]): Range => {
    const results = [a.min, a.max].flatMap((left) =>
      rights.map((right) => INTEGER_OPERATIONS[operator]!(left, right)),
    );
    return { min: least(...results), max: most(...results) };
  };
  switch (operator) {
    case "/":
      return corners(
        [b.min, b.max, -1n, 1n].filter((right) => right !== 0n && right >= b.min && right <= b.max),
      );
    case "%":
      return { min: least(0n, b.min + 1n), max: most(0n, b.max - 1n) };
    case "&":
    case "|":
    case "^": {
      const nonNegative = [a, b].filter((range) => range.min >= 0n);
      if (operator === "&" && nonNegative.length > 0)
        return { min: 0n, max: least(...nonNegative.map((range) => range.max)) };
      const limit = 1n << BigInt(Math.max(...[a.min, a.max, b.min, b.max].map(bitLength)));
      return { min: nonNegative.length === 2 ? 0n : -limit, max: limit - 1n };
    }
    default:
      return corners([b.min, b.max]);
  }
}
