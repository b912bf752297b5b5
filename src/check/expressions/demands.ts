import { plural, type Span } from "../../diagnostics/report.js";
import { constant } from "../../model/constant.js";
import type { Expr, Marker, Value, Variable } from "../../model/model.js";
import { integerConstant, looksAhead } from "../../model/walk.js";
import type * as ast from "../../syntax/ast.js";
import { isHexadecimal, sourceText } from "../../syntax/spelling.js";
import { invalid, type Scope } from "../scope.js";
import { coerce, constantInteger, enumConstant, expectKind } from "./coerce.js";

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
  const literal = scope.literal(syntax);
  if (target.kind === "bytes" && literal.kind === "text")
    return constant(literal.bytes, syntax.span);
  if (
    target.kind === "enum" &&
    syntax.kind === "name" &&
    !scope.find(syntax.name) &&
    !scope.later?.has(syntax.name) &&
    scope.module.names.get(syntax.name)?.syntax.kind !== "const"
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
export function literalBytes(syntax: ast.Expr, scope: Scope): number[] | undefined {
  const literal = scope.literal(syntax);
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

export function resolveArguments(
  { name, args = [], span }: { name: ast.Word; args?: ast.Expr[]; span: Span },
  parameters: Variable[],
  scope: Scope,
): Expr[] {
  if (args.length !== parameters.length) {
    const usage =
      parameters.length > 0
        ? `${name.text}(${parameters.map((parameter) => parameter.name).join(", ")})`
        : name.text;
    scope.report.error(
      span,
      `\`${name.text}\` takes ${plural(parameters.length, "argument")}, not ${args.length}`,
      `write \`${usage}\``,
    );
    return parameters.map(() => invalid(span));
  }
  return args.map((argument, index) => resolveAs(argument, parameters[index]!.value, scope));
}

/** A terminator or padding: text, bytes, or the number of one byte. */
export function resolveMarker(syntax: ast.Expr, what: string, scope: Scope): Marker | undefined {
  const { span } = syntax;
  const literal = scope.literal(syntax);
  if (literal.kind === "text" || literal.kind === "hex") {
    const bytes = literalBytes(literal, scope);
    return bytes && { bytes, text: literal.kind === "text" ? literal.value : undefined, span };
  }
  const byte = constantInteger(resolveKind(syntax, "int", scope), 0, 255, `${what} here`, scope);
  return byte === undefined
    ? undefined
    : { bytes: [byte], text: String.fromCharCode(byte), isNumber: true, span };
}

/** Warns if `syntax`, which goes into a float, is a division of integers that may leave a remainder. */
export function warnOfLostFraction(syntax: ast.Expr, scope: Scope): void {
  if (syntax.kind !== "binary" || syntax.operator !== "/" || scope.isTrial) return;
  const [left, right] = [scope.expr(syntax.left), scope.expr(syntax.right)];
  const [a, b] = [integerConstant(left), integerConstant(right)];
  if (
    left.value.kind !== "int" ||
    right.value.kind !== "int" ||
    (a !== undefined && b && a % b === 0n)
  )
    return;
  const [top, bottom, whole] = [syntax.left, syntax.right, syntax].map(({ span }) =>
    sourceText(span),
  );
  const exact =
    syntax.right.kind === "int" && !isHexadecimal(syntax.right.span)
      ? `${top} / ${bottom}.0`
      : `1.0 * ${whole}`;
  scope.report.warn(
    syntax.span,
    `\`${whole}\` divides integers, so it rounds down before it becomes a float`,
    `write \`${exact}\`, or \`floor(${whole})\` if that is meant`,
  );
}

/** The message of a `refuse`. */
export function reasonOf(syntax: ast.Expr): string {
  return syntax.kind === "text" ? syntax.value : "";
}
