import { plural } from "../../diagnostics/report.js";
import { nearest } from "../../diagnostics/suggest.js";
import type { Expr, Type, Variable } from "../../model/model.js";
import type * as ast from "../../syntax/ast.js";
import { nativeSpelling } from "../../syntax/newcomers.js";
import { computable, resolveAs, stationary } from "../expressions/demands.js";
import { invalid, type Scope } from "../scope.js";
import { isPrimitive, NAMED_PRIMITIVES, type NamedType, primitive } from "./primitives.js";

export function resolveNamed(syntax: NamedType, scope: Scope, inColumns: boolean): Type {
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
