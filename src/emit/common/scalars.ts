import type { Span } from "../../diagnostics/report.js";
import type { Constant, Holder, Range, Value } from "../../model/model.js";
import { integerOfWidth, isNumeric, least, most, SAFE } from "../../model/values.js";
import { isHexadecimal } from "../../syntax/spelling.js";
import { bigintLiteral, numberLiteral } from "../code/constants.js";
import { type Js, js, toJs } from "../code/js.js";
import { BIG_INT } from "../code/platform.js";
import { rt } from "../module/helpers.js";

/** The `path, offset` arguments of a helper that may fail. */
export type Blame = [path: string | Js, at: Js];

export interface Leniency {
  /** The writer worked this number out, from a length. */
  isCount?: boolean;
  /** Which of `number` and `bigint` is needed depends on the data, so both are taken. */
  isLoose?: boolean;
  /** This integer is known to be in range: a conversion has checked it, or its expression shows it. */
  isChecked?: boolean;
}

const WIDTH_CHECKS: [Range, Js][] = [
  [integerOfWidth(8, false), rt.asUint8],
  [integerOfWidth(16, false), rt.asUint16],
  [integerOfWidth(32, false), rt.asUint32],
  [integerOfWidth(8, true), rt.asInt8],
  [integerOfWidth(16, true), rt.asInt16],
  [integerOfWidth(32, true), rt.asInt32],
];

/** Converts a number of either kind. */
export function inHolder(holder: Holder, number: Js): Js {
  return holder === "bigint" ? BIG_INT.call(number) : js`Number`.call(number);
}

/** The least and the greatest value, as `holder` has them. */
export function boundsOf({ min, max }: Range, holder: Holder): Js[] {
  if (holder !== "number") return [bigintLiteral(min), bigintLiteral(max)];
  return [numberLiteral(most(min, -SAFE)), numberLiteral(least(max, SAFE))];
}

/** A number is in hexadecimal if the spec has it so at `span`. */
export function constantCode(constant: Constant, value: Value, span?: Span): Js {
  if (Array.isArray(constant)) {
    if (value.kind !== "bytes") return js`[]`;
    return constant.length > 0 ? js`Uint8Array.of(${constant})` : rt.NO_BYTES;
  }
  if (typeof constant !== "bigint") return toJs(constant);
  const stored = value.kind === "enum" ? value.declaration.base!.value : value;
  const literal = isNumeric(stored) && stored.holder === "bigint" ? bigintLiteral : numberLiteral;
  return constant > 9n && span && isHexadecimal(span) ? literal(constant, true) : literal(constant);
}

/** The helper that checks a float of this width, and rounds it. */
export function floatCheck(bits: number): Js {
  return bits === 16 ? rt.asFloat16 : bits === 32 ? rt.asFloat32 : rt.asFloat64;
}

/** The nearest float of `bits`. */
export function nearestFloat(number: Js, bits: number): Js {
  return bits === 64 ? number : (bits === 32 ? js`Math.fround` : rt.nearestHalf).call(number);
}

/** An expression that checks `source` to be a number or a flag of this type. */
export function checkedScalar(
  value: Value,
  source: Js,
  blame: Blame,
  { isCount, isLoose, isChecked }: Leniency = {},
  floatBits = 64,
): Js {
  if (isChecked) return source;
  const narrow = isLoose && source.number === undefined ? rt.narrowed.call(source) : source;
  if (value.kind === "bool") return rt.asBoolean.call(source, blame);
  if (value.kind !== "int") return floatCheck(floatBits).call(narrow, blame);
  const { holder } = value;
  if (isCount) {
    const count = rt.asCount.call(source, boundsOf(value, "number"), blame);
    return holder === "bigint" ? inHolder(holder, count) : count;
  }
  if (holder === "number") {
    const own = WIDTH_CHECKS.find(([{ min, max }]) => min === value.min && max === value.max)?.[1];
    return own?.call(narrow, blame) ?? rt.asInteger.call(narrow, boundsOf(value, holder), blame);
  }
  return rt.asBigInteger.call(
    isLoose || holder === "mixed" ? rt.widened.call(source) : source,
    boundsOf(value, holder),
    blame,
  );
}
