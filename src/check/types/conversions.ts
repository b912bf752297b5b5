import { plural, type Span } from "../../diagnostics/report.js";
import { constant } from "../../model/constant.js";
import type { Expr, Ratio, Type } from "../../model/model.js";
import {
  computed,
  describe,
  FLOAT,
  integer,
  isNumeric,
  itemOf,
  STRING,
} from "../../model/values.js";
import { partsOf, typesIn } from "../../model/walk.js";
import type * as ast from "../../syntax/ast.js";
import { coerce, expectNumber } from "../expressions/coerce.js";
import {
  resolveAs,
  resolveKind,
  resolveMarker,
  stationary,
  warnOfLostFraction,
} from "../expressions/demands.js";
import { binary, isInvalid } from "../expressions/operators.js";
import { overOne, ratioOf } from "../expressions/ratios.js";
import { invalid, type Scope } from "../scope.js";

type Written<Kind> = ast.Conversion & { kind: Kind };

const SCALARS = ["int", "float", "bool", "enum", "string", "bytes", "invalid"];
const FORMAT = /^([ \0]*)%([-0]*)([1-9]\d*|\*)(?:\.(\d+|\*))?([doxXfeEg])([ \0]*)$/;

export function resolveConverted(
  { inner: content, conversion, span }: ast.Type & { kind: "converted" },
  scope: Scope,
): Type {
  const inner = scope.type(content);
  if (inner.value.kind === "invalid") return invalid(span);
  const isFit =
    conversion.kind === "as" ? SCALARS.includes(inner.value.kind) : isNumeric(inner.value);
  if (!isFit) {
    const hint = itemOf(inner.value)
      ? `for an array, convert its item in an alias: \`type Item = … ${conversion.kind} …\`, then \`Item[n]\``
      : "it follows the type of one number";
    return scope.refuse(
      span,
      `\`${conversion.kind}\` cannot convert ${describe(inner.value)}`,
      hint,
    );
  }
  if (
    typesIn(inner).some(
      (part) => part.kind === "via" || (part.kind === "framed" && part.frame.kind === "placement"),
    )
  )
    return scope.refuse(
      span,
      "a conversion comes before `at` and `via`",
      "move it to just after the type",
    );
  if (conversion.kind === "printed") return printed(inner, conversion, span, scope);
  return conversion.kind === "scale"
    ? scaled(inner, conversion, span, scope)
    : formula(inner, conversion, span, scope);
}

function scaled(inner: Type, syntax: Written<"scale">, span: Span, scope: Scope): Type {
  const [factor, offset] = [syntax.factor, syntax.offset].map((part) => {
    if (!part) return undefined;
    warnOfLostFraction(part, scope);
    return stationary(expectNumber(scope.expr(part), scope), "a scale", scope);
  }) as [Expr, Expr | undefined];
  if (isInvalid(factor, offset ?? factor)) return invalid(span);
  const [times, plus] = [ratioOf(factor), offset ? ratioOf(offset) : ([0n, 1n] as Ratio)];
  if (times?.[0] === 0n)
    return scope.refuse(
      factor.span,
      "this scale is 0",
      "`/` between integers rounds down: write `1.0 / 10`, or `0.1`",
    );
  const exact = times && plus && overOne(times, plus);
  return {
    kind: "converted",
    inner,
    conversion: { kind: "scale", factor, offset, exact },
    value: FLOAT,
    span,
  };
}

function formula(inner: Type, syntax: Written<"as">, span: Span, scope: Scope): Type {
  const [reading, stored] = scope.withLocal("it", inner.value, span);
  let read = stationary(reading.expr(syntax.read), "a conversion", scope);
  const field = scope.current?.name;
  if (
    field &&
    partsOf(read).some((part) => part.kind === "carried" && part.slot.variable?.name === field)
  )
    read = scope.memory!.bounded(field, read, scope);
  if (!SCALARS.includes(read.value.kind))
    return scope.refuse(
      read.span,
      `a conversion cannot give ${describe(read.value)}`,
      "it gives a number, a flag, an enum, text or bytes",
    );
  if (isInvalid(read)) return invalid(span);
  const value = { ...computed(read.value), alias: undefined };
  const [writing, given] = scope.withLocal("it", value, span);
  const back = stationary(resolveAs(syntax.back, inner.value, writing), "a conversion", scope);
  if (isInvalid(back)) return invalid(span);
  // The stored type checks the range itself.
  const unchecked = back.kind === "fit" && inner.value.kind === "int" ? back.operand : back;
  return {
    kind: "converted",
    inner,
    conversion: { kind: "formula", stored, read, given, back: unchecked },
    value,
    span,
  };
}

