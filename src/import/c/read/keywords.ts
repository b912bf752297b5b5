import type { Target } from "../../abi.js";
import { refusal } from "../findings.js";
import { spanOf, type Token } from "../tokens.js";
import type { CType, Float } from "../types.js";

const VOID: CType = { kind: "unusable", why: (use) => refusal(use, "`void` has no size") };

function floatNamed(name: string, { double, longDouble }: Target): Float | undefined {
  if (name === "double long" || name === "_Float64x")
    return { kind: "float", name: "long double", ...longDouble };
  // prettier-ignore
  const size = {
    __fp16: 2, _Float16: 2, float: 4, _Float32: 4, double, _Float64: 8, _Float32x: 8,
    _Float128: 16, __float128: 16,
  }[name];
  return size ? { kind: "float", name, size, format: size > 8 ? "other" : "ieee" } : undefined;
}

/** The type that words such as `long unsigned int` name, in any order. */
export function keywordType(tokens: Token[], target: Target): CType {
  const words = tokens.map(({ text }) => text.replace(/^__(signed)(__)?$/, "$1")).sort();
  const take = (pattern: RegExp): string | undefined => {
    const index = words.findIndex((word) => pattern.test(word));
    return index < 0 ? undefined : words.splice(index, 1)[0];
  };
  const isComplex = take(/complex/i) !== undefined;
  const sign = take(/signed$/);
  const name = words.join(" ");
  const float = !sign && floatNamed(name, target);
  if (float) return isComplex ? { kind: "array", item: float, count: 2 } : float;
  if (name === "void") return VOID;
  if (name === "_Bool" && !sign) return { kind: "integer", size: 1, isSigned: false, role: "bool" };
  if (name === "char" && !sign && !isComplex)
    return { kind: "integer", size: 1, isSigned: target.isCharSigned, role: "char" };
  // prettier-ignore
  const size = {
    "": target.int, int: target.int, char: 1, short: 2, long: target.long, "long long": 8,
    __int8: 1, __int16: 2, __int32: 4, __int64: 8, __int128: target.long === 8 ? 16 : undefined,
  }[name.replace(/^int (?=short|long)/, "")];
  if (size && !isComplex) return { kind: "integer", size, isSigned: sign !== "unsigned" };
  const written = tokens.map(({ text }) => text).join(" ");
  throw refusal(spanOf(tokens[0]!, tokens.at(-1)!), `\`${written}\` is not a type on this target`);
}
