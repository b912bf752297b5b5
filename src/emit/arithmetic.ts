import type { Expr, Range } from "../model/model.js";
import { contains, integerOfWidth, type IntValue, isSafe } from "../model/values.js";
import { integerConstant } from "../model/walk.js";
import type { ExprPrinter } from "./expressions.js";

type Binary = Expr & { kind: "binary" };

const INT32 = integerOfWidth(32, true);
const UINT32 = integerOfWidth(32, false);

/** Integer arithmetic: with `number` where the ranges make that exact, otherwise with `bigint`. */
export function integerOperation(printer: ExprPrinter, expr: Binary): string {
  const [left, right, result] = [expr.left.value, expr.right.value, expr.value] as [
    IntValue,
    IntValue,
    IntValue,
  ];
  const isBitwise = "&|^".includes(expr.operator);
  const fitsNumber =
    [left, right, result].every(isSafe) &&
    (!isBitwise || contains(INT32, result) || contains(UINT32, result)) &&
    !(/<<|>>/.test(expr.operator) && right.max > 1000n);
  const holder = fitsNumber ? "number" : "bigint";
  const a = printer.as(expr.left, holder);
  let b = printer.as(expr.right, holder);
  if ("/%".includes(expr.operator) && right.min <= 0n && right.max >= 0n)
    b = `divisor(${b}, ${printer.blame})`;
  if (fitsNumber) return withNumbers(expr, a, b, left, right, result);
  const roundsDown = left.min >= 0n && right.min >= 0n;
  const helper = roundsDown
    ? undefined
    : { "/": "bigQuotient", "%": "bigRemainder" }[expr.operator];
  const code = helper ? `${helper}(${a}, ${b})` : `(${a} ${expr.operator} ${b})`;
  return result.holder === "number" ? `Number(${code})` : code;
}

function withNumbers(
  { operator, right: shift }: Binary,
  a: string,
  b: string,
  left: Range,
  right: Range,
  result: Range,
): string {
  // Adding zero turns -0 into 0.
  const positiveZero = (code: string): string =>
    left.min < 0n || right.min < 0n ? `(${code} + 0)` : code;
  const power = (): string =>
    integerConstant(shift) !== undefined && right.max < 53n
      ? String(1n << right.max)
      : `(2 ** ${b})`;
  switch (operator) {
    case "*":
      return positiveZero(`(${a} * ${b})`);
    case "/":
      return positiveZero(`Math.floor(${a} / ${b})`);
    case "%":
      return left.min >= 0n && right.min >= 0n ? `(${a} % ${b})` : `floorRemainder(${a}, ${b})`;
    case "<<":
      return right.max < 32n && contains(INT32, result) ? `(${a} << ${b})` : `(${a} * ${power()})`;
    case ">>":
      if (right.max < 32n && contains(INT32, left)) return `(${a} >> ${b})`;
      return right.max < 32n && contains(UINT32, left)
        ? `(${a} >>> ${b})`
        : `Math.floor(${a} / ${power()})`;
    case "&":
    case "|":
    case "^":
      return contains(INT32, result)
        ? `(${a} ${operator} ${b})`
        : `((${a} ${operator} ${b}) >>> 0)`;
    default:
      return `(${a} ${operator} ${b})`;
  }
}
