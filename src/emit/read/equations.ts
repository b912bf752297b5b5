import type { Node, StepOf } from "../../layout/plan.js";
import type { Expr } from "../../model/model.js";
import { capitalised } from "../../model/names.js";
import { isNumeric } from "../../model/values.js";
import { isChecksum, storedOf } from "../../model/walk.js";
import { identifier, type Js, js } from "../code/js.js";
import { all, not } from "../code/operators.js";
import { toStored } from "../common/conversions.js";
import { nearestFloat } from "../common/scalars.js";
import { plainTypeOf } from "../common/type-names.js";
import { commonHolder } from "../expressions/printer.js";
import { rt } from "../module/helpers.js";
import type { Reader } from "./reader.js";

/** Checks a field against its `=`. `start` is where it stands, or -1 if its branch was not taken. */
export function checkEquation(reader: Reader, step: StepOf<"field">, start: Js): void {
  const { expr } = step.source as { expr: Expr };
  const conditions = [
    ...(step.guarded.read ? [js`${start} >= 0`] : []),
    ...(isChecksum(expr) ? [js`${reader.state}.options.verify !== false`] : []),
  ];
  if (conditions.length > 0)
    reader.code.if(all(conditions), () => compare(reader, step, expr, start));
  else compare(reader, step, expr, start);
}

/** What a field of this type would be read as, had `source` been written to it. */
function asReadBack(reader: Reader, type: Node, source: Js, name: string, start: Js): Js {
  if (type.kind === "float") return nearestFloat(source, type.bits);
  if (type.kind !== "converted") return source;
  const site = { path: name, name: `nearest${capitalised(name)}`, wanted: true };
  return toStored(reader, type, source, site, start, (stored) =>
    asReadBack(reader, type.inner, stored, name, start),
  );
}

function compare(
  reader: Reader,
  { variable, type, span }: StepOf<"field">,
  expr: Expr,
  start: Js,
): void {
  const { code } = reader;
  const { name, value } = variable;
  const printer = reader.printer(name, start);
  const own: Expr = { kind: "variable", variable, sure: true, value, span };
  const holder = commonHolder(value, expr.value);
  const held = isNumeric(value) ? identifier(holder) : undefined;
  const found = printer.as(own, holder);
  const isRounded = value.kind === "float" && storedOf<Node>(type).kind !== "match";
  let expected = isRounded
    ? asReadBack(reader, type, printer.number(expr), name, start)
    : printer.as(expr, holder);
  if (expr.kind !== "constant" || isRounded)
    expected = code.local(["expected", `expected${capitalised(name)}`], expected, held);
  const differs =
    value.kind === "bytes"
      ? not(rt.sameBytes.call(found, expected))
      : value.kind === "float"
        ? js`${found} !== ${expected} && !Object.is(${found}, ${expected})`
        : js`${printer.tested(own, found, held ?? plainTypeOf(value))} !== ${expected}`;
  code.failIf(differs, rt.mismatch.call(name, start, expected, found));
}