function printed(
  number: Type,
  { args: [written, ...sizes] }: Written<"printed">,
  span: Span,
  scope: Scope,
): Type {
  if (number.kind !== "int" && number.kind !== "float")
    return scope.refuse(
      span,
      "`printed` follows a plain integer or float type",
      'write it like `u32 printed "%8d"`; a scale may come after it',
    );
  const format = written && scope.literal(written);
  const parts = format?.kind === "text" ? FORMAT.exec(format.value) : null;
  if (!parts) {
    const hint =
      'it has a width and one of `d o x X f e g`, as in `"%-8d"`, `"%011o"` or `"%10.3f"`; blanks and NULs may stand around it';
    return format?.kind === "invalid"
      ? invalid(span)
      : scope.refuse(written?.span ?? span, "this is not a format for one number", hint);
  }
  const [, before, flags, widthText, decimalsText, letter, after] = parts as unknown as [
    string,
    string,
    string,
    string,
    string | undefined,
    string,
    string,
  ];
  const problem = misfit(number, letter, decimalsText !== undefined);
  if (problem) return scope.refuse(written!.span, ...problem);
  const stars = [widthText, decimalsText].filter((text) => text === "*").length;
  if (sizes.length !== stars)
    return scope.refuse(
      span,
      `this format takes ${plural(stars, "size")}, not ${sizes.length}`,
      'write it like `printed("%*.*f", width, decimals)`',
    );
  const sizeOf = (text: string, max: bigint): Expr => {
    const size =
      text === "*"
        ? resolveKind(sizes.shift()!, "int", scope)
        : constant(BigInt(text), written!.span);
    return stationary(coerce(size, integer(0n, max), scope), "the size of `printed`", scope);
  };
  const [width, decimals] = [
    sizeOf(widthText, 1024n),
    decimalsText === undefined ? undefined : sizeOf(decimalsText, 40n),
  ];
  if (isInvalid(width, decimals ?? width)) return invalid(span);
  const margins = BigInt(before.length + after.length);
  const whole = margins ? binary("+", width, constant(margins, span), span, scope) : width;
  const inner: Type = {
    kind: "string",
    length: { kind: "count", expr: whole, literal: false, isWidth: true },
    value: STRING,
    span,
  };
  const style = (flags.includes("-") ? "-" : flags.slice(0, 1)) + letter;
  return {
    kind: "converted",
    inner,
    conversion: { kind: "printed", width, decimals, bits: number.bits, style, before, after },
    value: { ...number.value, alias: undefined },
    span,
  };
}

function misfit(
  number: Type & { kind: "int" | "float" },
  letter: string,
  hasDecimals: boolean,
): [message: string, hint: string] | undefined {
  const isForFloat = "feEg".includes(letter);
  if (number.kind === "float")
    return isForFloat
      ? undefined
      : [`\`%${letter}\` prints an integer`, "use `%f`, `%e` or `%g`, or an integer type"];
  if (isForFloat) return [`\`%${letter}\` prints a float`, "use `%d`, or the type `f64`"];
  if (hasDecimals) return ["an integer has no decimals", "for leading zeros, write it like `%08d`"];
  return number.signed && letter !== "d"
    ? [`\`%${letter}\` has no sign`, "use an unsigned type, or `%d`"]
    : undefined;
}

export function resolvePadded(
  { inner: content, padding: syntax, span }: ast.Type & { kind: "padded" },
  scope: Scope,
): Type {
  const inner = scope.type(content);
  const padding = resolveMarker(syntax, "padding", scope);
  if (inner.kind === "invalid" || !padding) return invalid(span);
  if ((inner.kind !== "bytes" && inner.kind !== "string") || inner.padding)
    return scope.refuse(
      span,
      "`padded` follows `string[…]` or `bytes[…]`",
      "for other content, write `within n fill 0x20`",
    );
  const length = inner.length.kind === "count" ? { ...inner.length, isWidth: true } : inner.length;
  return { ...inner, length, padding, span };
}
