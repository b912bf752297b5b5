import type { Span } from "../../diagnostics/report.js";
import { constant } from "../../model/constant.js";
import type { Expr, Value } from "../../model/model.js";
import {
  BOOL,
  computed,
  contains,
  describe,
  describeBoth,
  FLOAT,
  integer,
  integerOfWidth,
  type IntValue,
  isNumeric,
  merge,
  signature,
  STRING,
} from "../../model/values.js";
import { integerConstant, mayBeAbsent } from "../../model/walk.js";
import { nearestHalf } from "../../runtime/floats.js";
import { sourceText } from "../../syntax/spelling.js";
import { invalid, type Scope } from "../scope.js";
import {
  bitLength,
  COMPARISONS,
  INTEGER_OPERATIONS,
  LONGEST_SHIFT,
  resultRange,
} from "./arithmetic.js";
import { asNumber, coerce, expectKind } from "./coerce.js";

const WIDEST_RESULT = 8192;

export const isInvalid = (...exprs: Expr[]): boolean =>
  exprs.some((expr) => expr.value.kind === "invalid");

export function unary(operator: string, written: Expr, span: Span, scope: Scope): Expr {
  const isFloat = operator === "-" && written.value.kind === "float";
  const operand = isFloat ? written : expectKind(written, operator === "!" ? "bool" : "int", scope);
  if (isInvalid(operand)) return invalid(span);
  if (operand.kind === "constant") {
    if (operand.exact)
      return {
        ...operand,
        constant: -operand.constant,
        exact: [-operand.exact[0], operand.exact[1]],
        span,
      };
    const value = operand.constant as bigint;
    return constant(operator === "!" ? !value : operator === "-" ? -value : ~value, span);
  }
  if (operand.kind === "binary" && (operand.operator === "==" || operand.operator === "!=")) {
    return { ...operand, operator: operand.operator === "==" ? "!=" : "==", span };
  }
  if (operand.value.kind !== "int")
    return { kind: "unary", operator, operand, value: isFloat ? FLOAT : BOOL, span };
  // As a subtraction it is exact at any width, and never gives a negative zero.
  return binary("-", constant(operator === "-" ? 0n : -1n, span), operand, span, scope);
}

export function binary(operator: string, left: Expr, right: Expr, span: Span, scope: Scope): Expr {
  if (isInvalid(left, right)) return invalid(span);
  if (operator === "&&" || operator === "||") return logical(operator, left, right, span, scope);
  if (operator === "??") return fallback(left, right, span, scope);
  if (operator in COMPARISONS) return comparison(operator, left, right, span, scope);
  if (operator === "+" && left.value.kind === "string" && right.value.kind === "string") {
    return { kind: "binary", operator, left, right, value: STRING, span };
  }
  [left, right] = [asNumber(left), asNumber(right)];
  const hasFloat = left.value.kind === "float" || right.value.kind === "float";
  if (hasFloat && "+-*/%".includes(operator) && isNumeric(left.value) && isNumeric(right.value)) {
    return { kind: "binary", operator, left, right, value: FLOAT, span };
  }
  [left, right] = [expectKind(left, "int", scope), expectKind(right, "int", scope)];
  if (operator === "<<" || operator === ">>")
    right = coerce(right, integer(0n, LONGEST_SHIFT), scope);
  if (isInvalid(left, right)) return invalid(span);
  const divisor = right.value as IntValue;
  if ("/%".includes(operator) && divisor.min === 0n && divisor.max === 0n)
    return scope.refuse(span, "this divides by zero", "change the divisor");
  const { min, max } = resultRange(operator, left.value as IntValue, divisor);
  if (Math.max(bitLength(min), bitLength(max)) > WIDEST_RESULT) {
    return scope.refuse(
      span,
      `this can need more than ${WIDEST_RESULT} bits`,
      "bound the operands with `%`, `&` or `min`",
    );
  }
  const [a, b] = [integerConstant(left), integerConstant(right)];
  if (a !== undefined && b !== undefined)
    return constant(INTEGER_OPERATIONS[operator]!(a, b), span);
  const value = integer(min, max);
  const modulus = modulusOf(operator, left, b);
  if (modulus && left.kind === "fold")
    return { ...left, modulus, value: integer(0n, modulus - 1n), span };
  return { kind: "binary", operator, left, right, value, span };
}

/** `sum(…) % m` and `sum(…) & mask` can drop the rest as they go, and so stay within a double. */
function modulusOf(operator: string, left: Expr, right: bigint | undefined): bigint | undefined {
  if (left.kind !== "fold" || left.name !== "sum" || left.modulus || right === undefined)
    return undefined;
  const modulus =
    operator === "%" ? right : operator === "&" && (right & (right + 1n)) === 0n ? right + 1n : 0n;
  const half = integerOfWidth(52, true);
  return modulus > 0n && modulus <= half.max && contains(half, left.item.value as IntValue)
    ? modulus
    : undefined;
}

