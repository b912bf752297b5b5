import type { Expr } from "../model/model.js";
import {
  allMembers,
  isExactlyDerived,
  isLookAhead,
  looksAhead,
  partsOf,
  typesIn,
  usesOf,
} from "../model/walk.js";
import { endingsOf, isOptionalTail } from "./endings.js";
import { type Frame, type Step, type StructPlan, Trait } from "./plan.js";
import { framesOf, nodesOf, reachedFrom, targetsIn, typesOf } from "./traverse.js";

// The checks of a writer settle all but these: a reader that decides by bytes which the writer
// does not choose for that, as in look-ahead and in text, and bytes that serve two members.

/** What a writer may have to do to be sure that its bytes read back as the value. */
export type ReadBack = "none" | "values" | "checksums too";

/** A member, or the block of a branch. Until the writer comes to one, a reader is sure to follow it. */
export type Doubt = Step | Step[];

export interface Doubts {
  /** Coming to one of these calls for reading back. */
  open: Set<Doubt>;
  /** For these, the writer tries the condition on the bytes of their struct, and reads back if it disagrees. */
  tested: Set<Step>;
}

/** Whether some bytes of this struct are there only to fill up, so that data at an offset may lie in them. */
export function hasPadding(plan: StructPlan): boolean {
  const isPadding = (step: Step): boolean =>
    step.kind === "pad" ||
    step.kind === "align" ||
    (step.kind === "field" && step.variable.origin === "dropped" && step.source.kind === "input");
  return (
    allMembers(plan.steps).some(isPadding) ||
    framesOf(plan).some(
      ({ frame }) =>
        frame.kind === "window" && frame.size.kind === "count" && !isExactlyDerived(frame.size),
    )
  );
}

/** Whether content may align itself beyond the end of a window of a set size, which a reader bears. */
export function mayOveralign(frame: Frame, contentTraits: number): boolean {
  return (
    frame.kind === "window" &&
    frame.size.kind === "count" &&
    !frame.size.derives &&
    (contentTraits & Trait.aligns) !== 0
  );
}

export function cutsAlignment(plan: StructPlan): boolean {
  return framesOf(plan).some(({ frame, traits }) => mayOveralign(frame, traits));
}

/** Whether content may be padded to the end of a window without knowing where that is, as in another struct. */
export function mayLackPadding(frame: Frame, contentTraits: number): boolean {
  return (
    frame.kind === "window" &&
    frame.size.kind === "count" &&
    !isExactlyDerived(frame.size) &&
    (contentTraits & (frame.size.derives ? Trait.pads : Trait.padsUnknowing)) !== 0
  );
}

export function padsContent(plan: StructPlan): boolean {
  return framesOf(plan).some(({ frame, traits }) => mayLackPadding(frame, traits));
}

/** Whether data at an offset is there only in some cases, which the offset itself may decide. */
function placesSometimes(plan: StructPlan): boolean {
  const choices = [...allMembers(plan.steps), ...nodesOf(plan)].filter(
    ({ kind }) => kind === "if" || kind === "match",
  );
  return choices.some(({ traits }) => traits & Trait.places);
}

function partsIn(plans: StructPlan[]): Expr[] {
  const uses = plans.flatMap(({ steps }) => allMembers(steps)).flatMap(usesOf);
  return uses.flatMap(({ expr }) => partsOf(expr));
}

function usesRaw(plans: StructPlan[]): boolean {
  return partsIn(plans).some((part) => part.kind === "extent" && part.name === "raw");
}

/**
 * Whether data at an offset can go wrong where it shares other bytes: a checksum may be over
 * padding that it lies in, and a field that is computed from `whole` is written after it.
 */
export function mindsOverlap(entry: StructPlan): boolean {
  const plans = reachedFrom([entry]);
  return (
    plans.flatMap(framesOf).some(({ frame }) => frame.kind === "placement") &&
    ((plans.some(hasPadding) && usesRaw(plans)) || plans.some(({ traits }) => traits & Trait.sums))
  );
}

function framesIn(step: Step): Frame[] {
  if (step.kind === "group") return [step.frame];
  const nodes = typesOf(step).flatMap(typesIn);
  return nodes.flatMap((node) => (node.kind === "framed" ? [node.frame] : []));
}

/** The one branch of an `if` that is in doubt, if the reader is sure to follow the writer into the other. */
function doubtfulBranch(step: Step, isLast: boolean): Step[] | undefined {
  if (step.kind !== "if") return undefined;
  const { condition, then, otherwise } = step;
  // What the first block of a `try` writes fits it. Only a `let` there may differ from what is given.
  if (condition.kind === "fits")
    return allMembers(then).some(({ kind }) => kind === "let") ? undefined : otherwise;
  return isLast && isOptionalTail(step) ? then : undefined;
}

