import type { Type } from "../../model/model.js";
import type * as ast from "../../syntax/ast.js";
import { invalid, type Scope } from "../scope.js";
import { resolveArray } from "./arrays.js";
import { resolveVia } from "./codecs.js";
import { resolveColumns } from "./columns.js";
import { resolveConverted, resolvePadded } from "./conversions.js";
import { resolveFrame } from "./lengths.js";
import { resolveFor } from "./loops.js";
import { resolveMatch } from "./match.js";
import { resolveNamed } from "./named.js";
import { resolveMovable } from "./offsets.js";

export function resolveType(syntax: ast.Type, scope: Scope, inColumns: boolean): Type {
  const { span } = syntax;
  scope.declarations.spend(1, span);
  switch (syntax.kind) {
    case "named":
      return resolveNamed(syntax, scope, inColumns);
    case "array":
      return resolveArray(syntax, scope);
    case "match":
      return resolveMatch(syntax, scope, inColumns);
    case "framed": {
      const inner = scope.type(syntax.inner, inColumns);
      return {
        kind: "framed",
        inner,
        frame: resolveFrame(syntax.frame, scope),
        value: inner.value,
        span,
      };
    }
    case "via":
      return resolveVia(syntax, scope);
    case "converted":
      return resolveConverted(syntax, scope);
    case "movable":
      return resolveMovable(syntax, scope);
    case "lazy":
      return { ...scope.type(syntax.inner, inColumns), lazy: span };
    case "refusal":
      throw new Error("only an arm can refuse");
    case "padded":
      return resolvePadded(syntax, scope);
    case "empty":
      return { kind: "empty", value: { kind: "nothing" }, span };
    case "for":
      return resolveFor(syntax, scope, inColumns);
    case "columns":
      return resolveColumns(syntax, scope);
    case "invalid":
      return invalid(span);
  }
}
