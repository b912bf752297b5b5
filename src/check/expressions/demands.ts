import { constant } from "../../model/constant.js";
import type { Expr, Value } from "../../model/model.js";
import { looksAhead } from "../../model/walk.js";
import type * as ast from "../../syntax/ast.js";
import type { Scope } from "../scope.js";
import { coerce, enumConstant, expectKind } from "./coerce.js";

// What a place in a spec may ask of the expression that stands there.

export function resolveKind(
  syntax: ast.Expr,
  kind: Parameters<typeof expectKind>[1],
  scope: Scope,
): Expr {
  return expectKind(scope.expr(syntax), kind, scope);
}

/** Resolves an expression that has to be of the type `target`. */
export function resolveAs(syntax: ast.Expr, target: Value, scope: Scope): Expr {
  if (target.kind === "bytes" && syntax.kind === "text") return constant(syntax.bytes, syntax.span);
  if (
    target.kind === "enum" &&
    syntax.kind === "name" &&
    !scope.find(syntax.name) &&
    !scope.later?.has(syntax.name)
  ) {
    return enumConstant(target.declaration, syntax.name, syntax.span, scope);
  }
  return coerce(scope.expr(syntax), target, scope);
}

/** Refuses look-ahead where the writer has to know the value. */
export function computable(expr: Expr, what: string, scope: Scope): Expr {
  if (!looksAhead(expr) || scope.declarations.readOnly) return expr;
  return scope.refuse(
    expr.span,
    `${what} cannot look ahead, because the writer has no input to look at`,
    "name it with `let` first; the caller then gives that value when writing",
  );
}

/** Refuses look-ahead in what is not worked out where it stands, with or without a writer. */
export function stationary(expr: Expr, what: string, scope: Scope): Expr {
  if (!looksAhead(expr) || !scope.declarations.readOnly) return computable(expr, what, scope);
  return scope.refuse(
    expr.span,
    `${what} cannot look ahead, because it may be worked out at another place`,
    "name it with `let` first",
  );
}

/** The bytes of a text or hex literal, of which there has to be at least one. */
export function literalBytes(literal: ast.Expr, scope: Scope): number[] | undefined {
  if ((literal.kind === "text" || literal.kind === "hex") && literal.bytes.length > 0)
    return literal.bytes;
  if (literal.kind !== "invalid")
    scope.report.error(
      literal.span,
      "expected at least one constant byte",
      'write them like `"RIFF"` or `hex"AA 44"`',
    );
  return undefined;
}
