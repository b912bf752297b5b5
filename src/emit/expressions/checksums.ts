import type { Expr } from "../../model/model.js";
import type { IntValue } from "../../model/values.js";
import { bigintLiteral, numberLiteral } from "../code/constants.js";
import { type Js, js } from "../code/js.js";
import { infix, plus } from "../code/operators.js";
import { inHolder } from "../common/scalars.js";
import { rt } from "../module/helpers.js";
import type { ExprPrinter } from "./printer.js";
import { slicesOf, viewOf, wholeOf } from "./slices.js";

interface CrcParameters {
  width: bigint;
  poly: bigint;
  init: bigint;
  reflect: boolean;
  xorout: bigint;
}

const CRC32: CrcParameters = {
  width: 32n,
  poly: 0x04c11db7n,
  init: 0xffffffffn,
  reflect: true,
  xorout: 0xffffffffn,
};

/** A built-in checksum. Joined bytes are taken part by part, each going on from the one before. */
export function printChecksum(
  printer: ExprPrinter,
  { name, args, value }: Expr & { kind: "call" },
): Js {
  const slices = slicesOf(printer, args[0]!);
  const parts = slices.map(viewOf);
  switch (name) {
    case "sum":
      return parts.map((part) => rt.sumOf.call(part)).reduce(plus);
    case "xor":
      return parts.map((part) => rt.xorOf.call(part)).reduce((a, b) => infix(a, "^", b));
    case "adler32":
      return parts.reduce((before, part) => rt.adler32Of.call(part, before), js``);
    case "crc32":
      return parts.length === 1 ? rt.crc32Of.call(parts) : crc(parts, CRC32, "crc32");
    case "crc": {
      const [width, poly, init, reflect, xorout] = args
        .slice(1)
        .map((argument) => (argument as Expr & { kind: "constant" }).constant);
      const parameters = { width, poly, init, reflect, xorout } as CrcParameters;
      if (parameters.width <= 32n) return crc(parts, parameters);
      const wide = wideCrc(wholeOf(slices), parameters);
      return (value as IntValue).holder === "bigint" ? wide : inHolder("number", wide);
    }
    default:
      return rt.wordSumOf.call(wholeOf(slices), name === "sum32le");
  }
}

function crc(parts: Js[], { width, poly, init, reflect, xorout }: CrcParameters, key?: string): Js {
  const table = key ?? `crc${width}_${poly.toString(16)}${reflect ? "_reflected" : ""}`;
  const hex = (number: bigint): Js => numberLiteral(number, true);
  return parts.reduce((start, part, index) => {
    const isLast = index === parts.length - 1;
    const result = rt.crcOf.call(
      part,
      table,
      Number(width),
      hex(poly),
      start,
      reflect,
      isLast ? hex(xorout) : 0,
    );
    return reflect && !isLast ? rt.reflected.call(result, Number(width)) : result;
  }, hex(init));
}

function wideCrc(data: Js, { width, poly, init, reflect, xorout }: CrcParameters): Js {
  const hex = (number: bigint): Js => bigintLiteral(number, true);
  return rt.wideCrcOf.call(data, Number(width), hex(poly), hex(init), reflect, hex(xorout));
}
