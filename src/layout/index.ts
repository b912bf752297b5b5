import type { Report } from "../diagnostics/report.js";
import { components } from "../model/graph.js";
import type { Model } from "../model/model.js";
import { allMembers, isExactlyDerived } from "../model/walk.js";
import { Binder } from "./bind.js";
import { cutsAlignment, hasPadding, padsContent } from "./doubts.js";
import { holeUnits, loosenPadding } from "./holes.js";
import { Laziness } from "./lazy/index.js";
import { PhaseTracker } from "./phases.js";
import { type Plan, type StructPlan, Trait } from "./plan.js";
import { reportLateAccess, reportMisplacedUnread, RULES, WRITER_RULES } from "./rules.js";
import { markRuns } from "./runs.js";
import { schedule } from "./schedule.js";
import { markDirect, markYields } from "./shortcuts.js";
import { measure } from "./sizes.js";
import { reportUnstreamable } from "./streams.js";
import { markTraits, trimsOpenContent } from "./traits.js";
import { framesOf, nodesOf, reachedFrom, targetsIn } from "./traverse.js";

/** The model to the plan, which holds every decision that the emitters print. */
export function layOut(model: Model, report: Report, traced = false, lazyEverywhere = false): Plan {
  const binder = new Binder(report);
  const entries = model.declarations.flatMap((declaration) =>
    declaration.kind === "struct" && declaration.entry ? [binder.entry(declaration)] : [],
  );
  loosenPadding(entries);
  const groups = components(binder.plans, (plan) => targetsIn(nodesOf(plan)));
  const structs = groups.flatMap((group) => group.nodes);

  const phases = new PhaseTracker(report);
  for (const { nodes, cyclic } of groups) {
    for (const plan of nodes) plan.recursive = cyclic;
    markTraits(nodes);
    phases.summarise(nodes);
  }
  phases.track(entries);
  for (const plan of structs) measure(plan);
  for (const plan of structs) {
    for (const rule of model.readOnly ? RULES : [...RULES, ...WRITER_RULES]) rule(plan, report);
    schedule(plan, report, model.readOnly);
    if (!traced) markRuns(plan.steps);
  }
  reportLateAccess(structs, report);
  for (const entry of entries) if (entry.declaration.stream) reportUnstreamable(entry, report);
  reportMisplacedUnread(structs, report);
  const nodes = structs.flatMap(nodesOf);
  const places = structs.flatMap(framesOf).some(({ frame }) => frame.kind === "placement");
  const tracksPadding = places && structs.some(hasPadding);
  if (!traced)
    markDirect(entries.filter((entry) => !tracksPadding || !reachedFrom([entry]).some(hasPadding)));
  markYields(structs);
  const parts = structs.flatMap((plan) => [...allMembers(plan.steps), ...nodesOf(plan)]);
  const splitsBytes = parts.some(
    (part) => part.traits & Trait.measures && (part.phases | part.endPhases) & ~1,
  );
  return {
    model,
    structs,
    entries,
    tracksOpen: structs.some(
      (plan) => mayOutgrowContent(plan) || nodesOf(plan).some(trimsOpenContent),
    ),
    hasText: [...nodes, ...structs].some(
      (part) => part.context.text || ("kind" in part && part.kind === "token"),
    ),
    tracksPadding,
    tracksAlignment: structs.some(cutsAlignment),
    tracksUnpadded: structs.some(padsContent),
    tracksCoverage: nodes.some(({ kind }) => kind === "unread"),
    tracksLandmarks: places || nodes.some((node) => node.kind === "int" && node.isMovable),
    splitsBytes,
    hasWideIntegers: structs.some(hasWideIntegers),
    traced,
    holes: holeUnits(entries),
    laziness: new Laziness(report.failed ? [] : structs, report, lazyEverywhere),
  };
}

/** Whether a window, or the file, may end later than content that reads to its end. */
function mayOutgrowContent(plan: StructPlan): boolean {
  return framesOf(plan).some(
    ({ frame, traits }) =>
      frame.kind === "placement" ||
      (frame.size.kind === "count" &&
        !isExactlyDerived(frame.size) &&
        !frame.upto &&
        (traits & (Trait.open | Trait.measures)) !== 0),
  );
}

function hasWideIntegers(plan: StructPlan): boolean {
  return [...nodesOf(plan), ...plan.declaration.parameters].some(
    ({ value }) => value.kind === "int" && value.holder === "bigint",
  );
}
