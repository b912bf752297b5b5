import { listOf } from "../../model/containers.js";
import type { Type } from "../../model/model.js";
import { describe } from "../../model/values.js";
import type * as ast from "../../syntax/ast.js";
import { stationary } from "../expressions/demands.js";
import { resolveSource } from "../expressions/folds.js";
import { invalid, type Scope } from "../scope.js";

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
