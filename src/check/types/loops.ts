import { constant } from "../../model/constant.js";
import { listOf } from "../../model/containers.js";
import type { Expr, Type, Value } from "../../model/model.js";
import { describe, integer, INVALID, isSafe, itemOf, most, SAFE } from "../../model/values.js";
import { integerConstant } from "../../model/walk.js";
import type * as ast from "../../syntax/ast.js";
import { computable, resolveKind, stationary } from "../expressions/demands.js";
import { binary, describeExpr } from "../expressions/operators.js";
import { invalid, type Scope } from "../scope.js";

type For = Type & { kind: "for" };

export function resolveFor(
  syntax: ast.Type & { kind: "for" },
  scope: Scope,
  inColumns: boolean,
): Type {
  const { span } = syntax;
  const [source, each] = resolveSource(syntax.source, scope);
  const [inner, variable] = scope.withLocal(syntax.variable.text, each, syntax.variable.span);
  const item = inner.type(syntax.item, inColumns);
  let key = syntax.key && stationary(inner.expr(syntax.key), "a key", scope);
  if (key && !["string", "int", "enum", "invalid"].includes(key.value.kind)) {
    key = scope.refuse(
      key.span,
      `a key cannot be ${describe(key.value)}`,
      "use text, an integer or an enum",
    );
  }
  if (each.kind === "invalid" || item.value.kind === "invalid") return invalid(span);
  return {
    kind: "for",
    item,
    variable,
    source,
    key,
    value: key ? { kind: "record", item: item.value } : listOf(item),
    span,
  };
}

/** The value of `let name = item for variable in list`. */
export function resolveEach(
  syntax: ast.Expr,
  name: ast.Word,
  listSyntax: ast.Expr,
  scope: Scope,
): Expr {
  const [source, each] = resolveSource(listSyntax, scope);
  const [inner, variable] = scope.withLocal(name.text, each, name.span);
  const item = inner.expr(syntax);
  if (source.kind !== "list" || each.kind === "invalid" || item.value.kind === "invalid")
    return invalid(syntax.span);
  return {
    kind: "each",
    list: source.list,
    variable,
    item,
    value: { kind: "list", item: item.value, container: "Array" },
    span: syntax.span,
  };
}

function resolveSource(syntax: ast.Expr, scope: Scope): [For["source"], Value] {
  const broken: [For["source"], Value] = [{ kind: "list", list: invalid(syntax.span) }, INVALID];
  if (syntax.kind !== "range") {
    const list = computable(scope.expr(syntax), "the list of a `for`", scope);
    const item = itemOf(list.value);
    if (!item && list.value.kind !== "invalid") {
      scope.report.error(
        list.span,
        `${describeExpr(list)} is ${describe(list.value)}, which has no items`,
        "loop over an array, or a range like `0..count`",
      );
    }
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
  const last = to.value.max > SAFE ? SAFE : to.value.max;
  return [
    { kind: "range", from, count: { kind: "count", expr: count, literal: false } },
    integer(from.value.min, most(from.value.min, last - 1n)),
  ];
}
