import { chooseFrom } from "../../diagnostics/suggest.js";
import type { Type, Variable } from "../../model/model.js";
import { BYTES } from "../../model/values.js";
import type * as ast from "../../syntax/ast.js";
import type { Scope } from "../scope.js";

export function resolveVia(
  { inner: content, codec, keep, span }: ast.Type & { kind: "via" },
  scope: Scope,
): Type {
  const inner = scope.type(content);
  const kind = scope.module.names.get(codec.text)?.syntax.kind;
  if (kind !== "codec" && kind !== "broken") {
    const codecs = [...scope.module.names]
      .filter(([, entry]) => entry.syntax.kind === "codec")
      .map(([name]) => name);
    scope.report.error(
      codec.span,
      `unknown codec \`${codec.text}\``,
      chooseFrom(codec.text, codecs, `declare it with \`extern codec ${codec.text}\``),
    );
  }
  const doc = `The bytes before \`${codec.text}\` decoded them. The writer uses them while they still decode to the same.`;
  const kept: Variable | undefined = keep && {
    name: keep.text,
    span: keep.span,
    doc,
    value: BYTES,
    origin: "member",
    optional: false,
  };
  return { kind: "via", inner, codec: codec.text, keep: kept, value: inner.value, span };
}
