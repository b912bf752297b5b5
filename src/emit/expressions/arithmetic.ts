import type { Expr, Range } from "../../model/model.js";
import {
  contains,
  integer,
  integerOfWidth,
  type IntValue,
  isSafe,
  SAFE,
} from "../../model/values.js";
import { integerConstant } from "../../model/walk.js";
import { numberLiteral } from "../code/constants.js";
import { type Js, js } from "../code/js.js";
import { infix } from "../code/operators.js";
import { inHolder } from "../common/scalars.js";
import { canFail } from "../code/statements.js";
import { rt } from "../module/helpers.js";
import type { ExprPrinter } from "./printer.js";

type Operation = Expr & { kind: "binary" };

const INT32 = integerOfWidth(32, true);
const UINT32 = integerOfWidth(32, false);

/** Integer arithmetic: with `number` where the ranges make that exact, otherwise with `bigint`. */
export function integerOperation(printer: ExprPrinter, expr: Operation): Js {
  const { operator } = expr;
  const [left, right, result] = [expr.left.value, expr.right.value, expr.value] as [
    IntValue,
    IntValue,
    IntValue,
  ];
  const fitsNumber =
    [left, right, result].every(isSafe) &&
    (!"&|^".includes(operator) || contains(INT32, result) || contains(UINT32, result)) &&
    !((operator === "<<" || operator === ">>") && right.max > 1000n);
  const holder = fitsNumber ? "number" : "bigint";
  const a = printer.as(expr.left, holder);
  let b = printer.as(expr.right, holder);
  if ("/%".includes(operator) && right.min <= 0n && right.max >= 0n)
    b = rt.divisor.call(b, printer.blame);
  if (fitsNumber) return withNumbers(expr, a, b, left, right, result);
  const roundsDown = left.min >= 0n && right.min >= 0n;
  const helper = roundsDown ? undefined : { "/": rt.bigQuotient, "%": rt.bigRemainder }[operator];
  const shift = operator === "<<" && canFail(b) ? rt.bigShiftedLeft : undefined;
  const code = (helper ?? shift)?.call(a, b) ?? infix(a, operator, b);
  return result.holder === "number" ? inHolder("number", code) : code;
}

function withNumbers(
  { operator, right: shift }: Operation,
  a: Js,
  b: Js,
  left: Range,
  right: Range,
  result: Range,
): Js {
  // Adding zero turns -0 into 0.
  const positiveZero = (code: Js): Js =>
    left.min < 0n || right.min < 0n ? js`(${code} + 0)` : code;
  const power = (): Js =>
    integerConstant(shift) !== undefined && right.max < 53n
      ? numberLiteral(1n << right.max)
      : js`(2 ** ${b})`;
  const plain = infix(a, operator, b);
  switch (operator) {
    case "*":
      return positiveZero(plain);
    case "/":
      return positiveZero(js`Math.floor(${plain})`);
    case "%":
      return left.min >= 0n && right.min >= 0n ? plain : rt.floorRemainder.call(a, b);
    case "<<":
      if (right.max >= 32n || !contains(INT32, result)) return js`(${a} * ${power()})`;
      return canFail(b) ? rt.shiftedLeft.call(a, b) : plain;
    case ">>":
      if (right.max < 32n && contains(INT32, left)) return plain;
      return right.max < 32n && contains(UINT32, left)
        ? js`(${a} >>> ${b})`
        : js`Math.floor(${a} / ${power()})`;
    case "&":
    case "|":
    case "^":
      return contains(INT32, result) ? plain : js`(${plain} >>> 0)`;
    default:
      return plain;
  }
}

/** `expr`, for a check against `range`. One step in doubles is exact, or else far enough out to fail that. */
export function toBeChecked(expr: Expr, range: Range): Expr {
  if (expr.kind !== "binary" || !"+-*".includes(expr.operator)) return expr;
  const isOneStep = [range, expr.left.value as IntValue, expr.right.value as IntValue].every(
    isSafe,
  );
  return isOneStep && !isSafe(expr.value as IntValue)
    ? { ...expr, value: integer(-SAFE, SAFE) }
    : expr;
}
