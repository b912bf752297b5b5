import type { Expr, Value } from "../../model/model.js";
import { type IntValue, isNumeric, itemOf } from "../../model/values.js";
import { type Js, js } from "../code/js.js";
import { plus } from "../code/operators.js";
import { checkedValue } from "../common/checked.js";
import { enumToNumber, nameNumber } from "../common/enums.js";
import { boundsOf, inHolder } from "../common/scalars.js";
import { encodedSize } from "../common/strings.js";
import { typeOf } from "../common/type-names.js";
import { rt } from "../module/helpers.js";
import { printChecksum } from "./checksums.js";
import type { ExprPrinter } from "./printer.js";
import { decodeBytes } from "./decoding.js";
import { sizeOf, slicesOf } from "./slices.js";

type Call = Expr & { kind: "call" };

/** A call of a built-in function. */
export function printCall(printer: ExprPrinter, call: Call): Js {
  const { name, args, value } = call;
  const { environment, blame } = printer;
  const { output, limits } = environment;
  const first = args[0]!;
  const isBig = value.kind === "int" && value.holder === "bigint";
  const numbers = (): Js[] =>
    args.map((argument) => printer.as(argument, isBig ? "bigint" : "number"));
  const operand = (): Js => printer.print(first);
  switch (name) {
    case "has":
      return rt.isPresent.call(printer.orUndefined(first));
    case "len":
      if (first.value.kind === "string")
        return encodedSize(output, first.value.encoding ?? "utf8", operand());
      return slicesOf(printer, first).map(sizeOf).reduce(plus);
    case "codePoints":
      return rt.codePointsOf.call(operand());
    case "kind":
      return js`String(${operand()}.kind)`;
    case "ordinal":
      return enumToNumber(output, (first.value as Value & { kind: "enum" }).declaration).call(
        operand(),
        blame,
      );
    case "enum": {
      const { declaration } = value as Value & { kind: "enum" };
      return nameNumber(output, declaration, printer.typed(first, declaration.base!.value), blame);
    }
    case "list": {
      const item = itemOf(value)!;
      return js`[${args.map((argument) => printer.typed(argument, item))}]`.as(typeOf(value));
    }
    case "stringOf": {
      const { encoding } = value as Value & { kind: "string" };
      const text = decodeBytes(output, encoding!, operand(), blame);
      return limits ? rt.chargedText.call(limits, text, blame) : text;
    }
    case "min":
    case "max":
    case "abs":
      return (
        isBig ? { min: rt.bigMin, max: rt.bigMax, abs: rt.bigAbs }[name] : js`Math`.dot(name)
      ).call(numbers());
    case "round":
    case "floor": {
      const number = printer.number(first);
      const whole = name === "round" ? rt.rounded.call(number) : js`(Math.floor(${number}) + 0)`;
      const checked = rt.fitted.call(
        whole,
        boundsOf(value as IntValue, isBig ? "bigint" : "number"),
        blame,
      );
      return isBig ? inHolder("bigint", checked) : checked;
    }
    case "pow":
      return rt.powerOf.call(numbers());
    case "log2":
      return first.value.kind === "float"
        ? rt.exponentOf.call(printer.number(first), blame)
        : js`((${printer.number(first)}).toString(2).length - 1)`;
    case "stringAt": {
      const text = rt.stringAt.call(operand(), printer.number(args[1]!), blame);
      return limits ? rt.chargedText.call(limits, text, blame) : text;
    }
    case "slice":
      return rt.bytesBetween.call(
        operand(),
        args.slice(1).map((bound) => printer.number(bound)),
        blame,
      );
    case "product":
      return rt.productOf.call(operand(), blame);
    default: {
      if (first.value.kind === "bytes") return printChecksum(printer, call);
      const item = itemOf(first.value)!;
      if (!isBig && isNumeric(item) && item.holder === "number") return rt.sumOf.call(operand());
      return isBig ? rt.bigSumOf.call(operand()) : inHolder("number", rt.bigSumOf.call(operand()));
    }
  }
}

/** A call of an `extern fn`, whose result is checked as any value from the caller is. */
export function printExternCall(
  printer: ExprPrinter,
  { target, args }: Expr & { kind: "apply" },
): Js {
  const { environment, blame } = printer;
  const given = args.map((argument, index) =>
    printer.typed(argument, target.parameters[index]!.value),
  );
  const result = rt.callExtern.call(environment.options, target.name, js`[${given}]`, blame);
  return checkedValue(environment.output, target.value, result, blame, { isLoose: true });
}
