import { plural, type Span } from "../diagnostics/report.js";
import { chooseFrom, nearest } from "../diagnostics/suggest.js";
import { listOf } from "../model/containers.js";
import type { Expr, Length, Type, Variable } from "../model/model.js";
import { BYTES, isNumeric, merge } from "../model/values.js";
import { looksAhead } from "../model/walk.js";
import type * as ast from "../syntax/ast.js";
import { nativeSpelling } from "../syntax/newcomers.js";
import { literalBytes } from "./builtins.js";
import { computable, resolveAs, stationary } from "./expressions.js";
import { resolveFrame, resolveLength } from "./lengths.js";
import { resolveColumns, resolveFor } from "./loops.js";
import { resolveMatch } from "./match.js";
import {
  isPrimitive,
  isSequence,
  NAMED_PRIMITIVES,
  type NamedType,
  primitive,
  sequence,
} from "./primitives.js";
import { invalid, type Scope } from "./scope.js";

/** `inColumns`: this is a cell of `columns`, or the `for` that makes its cells. */
export function resolveType(syntax: ast.Type, scope: Scope, inColumns = false): Type {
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
      const inner = resolveType(syntax.inner, scope, inColumns);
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
    case "for":
      return resolveFor(syntax, scope, inColumns);
    case "columns":
      return resolveColumns(syntax, scope);
    case "invalid":
      return invalid(span);
  }
}

function resolveNamed(syntax: NamedType, scope: Scope, inColumns: boolean): Type {
  const { name, span } = syntax;
  if (isPrimitive(name.text)) return primitive(syntax, scope);
  const entry = scope.module.names.get(name.text);
  if (!entry) return unknownType(name, scope);
  const { declarations } = scope;
  const defaults = entry.module === scope.module ? undefined : entry.module.defaults;
  switch (entry.syntax.kind) {
    case "struct": {
      const target = declarations.struct(entry.syntax, entry.module);
      const args = resolveArguments(syntax, target.parameters, scope);
      return { kind: "struct", target, args, value: { kind: "struct", declaration: target }, span };
    }
    case "enum": {
      const declaration = declarations.enum(entry.syntax, entry.module);
      resolveArguments(syntax, [], scope);
      return {
        kind: "enum",
        declaration,
        base: declaration.base,
        defaults,
        value: { kind: "enum", declaration },
        span,
      };
    }
    case "alias": {
      const type = declarations.expand(entry.syntax, entry.module, span, inColumns, (parameters) =>
        resolveArguments(syntax, parameters, scope).map((argument) =>
          stationary(argument, "the argument of an alias", scope),
        ),
      );
      return {
        ...type,
        defaults: defaults ? { ...defaults, ...type.defaults } : type.defaults,
        span,
      };
    }
    case "codec":
      return scope.refuse(
        span,
        `\`${name.text}\` is a codec, not a type`,
        `write it like \`bytes[..] via ${name.text}\``,
      );
    case "broken":
      return invalid(span);
  }
}

function unknownType({ text, span }: ast.Word, scope: Scope): Type {
  const numbers = [8, 16, 32, 64].flatMap((bits) => [`u${bits}`, `i${bits}`]).concat("f32", "f64");
  const near = nearest(text, [...scope.module.names.keys(), ...NAMED_PRIMITIVES, ...numbers]);
  const native = nativeSpelling(text);
  let hint = `declare it with \`struct ${text} { … }\`, or import it`;
  if (text === "char") hint = "write `string[8]` for text of 8 bytes, or `u8` or `i8` for a number";
  else if (/^u?long$/.test(text))
    hint = "its size depends on the machine: write `i32`, `u32`, `i64` or `u64`";
  else if (native && isPrimitive(native.replace(/\[.*/, ""))) hint = `write \`${native}\``;
  else if (near) hint = `did you mean \`${near}\`?`;
  const suggestion = near && hint.startsWith("did") ? `; did you mean \`${near}\`?` : "";
  return scope.refuse(
    span,
    `unknown type \`${text}\`${suggestion}`,
    suggestion ? `write \`${near}\`, or declare \`${text}\`` : hint,
  );
}

function resolveArguments(
  { name, args = [], span }: NamedType,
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
  return args.map((argument, index) =>
    computable(resolveAs(argument, parameters[index]!.value, scope), "an argument", scope),
  );
}

function resolveArray(syntax: ast.Type & { kind: "array" }, scope: Scope): Type {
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
  const entry =
    syntax.item.kind === "named" ? scope.module.names.get(syntax.item.name.text) : undefined;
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
  const item = resolveType(syntax.item, itemScope);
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

function resolveVia(
  { inner: content, codec, keep, span }: ast.Type & { kind: "via" },
  scope: Scope,
): Type {
  const inner = resolveType(content, scope);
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
