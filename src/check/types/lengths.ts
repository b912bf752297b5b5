import type { Count, Expr, Length, Placement, SizeOf, Type, WindowOf } from "../../model/model.js";
import { describe, isNumeric } from "../../model/values.js";
import { integerConstant, isLookAhead, looksAhead, partsOf } from "../../model/walk.js";
import type * as ast from "../../syntax/ast.js";
import { nativeSpelling } from "../../syntax/newcomers.js";
import { coerce, constantInteger } from "../expressions/coerce.js";
import { resolveKind, resolveMarker } from "../expressions/demands.js";
import { invalid, type Scope } from "../scope.js";
import { isPrimitive } from "./primitives.js";

export const LARGEST_CONSTANT_SIZE = 2 ** 32;

/** An expression that counts bytes or items. */
export function resolveAmount(syntax: ast.Expr, scope: Scope): Expr {
  const expr = resolveKind(syntax, "int", scope);
  if (expr.kind !== "constant") return expr;
  return constantInteger(
    expr,
    0,
    LARGEST_CONSTANT_SIZE,
    "a constant count, size or offset",
    scope,
  ) === undefined
    ? invalid(expr.span)
    : expr;
}

function resolveCount(syntax: ast.Expr, scope: Scope): Count {
  return {
    kind: "count",
    expr: resolveAmount(syntax, scope),
    literal: scope.literal(syntax).kind === "int",
  };
}

/** `[u16]` and `[n]` look alike: a name is a prefix's type unless it is a field. */
function resolveSize(syntax: ast.Expr, scope: Scope): SizeOf<Type> {
  const { span } = syntax;
  const name =
    syntax.kind === "call"
      ? syntax.name
      : syntax.kind === "name"
        ? { text: syntax.name, span }
        : undefined;
  const isField =
    syntax.kind === "name" && (scope.find(syntax.name) || scope.later?.has(syntax.name));
  if (
    !name ||
    isField ||
    ["const", "fn"].includes(scope.module.names.get(name.text)?.syntax.kind ?? "") ||
    !(isPrimitive(name.text) || scope.module.names.has(name.text) || nativeSpelling(name.text))
  ) {
    return resolveCount(syntax, scope);
  }
  const type = scope.type({
    kind: "named",
    name,
    args: syntax.kind === "call" ? syntax.args : undefined,
    span,
  });
  const isPlain = (part: Type): boolean =>
    part.kind === "match"
      ? part.arms.every((arm) => isPlain(arm.type))
      : isNumeric(part.value) && part.kind !== "framed" && part.kind !== "via";
  if (
    type.kind === "invalid" ||
    (isPlain(type) && (type.value.kind === "int" || type.kind === "match"))
  )
    return { kind: "prefix", type };
  return {
    kind: "prefix",
    type: scope.refuse(
      span,
      `a prefix is a plain integer, but \`${name.text}\` ${isPlain(type) || !isNumeric(type.value) ? `is ${describe(type.value)}` : "has a window, an offset or a codec"}`,
      "use a type like `u16` or `uleb128`",
    ),
  };
}

/** `item` is missing for bytes, strings and columns, which cannot stop on a condition. */
export function resolveLength(syntax: ast.Length, item: Type | undefined, scope: Scope): Length {
  const broken: Length = { kind: "count", expr: invalid(syntax.span), literal: false };
  switch (syntax.kind) {
    case "rest":
      return { kind: "rest" };
    case "unstated":
      scope.report.error(
        syntax.span,
        "an array needs a length",
        "write `[4]`, `[count]`, `[u16]` for a count prefix, or `[..]` for the rest",
      );
      return broken;
    case "count":
      return resolveSize(syntax.expr, scope);
    case "term":
      return resolveTerminator(syntax.expr, item, scope) ?? broken;
    case "until":
    case "while": {
      if (!item) {
        scope.report.error(
          syntax.span,
          `only an array can stop on \`${syntax.kind}\``,
          "use `[term …]`, or an array such as `u8[…]`",
        );
        return broken;
      }
      if (syntax.kind === "while") {
        const condition = resolveKind(syntax.expr, "bool", scope);
        if (
          partsOf(condition).some((part) => part.kind !== "variable" && isLookAhead(part)) ||
          condition.kind === "invalid"
        )
          return { kind: "while", condition };
        scope.report.error(
          condition.span,
          "this condition is the same for every item",
          "look ahead with `next`, `peek` or `remaining`, or test the item with `[until it…]`",
        );
        return broken;
      }
      const [inner, variable] = scope.withLocal("it", item.value, syntax.span);
      return { kind: "until", condition: resolveKind(syntax.expr, "bool", inner), item: variable };
    }
  }
}

function resolveTerminator(
  syntax: ast.Expr,
  item: Type | undefined,
  scope: Scope,
): Length | undefined {
  const isNumber = !["text", "hex"].includes(scope.literal(syntax).kind);
  const expr =
    isNumber && item && isNumeric(item.value) ? resolveKind(syntax, "int", scope) : undefined;
  if (expr?.kind === "constant")
    return coerce(expr, item!.value, scope).kind === "invalid"
      ? undefined
      : { kind: "termValue", constant: integerConstant(expr)! };
  const marker = resolveMarker(syntax, "a terminator", scope);
  return marker && { kind: "term", ...marker };
}

export function resolveFrame(
  syntax: ast.Window | ast.Placement,
  scope: Scope,
): WindowOf<Type> | Placement {
  const small = (expr: ast.Expr | undefined, min: number, max: number, what: string): number =>
    (expr && constantInteger(scope.expr(expr), min, max, what, scope)) ?? min;
  if (syntax.kind === "within") {
    const marker = syntax.term
      ? (resolveMarker(syntax.size, "a terminator", scope) ?? {
          bytes: [0],
          span: syntax.size.span,
        })
      : undefined;
    return {
      kind: "window",
      size: marker ? { kind: "term", ...marker } : resolveSize(syntax.size, scope),
      fillSpan: syntax.fill?.span,
      upto: syntax.upto,
      fill: small(syntax.fill, 0, 255, "a fill byte"),
    };
  }
  const offset = resolveAmount(syntax.offset, scope);
  const searched = looksAhead(offset);
  return {
    kind: "placement",
    offset,
    mode: syntax.mode,
    alignment: small(syntax.alignment, 1, 65536, "an alignment"),
    searched,
  };
}
