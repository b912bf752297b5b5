import type { Node, NodeOf } from "../../layout/plan.js";
import type { Conversion, Expr, Value } from "../../model/model.js";
import { contains, type IntValue, isNumeric, isSafe } from "../../model/values.js";
import { arrow } from "../code/body.js";
import { template } from "../code/constants.js";
import { type Js, js, Local, NOTHING } from "../code/js.js";
import { not } from "../code/operators.js";
import { toBeChecked } from "../expressions/arithmetic.js";
import type { ExprPrinter } from "../expressions/printer.js";
import { rt } from "../module/helpers.js";
import { mayNarrow } from "./branches.js";
import { checkedValue } from "./checked.js";
import type { Routine } from "./routine.js";
import { boundsOf, checkedScalar, floatCheck, inHolder, type Leniency } from "./scalars.js";
import { scaled, unscaled } from "./scales.js";
import { roundingOf } from "./shared.js";
import { fieldHints, type Site } from "./sites.js";
import { typeOf } from "./type-names.js";

type Converted = NodeOf<"converted">;
type Printed = Conversion & { kind: "printed" };

/** Stores what a conversion gives. If that is `wanted`, gives it as it would be read back. */
export type Store = (stored: Js, treatment: Leniency & { wanted: boolean }) => Js;

/** A scale after a `match` between numbers, as a `match` between scaled numbers. */
export function scaledArms(node: Converted): NodeOf<"match"> | undefined {
  const { inner, conversion, value } = node;
  if (inner.kind !== "match" || conversion.kind !== "scale") return undefined;
  const arms = inner.arms.map((arm) => ({
    ...arm,
    type: { ...arm.type, kind: "converted", inner: arm.type, conversion, value } as Node,
  }));
  return { ...inner, arms, value };
}

/** The value for what the type inside `node` stores. */
export function fromStored(
  routine: Routine,
  node: Converted,
  stored: Js,
  { path, name }: Site,
  start: Js,
): Js {
  const { conversion, inner, value } = node;
  const printer = routine.printer(path, start);
  switch (conversion.kind) {
    case "scale":
      return scaled(routine.code, printer, conversion, inner, stored, `${name}Stored`);
    case "formula":
      routine.alias(
        conversion.stored,
        mayNarrow(routine.code.local(`${name}Stored`, stored), inner.value),
      );
      return printer.typed(conversion.read, value);
    case "printed":
      if (value.kind !== "int") {
        const number = rt.printedFloat.call(stored, printer.blame);
        return conversion.bits === 64
          ? number
          : floatCheck(conversion.bits).call(number, printer.blame);
      }
      return (value.holder === "bigint" ? rt.printedBigInteger : rt.printedInteger).call(
        stored,
        conversion.style,
        boundsOf(value, value.holder),
        printer.blame,
      );
  }
}

/** Checks the caller's `source`, and hands what stands for it to `store`. Gives it as it would be read back. */
export function toStored(
  routine: Routine,
  node: Converted,
  source: Js,
  site: Site & Leniency & { wanted?: boolean },
  start: Js,
  store: Store,
): Js {
  const { code, output } = routine;
  const { conversion, inner, value } = node;
  const { path, name, wanted = false } = site;
  const printer = routine.printer(path, start);
  const { blame } = printer;
  const checked =
    conversion.kind === "printed"
      ? checkedScalar(value, source, blame, site, conversion.bits)
      : checkedValue(output, value, source, blame, site);
  const given = mayNarrow(code.local([`${name}Given`, `${name}Checked`], checked), value);
  const isChecked = inner.value.kind === "int" && inner.value.holder !== "mixed";
  const readBack = (stored: Js): Js =>
    code.local(fieldHints(name), fromStored(routine, node, stored, site, start), typeOf(value));

  if (conversion.kind === "formula") {
    routine.alias(conversion.given, given);
    const isExact = value.kind !== "float";
    const stored = store(formulaBack(printer, conversion.back, inner.value, given), {
      wanted: wanted || isExact,
      isChecked,
      isLoose: !isChecked,
    });
    if (!isExact) return wanted ? readBack(stored) : NOTHING;
    const again = readBack(stored);
    const differs =
      value.kind === "bytes"
        ? not(rt.sameBytes.call(again, given))
        : js`${isNumeric(value) ? again : again.as(js`unknown`)} !== ${given}`;
    code.failIf(differs, rt.notKept.call(blame, given, again));
    return given;
  }
  const stored =
    conversion.kind === "scale"
      ? store(unscaled(printer, conversion, inner, given), {
          wanted,
          isChecked,
          isLoose: !isChecked,
        })
      : store(printedText(printer, conversion, value, given), { wanted });
  if (value.kind === "int") return given;
  return wanted ? readBack(stored) : NOTHING;
}

function formulaBack(printer: ExprPrinter, back: Expr, stored: Value, given: Js): Js {
  if (stored.kind !== "int" || back.value.kind !== "int") return printer.typed(back, stored);
  if (contains(stored, back.value)) return printer.typed(back, stored);
  const wide = toBeChecked(back, stored);
  const checked = rt.storable.call(
    printer.print(wide),
    boundsOf(stored, isSafe(stored) ? "number" : "bigint"),
    given,
    printer.blame,
  );
  return stored.holder === (wide.value as IntValue).holder || stored.holder === "mixed"
    ? checked
    : inHolder(stored.holder, checked);
}

function printedText(
  printer: ExprPrinter,
  { style, width, decimals, bits, before, after }: Printed,
  value: Value,
  number: Js,
): Js {
  const size = new Local("size");
  const shortest =
    bits === 64 ? js`String` : arrow([size], rt.shortestDecimal.call(size, bits, roundingOf(bits)));
  const text =
    value.kind === "int"
      ? rt.printInteger.call(number, style, printer.number(width), printer.blame)
      : rt.printFloat.call(
          number,
          style,
          printer.number(width),
          decimals && printer.number(decimals),
          shortest,
          printer.blame,
        );
  return before || after ? template(before, text, after) : text;
}
