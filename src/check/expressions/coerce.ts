import type { Span } from "../../diagnostics/report.js";
import { chooseFrom } from "../../diagnostics/suggest.js";
import { constant } from "../../model/constant.js";
import type { Enum, Expr, Value } from "../../model/model.js";
import {
  contains,
  describe,
  describeBoth,
  FLOAT,
  integer,
  type IntValue,
  isNumeric,
  isSafe,
  itemOf,
  least,
  most,
  SAFE,
  signature,
} from "../../model/values.js";
import { integerConstant } from "../../model/walk.js";
import { sourceText } from "../../syntax/spelling.js";
import { invalid, type Scope } from "../scope.js";
import { ratioOf } from "./ratios.js";

export function enumConstant(declaration: Enum, name: string, span: Span, scope: Scope): Expr {
  const names = declaration.items.map((item) => item.name);
  if (!names.includes(name))
    return scope.refuse(
      span,
      `\`${declaration.name}\` has no \`${name}\``,
      chooseFrom(name, names),
    );
  return { kind: "constant", constant: name, value: { kind: "enum", declaration }, span };
}

/** An enum stands for its number wherever a number is needed. */
export function asNumber(expr: Expr): Expr {
  if (expr.value.kind !== "enum") return expr;
  const { base, items } = expr.value.declaration;
  if (base?.value.kind !== "int") return expr;
  if (expr.kind !== "constant")
    return {
      kind: "call",
      name: "ordinal",
      args: [expr],
      value: { ...base.value, alias: undefined },
      span: expr.span,
    };
  return constant(
    items.find((item) => item.name === expr.constant)?.number ?? expr.constant,
    expr.span,
  );
}

/** Where an integer is needed, a power of integers is one, and `round` and `floor` may be as wide as it. */
function asWhole(expr: Expr, target: IntValue): Expr {
  if (expr.kind !== "call") return expr;
  const { name, args, span } = expr;
  const isWholePower =
    name === "pow" &&
    args.every(({ value }, index) => value.kind === "int" && (index === 0 || value.min >= 0n));
  if (isWholePower) {
    const [exact] = ratioOf(expr) ?? [];
    const isPositive = (args[0]!.value as IntValue).min >= 0n;
    return exact === undefined
      ? {
          kind: "call",
          name: "round",
          args: [expr],
          value: integer(isPositive ? 0n : -SAFE, SAFE),
          span,
        }
      : constant(exact, span);
  }
  return (name === "round" || name === "floor") &&
    args[0]!.value.kind === "float" &&
    !isSafe(target)
    ? { ...expr, value: integer(target.min, target.max) }
    : expr;
}

export function expectNumber(written: Expr, scope: Scope): Expr {
  return written.value.kind === "float" ? written : expectKind(written, "int", scope);
}

export function expectKind(
  expr: Expr,
  kind: "int" | "bool" | "string" | "bytes",
  scope: Scope,
): Expr {
  if (kind === "int") expr = asWhole(asNumber(expr), integer(-SAFE, SAFE));
  if (expr.value.kind === kind || expr.value.kind === "invalid") return expr;
  const wanted = describe(kind === "int" ? integer(0n, 0n) : { kind });
  const hints = {
    bool:
      expr.value.kind === "int"
        ? `compare it: \`${sourceText(expr.span)} != 0\``
        : "compare it with something",
    int:
      expr.value.kind === "bool"
        ? `choose numbers: \`${sourceText(expr.span)} ? 1 : 0\``
        : itemOf(expr.value) || expr.value.kind === "string"
          ? "`len(…)` gives its length"
          : "use an integer field; `/` between integers rounds down",
    bytes: "`raw(…)` gives the bytes of members",
    string: "a record takes its key as text, in double quotes",
  };
  return scope.refuse(
    expr.span,
    `expected ${wanted}, but this is ${describe(expr.value)}`,
    hints[kind],
  );
}

export function constantInteger(
  expr: Expr,
  min: number,
  max: number,
  what: string,
  scope: Scope,
): number | undefined {
  const number = integerConstant(expr);
  if (number !== undefined && number >= min && number <= max) return Number(number);
  if (expr.value.kind !== "invalid")
    scope.report.error(
      expr.span,
      `${what} is a number from ${min} to ${max}`,
      "write it as a constant in that range",
    );
  return undefined;
}

/** Makes `expr` a value of the type `target`, with a run-time check where it may not fit. */
export function coerce(expr: Expr, target: Value, scope: Scope): Expr {
  if (expr.value.kind === "invalid" || target.kind === "invalid") return invalid(expr.span);
  if (isNumeric(target)) expr = asNumber(expr);
  if (target.kind === "int") expr = asWhole(expr, target);
  const { value, span } = expr;
  const wanted = { ...target, alias: undefined };
  if (wanted.kind === "int" && value.kind === "int") {
    if (value.min > wanted.max || value.max < wanted.min) {
      return scope.refuse(
        span,
        `\`${sourceText(span)}\` never fits in ${wanted.min} to ${wanted.max}`,
        "use a wider type, or a value in that range",
      );
    }
    const narrowed = {
      ...wanted,
      min: most(wanted.min, value.min),
      max: least(wanted.max, value.max),
    };
    if (expr.kind === "constant") return { ...expr, value: narrowed };
    const fits =
      contains(wanted, value) && (wanted.holder === value.holder || wanted.holder === "mixed");
    return fits ? expr : { kind: "fit", operand: expr, value: narrowed, span };
  }
  if (wanted.kind === "float" && isNumeric(value)) {
    return value.kind === "float" && value.holder === "number"
      ? expr
      : { kind: "fit", operand: expr, value: FLOAT, span };
  }
  if (wanted.kind === "enum" && expr.kind === "constant") {
    if (value.kind === "string")
      return enumConstant(wanted.declaration, expr.constant as string, span, scope);
    const listed = wanted.declaration.items.find((item) => item.number === expr.constant);
    if (listed) return enumConstant(wanted.declaration, listed.name, span, scope);
    const { open, base } = wanted.declaration;
    if (value.kind === "int" && open && base?.value.kind === "int" && contains(base.value, value))
      return { ...expr, value: wanted };
  }
  if (isAssignable(value, wanted)) return expr;
  const [expected, found] = describeBoth(target, value);
  return scope.refuse(
    span,
    `expected ${expected}, but this is ${found}`,
    target.kind === "list" && itemOf(value)
      ? "the items must be of the same type, or fit in it"
      : target.kind === "int" && value.kind === "float"
        ? "`round(…)` or `floor(…)` makes an integer of it"
        : "change the value, or the type that it is given to",
  );
}

function isAssignable(value: Value, target: Value): boolean {
  if (target.kind === "int")
    return value.kind === "int" && value.holder === target.holder && contains(target, value);
  if (target.kind === "list" && target.container === "ArrayLike") {
    const item = itemOf(value);
    return item !== undefined && isAssignable(item, target.item);
  }
  return signature(value) === signature(target);
}
