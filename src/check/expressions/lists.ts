import type { Expr } from "../../model/model.js";
import { computed, describeBoth, merge } from "../../model/values.js";
import type * as ast from "../../syntax/ast.js";
import { invalid, type Scope } from "../scope.js";
import { isInvalid } from "./operators.js";

/** `[a, b, c]` */
export function resolveList({ items, span }: ast.Expr & { kind: "list" }, scope: Scope): Expr {
  const args = items.map((item) => scope.expr(item));
  if (args.some((item) => isInvalid(item))) return invalid(span);
  const first = args[0]!;
  const odd = args.find((item) => merge([first.value, item.value]).kind === "either");
  if (odd) {
    const [own, other] = describeBoth(odd.value, first.value);
    const message = `this item is ${own}, but the first is ${other}`;
    return scope.refuse(odd.span, message, "give all the items the same type");
  }
  const item = { ...computed(merge(args.map(({ value }) => value))), alias: undefined };
  const value = { kind: "list", item, container: "Array", length: args.length } as const;
  return { kind: "call", name: "list", args, value, span };
}
