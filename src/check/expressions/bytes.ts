import type { Span } from "../../diagnostics/report.js";
import { constant } from "../../model/constant.js";
import type { Expr } from "../../model/model.js";
import { BYTES } from "../../model/values.js";
import type * as ast from "../../syntax/ast.js";
import { sourceText } from "../../syntax/spelling.js";
import { invalid, type Scope } from "../scope.js";
import { coerce } from "./coerce.js";
import { resolveAs, resolveKind } from "./demands.js";
import { isInvalid } from "./operators.js";

/** `a ++ b`, with a chain of them as one list of parts. */
export function resolveJoin(
  { left, right, span }: ast.Expr & { kind: "binary" },
  scope: Scope,
): Expr {
  const sides = [left, right].map((side) => {
    const literal = scope.literal(side);
    return literal.kind === "text"
      ? constant(literal.bytes, side.span)
      : resolveKind(side, "bytes", scope);
  });
  if (isInvalid(...sides)) return invalid(span);
  return {
    kind: "join",
    parts: sides.flatMap((side) => (side.kind === "join" ? side.parts : [side])),
    value: BYTES,
    span,
  };
}

/** `bytesOf(u16be, e)` */
export function resolveBytesOf([name, operand]: ast.Expr[], span: Span, scope: Scope): Expr {
  const written =
    name!.kind === "name"
      ? scope.type({
          kind: "named",
          name: { text: name!.name, span: name!.span },
          span: name!.span,
        })
      : undefined;
  if (written?.kind === "invalid") return invalid(span);
  const type = written?.kind === "enum" ? written.declaration.base : written;
  if ((type?.kind !== "int" && type?.kind !== "float") || type.bits % 8 !== 0)
    return scope.refuse(
      name!.span,
      "`bytesOf` takes a plain number type of whole bytes",
      "write it like `bytesOf(u16be, n)`; `raw(a)` gives the bytes of a member",
    );
  const order =
    type.order ?? (type.bits === 8 ? "big" : (written!.defaults?.endian ?? scope.module.soleOrder));
  if (typeof order !== "string")
    return scope.refuse(
      name!.span,
      "`bytesOf` needs a byte order here",
      `write \`${sourceText(name!.span)}le\` or \`${sourceText(name!.span)}be\``,
    );
  const number = coerce(resolveAs(operand!, written!.value, scope), type.value, scope);
  return isInvalid(number)
    ? number
    : {
        kind: "bytesOf",
        operand: number,
        bits: type.bits,
        isFloat: type.kind === "float",
        order,
        value: BYTES,
        span,
      };
}
