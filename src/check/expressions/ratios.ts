import type { Expr, Ratio } from "../../model/model.js";
import { operandsOf } from "../../model/walk.js";
import { bitLength } from "./arithmetic.js";

function divisorOf(a: bigint, b: bigint): bigint {
  while (b !== 0n) [a, b] = [b, a % b];
  return a < 0n ? -a : a;
}

function ratio(top: bigint, bottom: bigint): Ratio | undefined {
  if (bottom === 0n || bitLength(top) + bitLength(bottom) > 8192) return undefined;
  const common = divisorOf(top, bottom) * (bottom < 0n ? -1n : 1n);
  return [top / common, bottom / common];
}

/** What a decimal literal such as `1e-7` says. */
export function ratioOfDigits(digits: string): Ratio | undefined {
  const [, whole, fraction = "", exponent = "0"] = /^(\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(digits)!;
  const shift = Number(exponent) - fraction.length;
  if (Math.abs(shift) > 1000) return undefined;
  const power = 10n ** BigInt(Math.abs(shift));
  return shift < 0
    ? ratio(BigInt(whole + fraction), power)
    : ratio(BigInt(whole + fraction) * power, 1n);
}

/** The exact value of `expr`, if it is made of constants alone. */
export function ratioOf(expr: Expr): Ratio | undefined {
  if (expr.kind === "constant")
    return typeof expr.constant === "bigint" ? [expr.constant, 1n] : expr.exact;
  if (expr.value.kind !== "float") return undefined;
  const [left, right] = operandsOf(expr).map(ratioOf);
  if (!left) return undefined;
  const [a, b] = left;
  if (expr.kind === "fit") return left;
  if (expr.kind === "unary") return [-a, b];
  if (!right) return undefined;
  const [c, d] = right;
  if (expr.kind === "call" && expr.name === "pow" && d === 1n && c >= -1000n && c <= 1000n)
    return c < 0n ? ratio(b ** -c, a ** -c) : ratio(a ** c, b ** c);
  if (expr.kind !== "binary") return undefined;
  const results: Record<string, Ratio> = {
    "+": [a * d + c * b, b * d],
    "-": [a * d - c * b, b * d],
    "*": [a * c, b * d],
    "/": [a * d, b * c],
  };
  const result = results[expr.operator];
  return result && ratio(...result);
}

/** `x * factor + offset` over one denominator. */
export function overOne(
  [a, b]: Ratio,
  [c, d]: Ratio,
): { times: bigint; plus: bigint; over: bigint } {
  const over = (b * d) / divisorOf(b, d);
  return { times: (a * over) / b, plus: (c * over) / d, over };
}
