import type { Variable } from "../model/model.js";
import { allMembers, integerConstant, partsOf, usesOf, variablesOf } from "../model/walk.js";
import { openTypes } from "./lazy/shapes.js";
import type { Node, Step, StructPlan } from "./plan.js";
import { reachedFrom } from "./traverse.js";

/** A constant `pad` of more than this is waited for like one that the data gives. */
const LARGEST_FIXED = 2n ** 20n;

/** Has large constant padding in streams count as of no fixed size. To be called before sizes are known. */
export function loosenPadding(entries: StructPlan[]): void {
  const streams = entries.filter(({ declaration }) => declaration.stream);
  for (const step of reachedFrom(streams).flatMap(({ steps }) => allMembers(steps))) {
    if (step.kind !== "pad" || (integerConstant(step.amount) ?? 0n) <= LARGEST_FIXED) continue;
    const { amount } = step;
    if (amount.value.kind === "int")
      step.amount = {
        kind: "fit",
        operand: amount,
        value: { ...amount.value, min: 0n },
        span: amount.span,
      };
  }
}

/** The members whose bytes or size an expression may need, or that `try` may go back over. */
function neededIn({ steps }: StructPlan): Set<Step> {
  const all = allMembers(steps);
  const places = (variable: Variable): number[] =>
    all.flatMap((step, index) => (variablesOf(step).includes(variable) ? [index] : []));
  const measured = all
    .flatMap(usesOf)
    .flatMap(({ expr }) => partsOf(expr))
    .flatMap((part) => {
      if (part.kind !== "extent") return [];
      const from = part.from ? Math.min(...places(part.from)) : 0;
      return all.slice(from, part.to ? Math.max(...places(part.to)) + 1 : undefined);
    });
  const tried = all.flatMap((step) =>
    step.kind === "if" && step.condition.kind === "fits" ? allMembers(step.then) : [],
  );
  return new Set([...measured, ...tried]);
}

function structsIn(node: Node): StructPlan[] {
  return node.kind === "struct" ? [node.target] : openTypes(node).flatMap(structsIn);
}

/** For each `pad` that a stream need not hold: what the size of a hole in it has to be a multiple of. */
export function holeUnits(entries: StructPlan[]): Map<Step, number> {
  const plans = reachedFrom(entries.filter(({ declaration }) => declaration.stream));
  const steps = plans.flatMap((plan) => allMembers(plan.steps));
  const pads = steps.filter((step) => step.kind === "pad" && step.fixedBits === undefined);
  if (pads.length === 0) return new Map();
  const needed = plans.flatMap((plan) => [...neededIn(plan)]);
  const inner = reachedFrom(
    needed.flatMap((step) => (step.kind === "field" ? structsIn(step.type) : [])),
  );
  const held = new Set([...needed, ...inner.flatMap((plan) => allMembers(plan.steps))]);
  const alignments = steps.flatMap((step) =>
    step.kind === "align" ? [integerConstant(step.amount)] : [],
  );
  if (alignments.includes(undefined)) return new Map();
  const unit = alignments
    .map(Number)
    .reduce((all, each) => (all % each === 0 ? all : each % all === 0 ? each : all * each), 1);
  return new Map(pads.filter((pad) => !held.has(pad)).map((pad) => [pad, unit]));
}
