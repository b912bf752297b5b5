import type { Expr, Value } from "../../model/model.js";
import { isNumeric, itemOf } from "../../model/values.js";
import { bigintLiteral, numberLiteral } from "../code/constants.js";
import { type Js, js } from "../code/js.js";
import { enumToNumber } from "../common/enums.js";
import { inHolder } from "../common/scalars.js";
import { encodedSize } from "../common/strings.js";
import { rt } from "../module/helpers.js";
import type { ExprPrinter } from "./printer.js";

type Call = Expr & { kind: "call" };

/** A call of a built-in function. */
export function printCall(printer: ExprPrinter, { name, args, value }: Call): Js {
  const { routine, blame } = printer;
  const first = args[0]!;
  if (name === "has") return rt.isPresent.call(printer.orUndefined(first));
  const isBig = value.kind === "int" && value.holder === "bigint";
  const numbers = (): Js[] =>
    args.map((argument) => printer.as(argument, isBig ? "bigint" : "number"));
  const operand = (): Js => printer.print(first);
  switch (name) {
    case "len":
      return first.value.kind === "string"
        ? encodedSize(first.value.encoding ?? "utf8", operand())
        : operand().dot("length");
    case "kind":
      return js`String(${operand()}.kind)`;
    case "ordinal":
      return enumToNumber(
        routine.output,
        (first.value as Value & { kind: "enum" }).declaration,
      ).call(operand(), blame);
    case "min":
    case "max":
    case "abs":
      return (
        isBig ? { min: rt.bigMin, max: rt.bigMax, abs: rt.bigAbs }[name] : js`Math`.dot(name)
      ).call(numbers());
    case "sum": {
      const item = itemOf(first.value)!;
      if (!isBig && isNumeric(item) && item.holder === "number") return rt.sumOf.call(operand());
      return isBig ? rt.bigSumOf.call(operand()) : inHolder("number", rt.bigSumOf.call(operand()));
    }
    case "log2":
      return js`((${printer.number(first)}).toString(2).length - 1)`;
    case "stringAt":
      return routine.charged(rt.stringAt.call(operand(), printer.number(args[1]!), blame), blame);
    case "product":
      return rt.productOf.call(operand(), blame);
    case "crc":
      return crc(operand(), args.slice(1), isBig);
    case "sum32be":
    case "sum32le":
      return rt.wordSumOf.call(operand(), name === "sum32le");
    case "crc32":
      return rt.crc32Of.call(operand());
    case "adler32":
      return rt.adler32Of.call(operand());
    case "xor":
      return rt.xorOf.call(operand());
  }
}

function crc(data: Js, parameters: Expr[], isBig: boolean): Js {
  const constants = parameters.map(
    (argument) => (argument as Expr & { kind: "constant" }).constant,
  );
  const [width, poly, init, reflect, xorout] = constants as [
    bigint,
    bigint,
    bigint,
    boolean,
    bigint,
  ];
  const hex = (value: bigint): Js => (width > 32n ? bigintLiteral : numberLiteral)(value, true);
  const rest = [Number(width), hex(poly), hex(init), reflect, hex(xorout)];
  if (width <= 32n)
    return rt.crcOf.call(
      data,
      `crc${width}_${poly.toString(16)}${reflect ? "_reflected" : ""}`,
      rest,
    );
  return isBig ? rt.wideCrcOf.call(data, rest) : inHolder("number", rt.wideCrcOf.call(data, rest));
}
