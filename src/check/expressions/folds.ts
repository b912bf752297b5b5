import type { Span } from "../../diagnostics/report.js";
import { constant } from "../../model/constant.js";
import type { Expr, FoldName, LoopSource, Value } from "../../model/model.js";
import {
  computed,
  describe,
  integer,
  type IntValue,
  INVALID,
  isSafe,
  itemOf,
  least,
  most,
  SAFE,
  SIZE,
} from "../../model/values.js";
import { integerConstant, mentions, partsOf } from "../../model/walk.js";
import type * as ast from "../../syntax/ast.js";
import { invalid, type Scope } from "../scope.js";
import { expectKind, expectNumber } from "./coerce.js";
import { computable, resolveKind } from "./demands.js";
import { binary, describeExpr, isInvalid } from "./operators.js";

/** What a loop runs over, and the type of its variable. */
export function resolveSource(syntax: ast.Expr, scope: Scope): [LoopSource, Value] {
  const broken: [LoopSource, Value] = [{ kind: "list", list: invalid(syntax.span) }, INVALID];
  if (syntax.kind !== "range") {
    const list = computable(scope.expr(syntax), "the list of a `for`", scope);
    const item = itemOf(list.value);
    if (!item && list.value.kind !== "invalid")
      scope.report.error(
        list.span,
        `${describeExpr(list)} is ${describe(list.value)}, which has no items`,
        "loop over an array, or a range like `0..count`",
      );
    return item ? [{ kind: "list", list }, item] : broken;
  }
  if (!syntax.to) {
    scope.report.error(syntax.span, "this range has no end", "write it like `0..count`");
    return broken;
  }
  const bound = (part: ast.Expr): Expr =>
    computable(resolveKind(part, "int", scope), "the range of a `for`", scope);
  const from = syntax.from ? bound(syntax.from) : constant(0n, syntax.span);
  const to = bound(syntax.to);
  const count = integerConstant(from) === 0n ? to : binary("-", to, from, syntax.span, scope);
  if (from.value.kind !== "int" || to.value.kind !== "int" || count.value.kind !== "int")
    return broken;
  if (!isSafe(from.value)) {
    scope.report.error(
      from.span,
      "the start of a range has at most 53 bits",
      "count from 0, and add the start where it is used",
    );
    return broken;
  }
  const last = least(to.value.max, SAFE);
  return [
    { kind: "range", from, count: { kind: "count", expr: count, literal: false } },
    integer(from.value.min, most(from.value.min, last - 1n)),
  ];
}

function mostItems(source: LoopSource): bigint {
  if (source.kind === "range")
    return most(0n, least((source.count.expr.value as IntValue).max, SIZE.max));
  const { value } = source.list;
  return value.kind === "list" && value.length !== undefined ? BigInt(value.length) : SIZE.max;
}

function resultOf(name: FoldName, item: Value, source: LoopSource): Value {
  if (name === "list") return { kind: "list", item, container: "Array" };
  if (item.kind !== "int" || (name !== "sum" && name !== "product"))
    return name === "first" ? item : computed(item);
  if (name === "product") return integer(item.min < 0n ? -SAFE : 0n, SAFE);
  return integer(least(0n, item.min) * mostItems(source), most(0n, item.max) * mostItems(source));
}

/** `name(item for variable in source if filter)`, or with `list` the value of a `let … for`. */
export function resolveFold(
  name: FoldName,
  syntax: ast.Expr & { kind: "each" },
  span: Span,
  scope: Scope,
): Expr {
  const [source, each] = resolveSource(syntax.source, scope);
  const [inner, variable] = scope.withLocal(syntax.variable.text, each, syntax.variable.span);
  let item =
    name === "any" || name === "all"
      ? resolveKind(syntax.item, "bool", inner)
      : inner.expr(syntax.item);
  if (name === "join") item = expectKind(item, "bytes", scope);
  if (["sum", "product", "min", "max"].includes(name)) item = expectNumber(item, scope);
  const filter = syntax.filter && resolveKind(syntax.filter, "bool", inner);
  const repeated = [item, ...(filter ? [filter] : [])];
  if (each.kind === "invalid" || isInvalid(...repeated)) return invalid(span);
  const moving = repeated
    .flatMap(partsOf)
    .find((part) => part.kind === "peek" && mentions(part, variable));
  if (moving)
    return scope.refuse(
      moving.span,
      "`peek` cannot move with the variable of a loop",
      "read the bytes as a field, and loop over that",
    );
  return {
    kind: "fold",
    name,
    source,
    variable,
    item,
    filter,
    value: resultOf(name, item.value, source),
    span,
  };
}
