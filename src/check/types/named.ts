import { nearest } from "../../diagnostics/suggest.js";
import type { Type } from "../../model/model.js";
import type * as ast from "../../syntax/ast.js";
import { nativeSpelling } from "../../syntax/newcomers.js";
import { computable, resolveArguments, stationary } from "../expressions/demands.js";
import { importHint } from "../library.js";
import { invalid, type Scope } from "../scope.js";
import { resolveUnread } from "./offsets.js";
import { isPrimitive, NAMED_PRIMITIVES, type NamedType, primitive } from "./primitives.js";

export function resolveNamed(syntax: NamedType, scope: Scope, inColumns: boolean): Type {
  const { name, span } = syntax;
  if (isPrimitive(name.text)) return primitive(syntax, scope);
  const entry = scope.module.names.get(name.text);
  if (!entry)
    return name.text === "unread" && !syntax.args
      ? resolveUnread(span, scope)
      : unknownType(name, scope);
  const { declarations } = scope;
  const defaults = entry.module === scope.module ? undefined : entry.module.defaults;
  switch (entry.syntax.kind) {
    case "struct": {
      const target = declarations.struct(entry.syntax, entry.module);
      const args = resolveArguments(syntax, target.parameters, scope).map((argument) =>
        computable(argument, "an argument", scope),
      );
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
      const type = declarations.expand(
        entry.syntax,
        entry.module,
        span,
        inColumns,
        scope.report,
        (parameters) =>
          resolveArguments(syntax, parameters, scope).map((argument) =>
            stationary(argument, "an argument", scope),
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
    case "const":
    case "fn":
      return scope.refuse(
        span,
        `\`${name.text}\` is a \`${entry.syntax.kind}\`, not a type`,
        "a field has a type, as in `n: u8`; `let` names a value",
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
  else if (importHint(text)) hint = importHint(text)!;
  else if (near) hint = `did you mean \`${near}\`?`;
  const suggestion = near && hint.startsWith("did") ? `; did you mean \`${near}\`?` : "";
  return scope.refuse(
    span,
    `unknown type \`${text}\`${suggestion}`,
    suggestion ? `write \`${near}\`, or declare \`${text}\`` : hint,
  );
}
