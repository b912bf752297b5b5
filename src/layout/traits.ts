import {
  blocksOf,
  innerTypes,
  integerConstant,
  ownUses,
  reachOf,
  typeUses,
  type Use,
} from "../model/walk.js";
import { type Frame, type Node, type Step, type StructPlan, Trait } from "./plan.js";
import { traitsOf, typesOf } from "./traverse.js";

/** What a window keeps to itself. */
const WINDOW_BOUND =
  Trait.open |
  Trait.measures |
  Trait.looks |
  Trait.aligns |
  Trait.pads |
  Trait.padsUnknowing |
  Trait.bits;
/** What a `relative` struct or a codec's content, each a file of its own, keeps to itself. */
const FILE_BOUND = WINDOW_BOUND | Trait.locates | Trait.places | Trait.late | Trait.sums;

function traitsOfUses(uses: Use[]): number {
  let traits = 0;
  for (const part of uses.flatMap((use) => reachOf(use.expr))) {
    if (part.kind === "remaining") traits |= Trait.measures;
    else if (part.kind === "next" || part.kind === "peek" || part.kind === "fits")
      traits |= Trait.looks;
    else if (part.kind === "apply" && !part.target.body) traits |= Trait.externs;
    else if (part.kind === "whole") traits |= Trait.sums;
    else if (part.kind === "extent" && part.name === "offsetof") traits |= Trait.locates;
  }
  return traits;
}

function framed(frame: Frame, content: number): number {
  const passed = content & ~WINDOW_BOUND;
  if (frame.kind === "placement") return passed | Trait.places | (frame.fills ? Trait.late : 0);
  return (
    passed |
    (frame.upto ? Trait.measures : 0) |
    (frame.size.kind === "prefix" ? frame.size.type.traits : 0)
  );
}

function markNode(node: Node): void {
  const inner = innerTypes(node);
  inner.forEach(markNode);
  let traits = traitsOf(inner);
  if (node.kind === "struct") traits = seenFromOutside(node.target);
  else if (node.kind === "framed") traits = framed(node.frame, node.inner.traits);
  else if (node.kind === "via")
    traits = (traits & ~FILE_BOUND) | Trait.open | (node.codec.isExtern ? Trait.externs : 0);
  else if (node.kind === "unread") traits = Trait.places;
  else if (node.kind === "int" && node.isMovable) traits = Trait.late;
  else if (node.kind === "invalid") traits = Trait.bits;
  else if (
    (node.kind === "int" || node.kind === "bool") &&
    node.bits % 8 !== 0 &&
    !node.context.text
  )
    traits = Trait.bits;
  if (node.kind === "struct" && traits & Trait.pads) traits |= Trait.padsUnknowing;
  if ("length" in node && node.length.kind === "rest")
    traits |= Trait.open | ("padding" in node && node.padding ? Trait.pads : 0);
  if (node.context.text || node.kind === "token") traits |= Trait.looks;
  node.traits = traits | traitsOfUses(typeUses(node));
}

function markStep(step: Step): void {
  const inner = blocksOf(step).flat();
  inner.forEach(markStep);
  typesOf(step).forEach(markNode);
  let traits =
    step.kind === "group"
      ? framed(step.frame, traitsOf(inner))
      : traitsOf([...inner, ...typesOf(step)]);
  // Alignment at the very end may be missing, so it has to see where the end is.
  if (step.kind === "align" && step.from === "window" && integerConstant(step.amount) !== 1n)
    traits |= Trait.aligns | Trait.looks;
  if (step.kind === "spacing" || (step.kind === "constant" && step.context.text))
    traits |= Trait.looks;
  step.traits = traits | traitsOfUses(ownUses(step));
}

export function seenFromOutside(plan: StructPlan): number {
  return plan.declaration.relative ? (plan.traits & ~FILE_BOUND) | Trait.open : plan.traits;
}

/** Marks every node of a group of structs that contain each other. */
export function markTraits(group: StructPlan[]): void {
  for (let changed = true; changed;) {
    changed = false;
    for (const plan of group) {
      plan.steps.forEach(markStep);
      const traits = traitsOf(plan.steps);
      changed ||= plan.recursive && traits !== plan.traits;
      plan.traits = traits;
    }
  }
}

/** Content that is read to its end would come back with the zeros that `trim` adds. */
export function trimsOpenContent(node: Node): boolean {
  return (
    node.kind === "via" &&
    !node.codec.isExtern &&
    node.codec.name === "trim" &&
    (node.inner.traits & Trait.open) !== 0
  );
}
