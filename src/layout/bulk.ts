import type { Expr } from "../model/model.js";
import { allMembers, blocksOf, operandsOf, reachOf, usesOf } from "../model/walk.js";
import { type Node, type Step, type StructPlan, Trait } from "./plan.js";
import { framesOf, nodesOf, reachedFrom } from "./traverse.js";

function isQuickExpr(expr: Expr): boolean {
  if (expr.kind === "constant") return true;
  if (expr.kind === "call" && expr.name === "len" && expr.args[0]!.value.kind === "bytes")
    return ["variable", "member"].includes(expr.args[0]!.kind);
  const isSmall = ["int", "float", "bool", "enum", "struct"].includes(expr.value.kind);
  const loops = reachOf(expr).some(({ kind }) => kind === "fold");
  return isSmall && !loops && operandsOf(expr).every(isQuickExpr);
}

/** Whether `step` is a `let` that only passes on, counts or joins what has been read. */
function cannotFail(step: Step): boolean {
  const isPlain = (expr: Expr): boolean => {
    if (expr.kind === "variable") return expr.sure;
    if (expr.kind === "member") return !expr.variable.optional && isPlain(expr.object);
    const gathers =
      (expr.kind === "call" && expr.name === "len") ||
      (expr.kind === "fold" && expr.name === "join" && expr.source.kind === "list");
    return gathers && operandsOf(expr).every(isPlain);
  };
  return step.kind === "let" && isPlain(step.expr);
}

/** The members that are reached only once a record is sure to be read. */
function afterLastFailure(steps: Step[]): Step[] {
  const last = steps.findLastIndex((step) => !cannotFail(step));
  const inner = steps[last]?.kind === "if" ? blocksOf(steps[last]).flatMap(afterLastFailure) : [];
  return [...inner, ...steps.slice(last + 1)];
}

/** Whether a record that fails has done nothing with the bytes that it waited for in one piece. */
export function skipsBulk(entry: StructPlan): boolean {
  const plans = reachedFrom([entry]);
  const frames = plans.flatMap(framesOf).map(({ frame }) => frame);
  const isQuickNode = (node: Node): boolean => {
    if (node.context.text) return false;
    if (node.fixedBits !== undefined) return true;
    if (node.kind === "bytes") return node.length.kind !== "term" && !node.padding;
    // Each item of such a list waits for its own bytes, unless a window has done so.
    if (node.kind === "array")
      return frames.length === 0 && ["until", "while"].includes(node.length.kind);
    return ["struct", "match", "varint", "enum", "framed"].includes(node.kind);
  };
  const spared = afterLastFailure(entry.steps);
  const isQuickStep = (step: Step): boolean =>
    spared.includes(step) ||
    (!step.context.text &&
      step.kind !== "spacing" &&
      usesOf(step).every(({ expr }) => isQuickExpr(expr)));
  return (
    !(entry.traits & Trait.externs) &&
    frames.every((frame) => frame.kind === "window" && frame.size.kind !== "term") &&
    plans.every(
      (plan) =>
        !plan.recursive &&
        allMembers(plan.steps).every(isQuickStep) &&
        nodesOf(plan).every(isQuickNode),
    )
  );
}
