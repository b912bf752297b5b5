import { allMembers, isExactlyDerived, isLookAhead, partsOf, usesOf } from "../model/walk.js";
import { type Step, type StructPlan, Trait } from "./plan.js";
import { framesOf, nodesOf, reachedFrom } from "./traverse.js";

/** What a writer has to do to be sure that its bytes read back as the value. */
export type ReadBack = "none" | "values" | "checksums too";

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

/** Whether data at an offset is there only in some cases, which the offset itself may decide. */
function placesSometimes(plan: StructPlan): boolean {
  const choices = [...allMembers(plan.steps), ...nodesOf(plan)].filter(
    ({ kind }) => kind === "if" || kind === "match",
  );
  return choices.some(({ traits }) => traits & Trait.places);
}

/**
 * The checks of a writer settle all but these: a reader that decides by bytes which the writer
 * does not choose for that, as in look-ahead and in text, and bytes that serve two members.
 */
export function readBackFor(entry: StructPlan, padsCodecs: boolean): ReadBack {
  const plans = reachedFrom([entry]);
  const nodes = plans.flatMap(nodesOf);
  const steps = plans.flatMap(({ steps: own }) => allMembers(own));
  const parts = steps.flatMap(usesOf).flatMap(({ expr }) => partsOf(expr));
  const frames = plans.flatMap(framesOf).map(({ frame }) => frame);
  const coversPadding =
    frames.some(({ kind }) => kind === "placement") &&
    plans.some(hasPadding) &&
    parts.some((part) => part.kind === "extent" && part.name === "raw");
  if (coversPadding || parts.some(({ kind }) => kind === "fits")) return "checksums too";
  const isInDoubt =
    parts.some(isLookAhead) ||
    frames.some((frame) =>
      frame.kind === "window" ? frame.upto : frame.mode !== "fixed" && !frame.fills,
    ) ||
    plans.some(placesSometimes) ||
    steps.some((step) => step.context.text || step.kind === "spacing") ||
    nodes.some(
      (node) => node.context.text || node.kind === "token" || (padsCodecs && node.kind === "via"),
    );
  return isInDoubt ? "values" : "none";
}
