import type { Node } from "../../layout/plan.js";
import {
  type ExactScale,
  isDouble,
  isExactScale,
  largestProduct,
  magnitude,
  type Scale,
} from "../../model/scales.js";
import { contains, integerOfWidth, isNumeric, SAFE } from "../../model/values.js";
import type { Body } from "../code/body.js";
import { bigintLiteral } from "../code/constants.js";
import { type Js, js, toJs } from "../code/js.js";
import { infix, minus, plus } from "../code/operators.js";
import type { ExprPrinter } from "../expressions/printer.js";
import { rt } from "../module/helpers.js";
import { boundsOf, inHolder } from "./scalars.js";

const literal = (number: bigint): Js => toJs(Number(number));
const wideArguments = ({ times, plus: offset, over }: ExactScale): Js[] =>
  [times, offset, over].map((number) => bigintLiteral(number, false));

/** Whether `(stored * times + plus) / over` in doubles rounds only once. */
function roundsOnce(inner: Node, exact: ExactScale): boolean {
  const { times, plus: offset, over } = exact;
  if (![times, offset, over].every(isDouble)) return false;
  if (inner.value.kind === "int") return largestProduct(inner.value, exact) <= SAFE;
  const isExactProduct =
    magnitude(times) === 1n ||
    (inner.kind === "float" && inner.bits <= 32 && magnitude(times) < 1n << 29n);
  return [!isExactProduct, offset !== 0n, over !== 1n].filter(Boolean).length <= 1;
}

function inDoubles(stored: Js, { times, plus: offset, over }: ExactScale, isInteger: boolean): Js {
  let top = times === 1n ? stored : infix(stored, "*", literal(times));
  // Adding zero turns -0 into 0.
  top = offset === 0n && times < 0n && isInteger ? js`(${top} + 0)` : plus(top, literal(offset));
  return over === 1n ? top : infix(top, "/", literal(over));
}

/** The value for what `inner` stores. */
export function scaled(
  code: Body,
  printer: ExprPrinter,
  { factor, offset, exact }: Scale,
  inner: Node,
  source: Js,
  hint: string,
): Js {
  const stored = !exact || roundsOnce(inner, exact) ? source : code.named(hint, source);
  const { value } = inner;
  const number =
    isNumeric(value) && value.holder === "number" ? stored : inHolder("number", stored);
  if (!exact)
    return js`(${number} * ${printer.number(factor)} + ${offset ? printer.number(offset) : 0})`;
  if (roundsOnce(inner, exact)) return inDoubles(number, exact, value.kind === "int");
  const slow = rt.scaledExactly.call(stored, wideArguments(exact));
  // A wide field mostly holds numbers for which doubles are exact.
  const limit = (SAFE - magnitude(exact.plus)) / magnitude(exact.times);
  if (value.kind !== "int" || limit < 256n || !isDouble(exact.over)) return slow;
  return js`(Math.abs(${number}) <= ${literal(limit)} ? ${inDoubles(number, exact, true)} : ${slow})`;
}

/** What `inner` has to store for `value`. An integer is checked to fit. */
export function unscaled(printer: ExprPrinter, scale: Scale, inner: Node, value: Js): Js {
  const { factor, offset, exact } = scale;
  const { blame } = printer;
  const range = inner.value;
  const isPlain = exact && [exact.times, exact.plus, exact.over].every(isDouble);
  if (exact && range.kind === "int" && !(isPlain && isExactScale(scale, range))) {
    const stored = rt.unscaledExactly.call(
      value,
      wideArguments(exact),
      boundsOf(range, "bigint"),
      blame,
    );
    return range.holder === "bigint" ? stored : inHolder("number", stored);
  }
  const distance = offset ? minus(value, printer.number(offset)) : value;
  let steps = exact
    ? infix(distance, "/", printer.number(factor))
    : rt.stepsIn.call(distance, printer.number(factor));
  if (isPlain) {
    steps = minus(
      exact.over === 1n ? value : infix(value, "*", literal(exact.over)),
      literal(exact.plus),
    );
    if (exact.times !== 1n) steps = infix(steps, "/", literal(exact.times));
  }
  if (range.kind !== "int") return steps;
  const isBig = range.holder === "bigint";
  const isSmall = contains(integerOfWidth(32, true), range) && range.min <= 0n && range.max >= 0n;
  if (isSmall && !isBig)
    return rt.roundedToFit.call(steps, boundsOf(range, "number"), value, blame);
  const stored = rt.storable.call(
    rt.rounded.call(steps),
    boundsOf(range, isBig ? "bigint" : "number"),
    value,
    blame,
  );
  return isBig ? inHolder("bigint", stored) : stored;
}
