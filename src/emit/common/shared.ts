import {
  knownPhase,
  type Layout,
  type Length,
  type Node,
  type NodeOf,
  type StepOf,
  Trait,
} from "../../layout/plan.js";
import { typedArrayOf } from "../../model/containers.js";
import type { Constant, Expr, Value, Variable } from "../../model/model.js";
import { isNumeric } from "../../model/values.js";
import { integerConstant } from "../../model/walk.js";
import { sourceText } from "../../syntax/spelling.js";
import { type Js, js, toJs } from "../code/js.js";
import { builtin } from "../code/platform.js";
import { rt } from "../module/helpers.js";
import type { Routine } from "./routine.js";
import { constantCode } from "./scalars.js";

// Small things that the reader and the writer have to agree on.

/** `count` items of `bits` each, in bytes. */
export function bytesOf(count: Js, bits: number): Js {
  if (count.number !== undefined) return toJs((count.number * bits) / 8);
  return bits === 8 ? count : js`(${count} * ${bits / 8})`;
}

/** Checks at run time that the position is on a byte, unless `phases` shows that it is. */
export function expectByte(
  routine: Routine,
  phases: Layout["phases"],
  path: string,
  code: "mismatch" | "range",
): void {
  if (phases & ~1) routine.code.do(rt.expectWholeByte.call(routine.cursor.position(), path, code));
}

/** The position after an `align` whose padding is known only at run time. */
export function alignedPosition(routine: Routine, { amount, from }: StepOf<"align">): Js {
  const at = routine.cursor.position();
  if (integerConstant(amount) === 1n) return js`Math.ceil(${at})`;
  const printer = routine.printer("");
  const isPositive = amount.value.kind === "int" && amount.value.min > 0n;
  const unit = isPositive
    ? printer.number(amount)
    : rt.fitted.call(printer.number(amount), 1, js`2 ** 53`, printer.blame);
  return rt.aligned.call(at, from === "struct" ? routine.own.start : routine.base, unit);
}

/** The item of an array whose bytes are exactly those of a typed array, but for their order. */
export function bulkItem({
  item,
  length,
  separator,
  value,
}: NodeOf<"array">): NodeOf<"int" | "float"> | undefined {
  if (
    (item.kind !== "int" && item.kind !== "float") ||
    item.context.text ||
    separator ||
    knownPhase(item.phases) !== 0
  )
    return undefined;
  const isWhole = typedArrayOf(item)?.endsWith(
    `${item.kind === "float" ? "Float" : "nt"}${item.bits}Array`,
  );
  return isWhole &&
    containerOf(value) !== "Array" &&
    ["count", "prefix", "rest"].includes(length.kind)
    ? item
    : undefined;
}

export function containerOf(value: Value): string {
  return value.kind === "list" ? value.container : "Array";
}

/** A plain array of items as the list that `value` describes. */
export function asContainer(value: Value, items: Js): Js {
  return containerOf(value) === "Array"
    ? items
    : builtin(containerOf(value)).dot("from").call(items);
}

/** Whether an item may take no bytes, which a list that runs on has to refuse. */
export function mayBeEmpty(item: Node): boolean {
  return item.minBits === 0;
}

/** The test that `value`, an item of an array, is the number that ends it. */
export function isTerminator(value: Js, item: Node, terminator: Constant): Js {
  const end = constantCode(terminator, item.value);
  return isNumeric(item.value) && item.value.holder === "mixed"
    ? js`${value} == ${end}`
    : js`${value} === ${end}`;
}

/** The last arguments of a helper for a float in text: how to round one of 16 bits. */
export function roundingOf(bits: number): Js[] {
  return bits === 16 ? [rt.nearestHalf] : [];
}

export function checkWhere(
  routine: Routine,
  variable: Variable,
  where: Expr,
  [path, start]: [string, Js],
): void {
  const fault = rt.unmet.call(path, start, sourceText(where.span), routine.codeFor(variable));
  routine.code.failIf(routine.printer(path, start).negated(where), fault);
}

/** Items at offsets that each lead to the next. They take no bytes in the list, and yet it ends. */
export function isChain(item: Node, length: Length): boolean {
  return length.kind === "until" && (item.traits & Trait.places) !== 0;
}