/** The `if`s of a struct whose conditions can be tried at its end, as nothing changes its bytes after that. */
function testableIn({ steps, declaration, endPhases, waits }: StructPlan): Step[] {
  const staysPut = allMembers(steps).every(
    ({ timing }) => timing === "now" || timing === "patched",
  );
  if (!staysPut || declaration.relative || endPhases !== 1) return [];
  const isAtHand = (part: Expr): boolean => {
    if (part.kind === "fold" || part.kind === "match") return !looksAhead(part);
    if (part.kind === "remaining") return part.value.kind === "int";
    return !isLookAhead(part) || part.kind === "peek" || part.kind === "next";
  };
  return steps.filter(
    (step) =>
      step.kind === "if" &&
      step.timing === "now" &&
      step.phases === 1 &&
      !waits.has(step.condition) &&
      partsOf(step.condition).every(isAtHand),
  );
}

/** `padsCodecs`: a window may be filled up after what a codec gives. */
export function doubtsOf(entry: StructPlan, padsCodecs: boolean): Doubts {
  const { last, greedy } = endingsOf([entry]);
  const isInDoubt = (step: Step): boolean =>
    greedy.has(step) ||
    usesOf(step).some(({ expr }) => looksAhead(expr)) ||
    framesIn(step).some((frame) => frame.kind === "window" && frame.upto) ||
    (padsCodecs &&
      typesOf(step)
        .flatMap(typesIn)
        .some(({ kind }) => kind === "via"));
  const plans = reachedFrom([entry]);
  const isSettled = !plans.some(({ traits }) => traits & (Trait.places | Trait.late | Trait.sums));
  const testable = new Set(isSettled ? plans.flatMap(testableIn) : []);
  const doubts: Doubts = { open: new Set(), tested: new Set() };
  for (const step of plans.flatMap((plan) => allMembers(plan.steps)).filter(isInDoubt)) {
    const branch = doubtfulBranch(step, last.has(step));
    if (!branch && testable.has(step)) doubts.tested.add(step);
    else doubts.open.add(branch ?? step);
  }
  return doubts;
}

/** Whether there is a doubt that no one member stands for. */
function hasGeneralDoubt(plan: StructPlan): boolean {
  return (
    placesSometimes(plan) ||
    framesOf(plan).some(
      ({ frame }) => frame.kind === "placement" && frame.mode !== "fixed" && !frame.fills,
    ) ||
    allMembers(plan.steps).some((step) => step.context.text || step.kind === "spacing") ||
    nodesOf(plan).some((node) => node.context.text || node.kind === "token")
  );
}

/** Whether the writer reads back whatever it is given, so that it need not note its doubts. */
export function isAlwaysInDoubt(entry: StructPlan, padsCodecs: boolean): boolean {
  const plans = reachedFrom([entry]);
  const { open, tested } = doubtsOf(entry, padsCodecs);
  const isUnavoidable = (step: Step): boolean =>
    open.has(step) || (step.kind === "group" && step.members.some(isUnavoidable));
  // These are not written member by member with a state, in which a doubt could be noted.
  const tables = plans.flatMap(nodesOf).filter(({ kind }) => kind === "columns");
  const stateless = [
    ...reachedFrom(targetsIn(tables.flatMap(typesIn))),
    ...plans.filter(({ direct }) => direct),
  ];
  return (
    plans.some(hasGeneralDoubt) ||
    entry.steps.some(isUnavoidable) ||
    stateless.some(({ steps }) =>
      allMembers(steps).some((step) => open.has(step) || tested.has(step)),
    )
  );
}

/** The most that the writer of `entry` does while no data overlaps. */
export function readBackFor(entry: StructPlan, padsCodecs: boolean): ReadBack {
  const plans = reachedFrom([entry]);
  // A checksum may be what the first block of a `try` fails on.
  if (partsIn(plans).some(({ kind }) => kind === "fits")) return "checksums too";
  // A window may change its content after a checksum has been taken of that.
  const isFitted = plans.some((plan) => cutsAlignment(plan) || padsContent(plan));
  if (isFitted && usesRaw(plans)) return "checksums too";
  const { open, tested } = doubtsOf(entry, padsCodecs);
  const isInDoubt =
    open.size + tested.size > 0 || plans.some(hasGeneralDoubt) || isFitted || mindsOverlap(entry);
  return isInDoubt ? "values" : "none";
}
