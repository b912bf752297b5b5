import type { Span } from "../../diagnostics/report.js";
import { chooseFrom, nearest } from "../../diagnostics/suggest.js";
import type { Codec, Type, Value, Variable } from "../../model/model.js";
import { BYTES, integer, integerOfWidth, isNumeric } from "../../model/values.js";
import type * as ast from "../../syntax/ast.js";
import { asNumber } from "../expressions/coerce.js";
import { computable, resolveArguments } from "../expressions/demands.js";
import type { Scope } from "../scope.js";

type Via = ast.Type & { kind: "via" };

const SIZE_OF_TRIM = integer(0n, 65536n);
const parameter = (name: string, value: Value, span: Span): Variable => ({
  name,
  value,
  span,
  origin: "parameter",
  optional: false,
});

/** The codecs that a module carries. */
export const OWN_CODECS = ["slip", "cobs", "hdlc", "xor", "trim"];

function ownCodec({ codec: { text: name, span }, args = [] }: Via, scope: Scope): Codec {
  const parameters: Variable[] = [];
  if (name === "trim")
    parameters.push(
      parameter("size", SIZE_OF_TRIM, span),
      ...(args.length > 1 ? [parameter("least", SIZE_OF_TRIM, span)] : []),
    );
  if (name === "xor") {
    const isByte = args[0] !== undefined && isNumeric(asNumber(scope.expr(args[0])).value);
    parameters.push(parameter("key", isByte ? integerOfWidth(8, false) : BYTES, span));
  }
  return { name, isExtern: false, parameters };
}

function findCodec(syntax: Via, scope: Scope): Codec | undefined {
  const { text, span } = syntax.codec;
  const entry = scope.module.names.get(text);
  if (entry?.syntax.kind === "codec") return scope.declarations.codec(entry.syntax, entry.module);
  if (OWN_CODECS.includes(text)) return ownCodec(syntax, scope);
  if (entry?.syntax.kind === "broken") return undefined;
  const declared = [...scope.module.names]
    .filter(([, { syntax: other }]) => other.kind === "codec")
    .map(([name]) => name);
  const near = nearest(text, [...declared, ...OWN_CODECS]);
  const hint = near
    ? `did you mean \`${near}\`?`
    : chooseFrom(text, declared, `declare it with \`extern codec ${text}\``);
  return void scope.report.error(span, `unknown codec \`${text}\``, hint);
}

export function resolveVia(syntax: Via, scope: Scope): Type {
  const { codec: name, keep, span } = syntax;
  const inner = scope.type(syntax.inner);
  const found = findCodec(syntax, scope);
  const codec = found ?? { name: name.text, isExtern: true, parameters: [] };
  const args = found
    ? resolveArguments({ name, args: syntax.args, span }, codec.parameters, scope)
    : [];
  const doc = `The bytes before \`${name.text}\` decoded them. The writer uses them while they still decode to the same.`;
  const kept: Variable | undefined = keep && {
    name: keep.text,
    span: keep.span,
    doc,
    value: BYTES,
    origin: "member",
    optional: false,
  };
  return {
    kind: "via",
    inner,
    codec,
    args: args.map((argument) => computable(argument, "an argument", scope)),
    keep: kept,
    value: inner.value,
    span,
  };
}
