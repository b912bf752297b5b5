import type { Span } from "../../diagnostics/report.js";
import { listOf } from "../../model/containers.js";
import type { Length, Type, Variable } from "../../model/model.js";
import { isNumeric, merge } from "../../model/values.js";
import { looksAhead } from "../../model/walk.js";
import type * as ast from "../../syntax/ast.js";
import { literalBytes } from "../expressions/demands.js";
import type { Scope } from "../scope.js";
import { resolveLength } from "./lengths.js";
import { isSequence, sequence } from "./primitives.js";

export function resolveArray(syntax: ast.Type & { kind: "array" }, scope: Scope): Type {
  const { span } = syntax;
  const separator = syntax.separator && literalBytes(syntax.separator, scope);
  if (isSequence(syntax.item)) {
    if (separator) scope.report.error(span, "only an array takes `sep`", "remove it");
    return sequence(syntax.item, resolveLength(syntax.length, undefined, scope), span, scope);
  }
  if (
    syntax.item.kind === "named" &&
    syntax.item.name.text === "char" &&
    !scope.module.names.has("char")
  ) {
    const length = span.file.text.slice(syntax.length.span.start, syntax.length.span.end);
    return scope.refuse(
      span,
      "unknown type `char`",
      `write \`string${length}\` for text, or \`cstring within ${length.slice(1, -1)}\` if NULs pad it`,
    );
  }

  let previous: Variable | undefined;
  const itemScope = scope.child();
  let content = syntax.item;
  while (content.kind === "framed") content = content.inner;
  const entry = content.kind === "named" ? scope.module.names.get(content.name.text) : undefined;
  itemScope.previous = () => {
    if (entry?.syntax.kind !== "struct") return undefined;
    const declaration = scope.declarations.struct(entry.syntax, entry.module);
    return (previous ??= {
      name: "previous",
      span,
      value: { kind: "struct", declaration },
      origin: "local",
      optional: true,
    });
  };
  const item = itemScope.type(syntax.item);
  // A separator is part of the list's text, so only a count or `while` can end such a list.
  if (separator && !["count", "while", "rest"].includes(syntax.length.kind)) {
    scope.report.error(
      syntax.length.span,
      "an array with `sep` ends by a count, `while` or `..`",
      'write it like `[while !next(")")]`',
    );
  }
  return arrayOf(item, (type) => resolveLength(syntax.length, type, scope), {
    separator,
    previous,
    span,
  });
}

/** Every item takes the same arm of a numeric `match`, so each arm becomes a typed array. */
function arrayOf(
  item: Type,
  lengthFor: (item: Type) => Length,
  rest: { separator?: number[]; previous?: Variable; span: Span },
): Type {
  if (item.kind === "match" && isNumeric(item.value) && !looksAhead(item.subject)) {
    const arms = item.arms.map((arm) => ({
      ...arm,
      type: arrayOf({ ...arm.type, defaults: arm.type.defaults ?? item.defaults }, lengthFor, rest),
    }));
    return {
      ...item,
      arms,
      defaults: undefined,
      value: merge(arms.map((arm) => arm.type.value)),
      span: rest.span,
    };
  }
  const length = lengthFor(item);
  return { kind: "array", item, length, value: listOf(item, length), ...rest };
}
