import type { Span } from "../../diagnostics/report.js";
import type { ByteOrder, Length, Type, VarintScheme } from "../../model/model.js";
import { BOOL, BYTES, integer, integerOfWidth, SAFE, STRING } from "../../model/values.js";
import type * as ast from "../../syntax/ast.js";
import { constantInteger } from "../expressions/coerce.js";
import { invalid, type Scope } from "../scope.js";
import { encodingNamed } from "../settings.js";

export type NamedType = ast.Type & { kind: "named" };

const VARINTS = ["uleb128", "sleb128", "zigzag", "vlq"];
export const NAMED_PRIMITIVES = [
  "bool",
  "flag",
  "bytes",
  "string",
  "cstring",
  "word",
  "line",
  "synchsafe",
  ...VARINTS,
];
const NUMBER = /^(?:([ui])([1-9]\d{0,2})|(f)(16|32|64))(le|be)?$/;

export function isPrimitive(name: string): boolean {
  return NAMED_PRIMITIVES.includes(name) || NUMBER.test(name);
}

export function isSequence(
  syntax: ast.Type,
): syntax is NamedType & { name: { text: "bytes" | "string" } } {
  return syntax.kind === "named" && (syntax.name.text === "bytes" || syntax.name.text === "string");
}

function takesAtMost(count: number, { name, args = [], span }: NamedType, scope: Scope): void {
  if (args.length <= count) return;
  scope.report.error(
    span,
    `\`${name.text}\` takes ${count === 0 ? "no arguments" : "one argument"}`,
    "a length goes in square brackets, as in `bytes[4]`",
  );
}

/** `bytes[L]` or `string(encoding)[L]`. */
export function sequence(syntax: NamedType, length: Length, span: Span, scope: Scope): Type {
  if (syntax.name.text === "bytes") {
    takesAtMost(0, syntax, scope);
    return { kind: "bytes", length, value: BYTES, span };
  }
  takesAtMost(1, syntax, scope);
  const encoding = syntax.args?.[0] && encodingNamed(syntax.args[0], scope.report);
  return {
    kind: "string",
    encoding,
    length,
    value: { kind: "string", encoding: encoding ?? scope.encoding },
    span,
  };
}

export function primitive(syntax: NamedType, scope: Scope): Type {
  const { name, args, span } = syntax;
  const argument = args?.[0];
  const size = (min: number, max: number, what: string): number | undefined =>
    argument && constantInteger(scope.expr(argument), min, max, what, scope);
  takesAtMost(/^(bool|flag|[uif]\d.*)$/.test(name.text) ? 0 : 1, syntax, scope);
  switch (name.text) {
    case "bool":
    case "flag":
      return { kind: "bool", bits: name.text === "bool" ? 8 : 1, value: BOOL, span };
    case "bytes":
    case "string":
      return scope.refuse(
        span,
        `\`${name.text}\` needs a length`,
        `write \`${name.text}[16]\`, \`${name.text}[u8]\` for a count prefix, or \`${name.text}[..]\` for the rest`,
      );
    case "cstring":
      return sequence(syntax, { kind: "term", bytes: [0], text: "\0", span }, span, scope);
    case "word":
    case "line":
      return {
        kind: "token",
        form: name.text,
        encoding: argument && encodingNamed(argument, scope.report),
        value: STRING,
        span,
      };
    case "synchsafe": {
      if (!argument)
        return scope.refuse(
          span,
          "`synchsafe` needs its number of bytes",
          "write it like `synchsafe(4)`",
        );
      const bytes = size(1, 7, "the size of `synchsafe`");
      return bytes
        ? { kind: "synchsafe", bits: bytes * 8, value: integerOfWidth(bytes * 7, false), span }
        : invalid(span);
    }
  }
  if (!VARINTS.includes(name.text)) return number(name.text, span, scope);
  const signed = name.text === "sleb128" || name.text === "zigzag";
  const bits = size(2, 128, "the width of a variable-length integer");
  const value = bits ? integerOfWidth(bits, signed) : integer(signed ? -SAFE : 0n, SAFE);
  return {
    kind: "varint",
    scheme: name.text as VarintScheme,
    bits: bits ?? (signed ? 54 : 53),
    value,
    span,
  };
}

function number(name: string, span: Span, scope: Scope): Type {
  const [, sign, width, , floatWidth, suffix] = NUMBER.exec(name)!;
  const order = suffix ? ({ le: "little", be: "big" }[suffix] as ByteOrder) : undefined;
  if (floatWidth) {
    const bits = Number(floatWidth);
    return {
      kind: "float",
      bits,
      order,
      value: { kind: "float", holder: "number", bits: bits < 64 ? bits : undefined },
      span,
    };
  }
  const [bits, signed] = [Number(width), sign === "i"];
  if (bits > 128)
    return scope.refuse(
      span,
      `\`${name}\` is wider than 128 bits`,
      `use \`bytes[${Math.ceil(bits / 8)}]\``,
    );
  if (name === "i1")
    return scope.refuse(
      span,
      "a signed integer has at least 2 bits",
      "use `flag` or `u1` for one bit, or `i8` for one byte",
    );
  if (suffix && bits % 8 !== 0) {
    const hint = [1, 2, 4].includes(bits)
      ? `widths count bits, not bytes: write \`${sign}${bits * 8}${bits > 1 ? suffix : ""}\``
      : `write \`${sign}${bits}\`; \`bitorder\` sets the order of bits`;
    return scope.refuse(
      span,
      `\`${name}\` is not a whole number of bytes, so it has no byte order`,
      hint,
    );
  }
  return { kind: "int", bits, signed, order, value: integerOfWidth(bits, signed), span };
}
