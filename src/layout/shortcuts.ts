import type { Expr } from "../model/model.js";
import {
  allMembers,
  isChecksum,
  reachOf,
  storedOf,
  typesIn,
  usesLimits,
  usesOf,
} from "../model/walk.js";
import { type Node, type Step, type StructPlan, Trait } from "./plan.js";
import { constantCount } from "./sizes.js";
import { nodesOf, targetsIn } from "./traverse.js";

/** Up to this size, making a `DataView` costs more than it saves. */
const LARGEST_DIRECT_BITS = 64 * 8;
const LONGEST_UNROLLED = 16;

/** A short plain array of numbers, which reads best as an array literal. */
export function isUnrolled(node: Node): boolean {
  if (node.kind !== "array" || node.fixedBits === undefined || node.value.kind !== "list")
    return false;
  return (
    node.value.container === "Array" &&
    ["int", "float", "bool"].includes(node.item.kind) &&
    constantCount(node.length)! <= LONGEST_UNROLLED
  );
}

function needsState(expr: Expr): boolean {
  return (
    isChecksum(expr) ||
    usesLimits(expr) ||
    reachOf(expr).some(
      (part) =>
        part.kind === "extent" || (part.kind === "call" && part.args[0]?.value.kind === "bytes"),
    )
  );
}

/** Made of numbers at constant offsets, so that it is read without a loop or a window. */
export function isFlat(plan: StructPlan): boolean {
  const isFlatNode = (node: Node): boolean =>
    ["int", "float", "bool"].includes(storedOf(node).kind) ||
    (node.kind === "enum" && (!node.base || isFlatNode(node.base))) ||
    isUnrolled(node) ||
    (node.kind === "struct" &&
      node.target.fixedBits! <= LARGEST_DIRECT_BITS &&
      node.target.fixedBits! > 0 &&
      isFlat(node.target));
  const isFlatStep = (step: Step): boolean =>
    step.kind !== "group" &&
    step.timing === "now" &&
    (step.kind !== "field" || isFlatNode(step.type)) &&
    !usesOf(step).some(({ expr }) => needsState(expr));
  return (
    plan.fixedBits !== undefined && !(plan.traits & ~Trait.bits) && plan.steps.every(isFlatStep)
  );
}

/** Lets small entries skip the reader's state, which takes longer to make than they do to read. */
export function markDirect(entries: StructPlan[]): void {
  const isSmall = (plan: StructPlan): boolean =>
    plan.fixedBits !== undefined && plan.fixedBits <= LARGEST_DIRECT_BITS;
  const plans = new Set(entries.filter((plan) => isSmall(plan) && isFlat(plan)));
  for (const plan of plans) {
    plan.direct = true;
    for (const target of targetsIn(nodesOf(plan))) plans.add(target);
  }
}

/** Whether the caller's own functions get structs, of which they may use any field. */
export function passesStructsOut(plans: StructPlan[]): boolean {
  const isPlain = ({ value }: Expr): boolean =>
    ["int", "float", "bool", "string", "bytes", "enum"].includes(value.kind);
  const parts = plans
    .flatMap(({ steps }) => allMembers(steps).flatMap(usesOf))
    .flatMap(({ expr }) => reachOf(expr));
  return (
    parts.some((part) => part.kind === "apply" && !part.target.body && !part.args.every(isPlain)) ||
    plans.flatMap(nodesOf).some((node) => node.kind === "via" && !node.args.every(isPlain))
  );
}

/** Marks the structs whose written values an expression goes on to use. */
export function markYields(plans: StructPlan[]): void {
  const yielding = new Set<StructPlan>();
  const add = (node: Node): void =>
    targetsIn(typesIn(node)).forEach((target) => yielding.add(target));
  for (const plan of plans) {
    for (const step of allMembers(plan.steps))
      if (step.kind === "field" && (step.variable.referenced || step.where)) add(step.type);
    for (const node of nodesOf(plan))
      if (node.kind === "array" && (node.previous || node.length.kind === "until")) add(node.item);
  }
  const yieldsAll = yielding.size > 0 && passesStructsOut(plans);
  for (const plan of yielding) {
    plan.yields = true;
    for (const step of allMembers(plan.steps))
      if (step.kind === "field" && (yieldsAll || step.variable.accessed)) add(step.type);
  }
}
