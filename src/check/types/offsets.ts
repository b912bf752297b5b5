import type { Span } from "../../diagnostics/report.js";
import type { Struct, Type, Value, Variable } from "../../model/model.js";
import { markMovable } from "../../model/offsets.js";
import { BYTES, SIZE } from "../../model/values.js";
import type * as ast from "../../syntax/ast.js";
import { invalid, type Scope } from "../scope.js";

/** `T movable`: an offset that follows what it points at. */
export function resolveMovable(
  { inner, span }: ast.Type & { kind: "movable" },
  scope: Scope,
): Type {
  const type = scope.type(inner);
  if (type.value.kind === "invalid") return invalid(span);
  if (!markMovable(type))
    return scope.refuse(
      span,
      "`movable` here follows the type of an offset: an integer in whole bytes, or an array of them",
      "write it like `u32 movable`, or `T at offset movable` for the data",
    );
  scope.declarations.hasMovableOffsets = true;
  return type;
}

/** `unread`, whose items are of a struct that the module declares. */
export function resolveUnread(span: Span, scope: Scope): Type {
  const { declarations, module } = scope;
  const field = (name: string, value: Value): Variable => ({
    name,
    span,
    value,
    origin: "member",
    optional: false,
  });
  if (!declarations.all.has(resolveUnread)) {
    let name = "UnreadRange";
    while (module.names.has(name) || module.names.has(`${name}Input`)) name += "_";
    const doc = "Bytes that no member passes over.";
    const variables = [field("offset", SIZE), field("bytes", BYTES)];
    const modifiers = { entry: false, stream: false, text: false, relative: false };
    declarations.all.set(resolveUnread, {
      kind: "struct",
      name,
      span,
      doc,
      ...modifiers,
      defaults: {},
      parameters: [],
      members: [],
      variables,
      slots: [],
    });
  }
  const declaration = declarations.all.get(resolveUnread) as Struct;
  return {
    kind: "unread",
    value: { kind: "list", item: { kind: "struct", declaration }, container: "Array" },
    span,
  };
}
