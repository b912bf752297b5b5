import type { Enum, Expr } from "../../model/model.js";
import type * as ast from "../../syntax/ast.js";
import { invalid, type Scope } from "../scope.js";
import { coerce } from "./coerce.js";
import { resolveKind } from "./demands.js";
import { isInvalid } from "./operators.js";

/** `Role(n)`: the item that has this number. */
export function resolveNumbered(
  declaration: Enum,
  { args, span }: ast.Expr & { kind: "call" },
  scope: Scope,
): Expr {
  const { name, base } = declaration;
  if (args.length !== 1)
    return scope.refuse(span, `\`${name}\` takes one number`, `write it like \`${name}(n)\``);
  if (!base)
    return scope.refuse(
      span,
      `the items of \`${name}\` have no numbers`,
      `write \`enum ${name}: u8 { … }\``,
    );
  const number = coerce(resolveKind(args[0]!, "int", scope), base.value, scope);
  if (isInvalid(number)) return invalid(span);
  return { kind: "call", name: "enum", args: [number], value: { kind: "enum", declaration }, span };
}
