import type { Span } from "../../diagnostics/report.js";
import {
  amountText,
  bitsText,
  type Extent,
  hexText,
  offsetText,
  type Position,
  positionsIn,
  summaryOf,
} from "../../inspect/positions.js";
import { isTopFirst, type Step, type StructPlan } from "../../layout/plan.js";
import { nodesOf, targetsIn } from "../../layout/traverse.js";
import type { Place } from "../source.js";
import type { Spec } from "../spec.js";
import { headOf } from "./describe.js";

export interface OffsetHint {
  offset: number;
  label: string;
  detail: string;
}

type Placed = { step: Step; extent: Extent };

/** The structs that `isWanted` picks, each with the positions that `fmtc layout` lists. */
function positions(
  spec: Spec,
  isWanted: (name: Place) => boolean,
): (ReturnType<typeof positionsIn> & { plan: StructPlan })[] {
  const plans = spec.allPlans();
  const inner = new Set(targetsIn(plans.flatMap(nodesOf)));
  return plans
    .filter(({ declaration }) => isWanted(spec.placeOf(declaration.span)))
    .map((plan) => ({ plan, ...positionsIn(plan, plan.declaration.entry && !inner.has(plan)) }));
}

/** The members of one file that have bytes. A struct that is used in two ways has them twice. */
function placedIn(spec: Spec, path: string): Placed[] {
  return positions(spec, ({ source }) => source.path === path).flatMap(({ slots }) =>
    slots.flatMap(({ step, extent }) => {
      const isWritten = step && (step.kind !== "align" || step.from === "window");
      return isWritten && extent && !step.context.text ? { step, extent } : [];
    }),
  );
}

function bitsOf({ step: { context }, extent: { packed } }: Placed): string[] {
  if (!packed) return [];
  const isOrdered = (context.order ?? context.bitorder) && typeof isTopFirst(context) === "boolean";
  if (isOrdered) return [`${packed.bits === 1 ? "bit" : "bits"} ${bitsText(packed)}`];
  return packed.phase > 0 ? [`after ${amountText(packed.phase)}`] : [];
}

function startText(start: Position): string {
  if (!start.base) return offsetText(start);
  const base = headOf(start.base.span);
  return start.bits < 8
    ? base
    : offsetText({ ...start, after: /^[\w.]+$/.test(base) ? base : `(${base})` });
}

function detailOf(placed: Placed): string {
  const { start, bits } = placed.extent;
  const offset = `offset ${startText(start)}${start.after ? "" : ` (${hexText(start)})`}`;
  return [
    offset,
    `size ${bits === undefined ? "varies" : amountText(bits)}`,
    ...bitsOf(placed),
  ].join(", ");
}

/** The offset of each member, to be shown at the end of its first line. */
export function offsetHints(spec: Spec): OffsetHint[] {
  const { source } = spec;
  const uses = new Map<number, Placed[]>();
  for (const placed of placedIn(spec, source.path)) {
    const { kind, span } = placed.step;
    if (kind !== "group" && kind !== "spacing")
      uses.set(span.start, [...(uses.get(span.start) ?? []), placed]);
  }
  const choices = (texts: string[]): string => [...new Set(texts)].join(" or ");
  return [...uses]
    .sort(([a], [b]) => a - b)
    .map(([start, all]) => ({
      offset: Math.min(all[0]!.step.span.end, source.lineEnd(start)),
      label: `@ ${choices(all.map((each) => [startText(each.extent.start), ...bitsOf(each)].join(", ")))}`,
      detail: choices(all.map(detailOf)),
    }));
}

/** The offset, size and bits of the member at `span`, for each way that its struct is used. */
export function extentsOf(spec: Spec, span: Span): string[] {
  const own = placedIn(spec, spec.placeOf(span).source.path).filter(
    ({ step }) => step.kind === "field" && step.span.start === span.start,
  );
  return [...new Set(own.map(detailOf))];
}

/** The size and byte order of the struct whose name is at `place`. */
export function sizesOf(spec: Spec, place: Place): string[] {
  const own = positions(
    spec,
    ({ source, start }) => source === place.source && start === place.start,
  );
  return [...new Set(own.map(({ plan, end }) => summaryOf(plan, end)))];
}
