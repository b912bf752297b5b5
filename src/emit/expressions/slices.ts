import type { Expr } from "../../model/model.js";
import { type Js, js } from "../code/js.js";
import { minus } from "../code/operators.js";
import { floatCheck } from "../common/scalars.js";
import { rt } from "../module/helpers.js";
import type { Slice } from "./environment.js";
import type { ExprPrinter } from "./printer.js";

/** Bytes as the parts that they are joined from, none of them copied. */
export function slicesOf(printer: ExprPrinter, expr: Expr): Slice[] {
  if (expr.kind === "join") return expr.parts.flatMap((part) => slicesOf(printer, part));
  return printer.environment.slicesOf(expr) ?? [{ bytes: printer.print(expr) }];
}

export function viewOf({ bytes, range }: Slice): Js {
  return range ? js`${bytes}.subarray(${range})` : bytes;
}

export function sizeOf({ bytes, range }: Slice): Js {
  return range ? minus(range[1], range[0]) : bytes.dot("length");
}

/** One array, which is a copy if there are several slices. */
export function wholeOf(slices: Slice[]): Js {
  return slices.length === 1
    ? viewOf(slices[0]!)
    : rt.joinedBytes.call(js`[${slices.map(viewOf)}]`);
}

export function printBytesOf(
  printer: ExprPrinter,
  { operand, bits, isFloat, order }: Expr & { kind: "bytesOf" },
): Js {
  const layout = [bits / 8, order === "little"];
  if (!isFloat)
    return bits > 53
      ? rt.bytesOfBigInteger.call(printer.as(operand, "bigint"), layout)
      : rt.bytesOfInteger.call(printer.number(operand), layout);
  const number = floatCheck(bits).call(printer.number(operand), printer.blame);
  return bits === 16
    ? rt.bytesOfInteger.call(rt.numberToHalf.call(number), layout)
    : rt.bytesOfBigInteger.call(rt.floatToBits.call(number, bits), layout);
}
