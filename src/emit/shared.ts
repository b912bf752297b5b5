import { knownPhase, type Layout, type Node, type NodeOf, type StepOf } from "../layout/plan.js";
import { typedArrayOf } from "../model/containers.js";
import type { Constant, Value } from "../model/model.js";
import { isNumeric } from "../model/values.js";
import { integerConstant } from "../model/walk.js";
import { constantCode, ExprPrinter } from "./expressions.js";
import { quote } from "./literals.js";
import type { Routine, Site } from "./routine.js";

// Small things that the reader and the writer have to agree on.

/** `count` items of `bits` each, in bytes. */
export function bytesOf(count: string, bits: number): string {
  if (/^\d+$/.test(count)) return String((Number(count) * bits) / 8);
  return bits === 8 ? count : `${count} * ${bits / 8}`;
}

/** Checks at run time that the position is on a byte, unless `phases` shows that it is. */
export function expectByte(
  routine: Routine,
  phases: Layout["phases"],
  path: string,
  code: "mismatch" | "range",
): void {
  if (phases & ~1)
    routine.code.line(`expectWholeByte(${routine.cursor.position()}, ${quote(path)}, "${code}");`);
}

/** The position after an `align` whose padding is known only at run time. */
export function alignedPosition(routine: Routine, step: StepOf<"align">): string {
  const at = routine.cursor.position();
  if (integerConstant(step.amount) === 1n) return `Math.ceil(${at})`;
  const printer = new ExprPrinter(routine, "");
  const isPositive = step.amount.value.kind === "int" && step.amount.value.min > 0n;
  const unit = routine.code.named(
    "unit",
    isPositive
      ? printer.number(step.amount)
      : `fitted(${printer.number(step.amount)}, 1, 2 ** 53, ${printer.blame})`,
  );
  const base = step.from === "struct" ? routine.own.start : routine.base;
  return base === "0"
    ? `Math.ceil((${at}) / ${unit}) * ${unit}`
    : `${base} + Math.ceil((${at} - ${base}) / ${unit}) * ${unit}`;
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
export function asContainer(value: Value, items: string): string {
  return containerOf(value) === "Array" ? items : `${containerOf(value)}.from(${items})`;
}

export function argumentsOf(routine: Routine, node: NodeOf<"struct">, path: string): string[] {
  const printer = new ExprPrinter(routine, path);
  return node.args.map((argument, index) =>
    printer.typed(argument, node.target.declaration.parameters[index]!.value),
  );
}

/** Whether an item may take no bytes, which a list that runs on has to refuse. */
export function mayBeEmpty(item: Node): boolean {
  return item.minBits === 0;
}

/** A group of one field is blamed as that field. */
export function groupSite({ members }: StepOf<"group">): Site {
  const [only] = members;
  const path = members.length === 1 && only!.kind === "field" ? only!.variable.name : "";
  return { path, name: path || "group" };
}

/** The test that `value`, an item of an array, is the number that ends it. */
export function isTerminator(value: string, item: Node, terminator: Constant): string {
  const isMixed = isNumeric(item.value) && item.value.holder === "mixed";
  return `${value} ${isMixed ? "==" : "==="} ${constantCode(terminator, item.value)}`;
}