function logical(operator: string, left: Expr, right: Expr, span: Span, scope: Scope): Expr {
  [left, right] = [expectKind(left, "bool", scope), expectKind(right, "bool", scope)];
  if (isInvalid(left, right)) return invalid(span);
  const decisive = operator === "||";
  if (left.kind === "constant") return left.constant === decisive ? left : right;
  if (right.kind === "constant") return right.constant === decisive ? right : left;
  return { kind: "binary", operator, left, right, value: BOOL, span };
}

function comparison(operator: string, left: Expr, right: Expr, span: Span, scope: Scope): Expr {
  const isEquality = operator === "==" || operator === "!=";
  if (left.value.kind === "enum" && right.value.kind === "string")
    right = coerce(right, left.value, scope);
  if (right.value.kind === "enum" && left.value.kind === "string")
    left = coerce(left, right.value, scope);
  if (isInvalid(left, right)) return invalid(span);
  if (!isEquality || isNumeric(left.value) || isNumeric(right.value))
    [left, right] = [asNumber(left), asNumber(right)];
  [left, right] = [inWidthOf(right.value, left), inWidthOf(left.value, right)];
  const areNumbers = isNumeric(left.value) && isNumeric(right.value);
  const areAlike =
    signature(left.value) === signature(right.value) &&
    ["bool", "string", "bytes", "enum"].includes(left.value.kind);
  if (!areNumbers && !(isEquality && areAlike)) {
    const hint = [left, right].some((side) => side.value.kind === "bytes")
      ? 'compare bytes with `hex"…"`, and text with `"…"`'
      : "numbers can be ordered; text, bytes, enums and flags can be tested with `==` against their own kind";
    return scope.refuse(
      span,
      `\`${operator}\` cannot compare ${describe(left.value)} with ${describe(right.value)}`,
      hint,
    );
  }
  if (left.kind === "constant" && right.kind === "constant") {
    const comparable = ({
      constant: value,
    }: typeof left & { kind: "constant" }): bigint | number | string | boolean =>
      Array.isArray(value) ? value.join() : value;
    return constant(COMPARISONS[operator]!(comparable(left), comparable(right)), span);
  }
  return { kind: "binary", operator, left, right, value: BOOL, span };
}

/** A literal that is compared with a narrow float stands for the nearest such float, as it was stored. */
function inWidthOf(other: Value, expr: Expr): Expr {
  if (other.kind !== "float" || !other.bits || expr.kind !== "constant" || !isNumeric(expr.value))
    return expr;
  const nearest = (other.bits === 32 ? Math.fround : nearestHalf)(Number(expr.constant));
  const isNew = Number.isFinite(nearest) && nearest !== Number(expr.constant) && nearest !== 0;
  return isNew ? { kind: "constant", constant: nearest, value: FLOAT, span: expr.span } : expr;
}

/** The type of a result that is one of two expressions. */
function common(a: Expr, b: Expr, span: Span, scope: Scope): Value {
  const value = merge([a.value, b.value]);
  if (value.kind === "either") {
    const [one, other] = describeBoth(a.value, b.value);
    return scope.refuse(
      span,
      `one side is ${one} and the other ${other}`,
      "give both the same type",
    ).value;
  }
  return computed(value);
}

export function choice(test: Expr, then: Expr, otherwise: Expr, span: Span, scope: Scope): Expr {
  const condition = expectKind(test, "bool", scope);
  const value = common(then, otherwise, span, scope);
  if (scope.folds && condition.kind === "constant") {
    const taken = condition.constant ? then : otherwise;
    if (taken.value.kind === value.kind || value.kind === "invalid") return taken;
  }
  if (isInvalid(condition) || value.kind === "invalid") return invalid(span);
  if (
    value.kind === "bool" &&
    then.kind === "constant" &&
    otherwise.kind === "constant" &&
    then.constant !== otherwise.constant
  ) {
    return then.constant ? condition : unary("!", condition, span, scope);
  }
  return { kind: "choice", condition, then, otherwise, value, span };
}

function fallback(left: Expr, right: Expr, span: Span, scope: Scope): Expr {
  // An alias may be given an argument that is always there.
  if (left.kind === "binary" && left.operator === "??" && mayBeAbsent(left.right))
    return fallback(left.left, fallback(left.right, right, span, scope), span, scope);
  if (!mayBeAbsent(left)) return left;
  const value = common(
    left,
    left.value.kind === "enum" ? (right = coerce(right, left.value, scope)) : right,
    span,
    scope,
  );
  return value.kind === "invalid"
    ? invalid(span)
    : { kind: "binary", operator: "??", left, right, value, span };
}

export function describeExpr(expr: Expr): string {
  return `\`${sourceText(expr.span)}\``;
}
