import { type Node, type Step, type StructPlan, Trait } from "../layout/plan.js";
import { reachedFrom, targetsIn, typesOf } from "../layout/traverse.js";
import { allMembers, innerTypes, typesIn } from "../model/walk.js";
import {
  NAN_LOSS,
  nodeLosses,
  PLACEMENT_LOSSES,
  roundTripLosses,
  stepLosses,
  unreadField,
} from "./round-trip.js";

/** What the spec tells of a place that is written otherwise than it was read. */
export interface Cause {
  reasons: string[];
  /** The writer works it out, so it may only follow from a change elsewhere. */
  isDerived: boolean;
  /** It lies between the members of a struct that places data at offsets. */
  isUnread: boolean;
  /** The size of an item, if it is in an array and that is always the same. */
  itemBits?: number;
}

/** All that a label of a trace may stand for. Branches can share a name. */
interface Match {
  steps: Step[];
  nodes: Node[];
  structs: StructPlan[];
}

/** `node`, and what lies inside it under the same label. */
function layersOf(node: Node): Node[] {
  if (node.kind === "framed") return [node, ...layersOf(node.inner)];
  if (node.kind === "match" && !node.wrapped) return [node, ...innerTypes(node).flatMap(layersOf)];
  return [node];
}

function matchOf(steps: Step[], types: Node[]): Match {
  const nodes = types.flatMap(layersOf);
  return { steps, nodes, structs: targetsIn(nodes) };
}

function follow(match: Match, label: string | number): Match {
  const { nodes, structs } = match;
  if (typeof label === "number" || label.startsWith("."))
    return matchOf(
      [],
      nodes.flatMap((node) => (node.kind === "array" || node.kind === "for" ? [node.item] : [])),
    );
  if (label.startsWith("=")) {
    const arms = nodes.flatMap((node) => (node.kind === "match" ? node.arms : []));
    return matchOf(
      [],
      arms.filter(({ name }) => name === label.slice(1)).map(({ type }) => type),
    );
  }
  if (/^[[#]/.test(label)) return match;
  const steps = structs
    .flatMap((plan) => allMembers(plan.steps))
    .filter((step) =>
      label === "(padding)"
        ? step.kind === "pad" || step.kind === "align"
        : label === "(constant)"
          ? step.kind === "constant"
          : step.kind === "field" && step.variable.name === label,
    );
  return matchOf(steps, steps.flatMap(typesOf));
}

/** Whether a trace has nodes for the parts of this. */
function hasTracedParts(node: Node): boolean {
  if (node.kind === "array") return !["int", "float"].includes(node.item.value.kind);
  return node.kind === "struct" || node.kind === "for" || (node.kind === "match" && node.wrapped);
}

/** The losses of the bytes that lie between the parts: prefixes, windows and spacing. */
function framingLosses({ nodes, structs }: Match): string[] {
  const prefixes = nodes.flatMap((node) =>
    node.kind === "array" && node.length.kind === "prefix"
      ? [node.length.type]
      : node.kind === "framed"
        ? innerTypes(node).slice(0, -1)
        : [],
  );
  const between = structs
    .flatMap((plan) => allMembers(plan.steps))
    .filter((step) => step.kind === "group" || step.kind === "spacing");
  return [...[...nodes, ...prefixes].flatMap(nodeLosses), ...between.flatMap(stepLosses)];
}

function contentLosses({ steps, nodes }: Match): string[] {
  const types = nodes.flatMap(typesIn);
  const own = steps.length > 0 ? steps.flatMap(stepLosses) : types.flatMap(nodeLosses);
  return own.length > 0 ? own : [...roundTripLosses(reachedFrom(targetsIn(types))).keys()];
}

/** Why a byte changes, if the innermost part of `root` that holds it has these `labels`. */
export function causeAt(root: StructPlan, labels: (string | number)[]): Cause {
  const match = labels.reduce(follow, { steps: [], nodes: [], structs: [root] });
  const isFraming = labels.length === 0 || match.nodes.some(hasTracedParts);
  const losses = isFraming ? framingLosses(match) : contentLosses(match);
  const isUnread = match.structs.some(
    ({ declaration, traits }) =>
      (labels.length === 0 ? (traits & Trait.places) !== 0 : declaration.relative) &&
      !unreadField(declaration),
  );
  const reasons = [...new Set(losses)].filter((loss) => !PLACEMENT_LOSSES.includes(loss));
  const sizes = new Set(follow(match, 0).nodes.map(({ fixedBits }) => fixedBits));
  return {
    itemBits: sizes.size === 1 ? [...sizes][0] : undefined,
    reasons: isUnread
      ? ["no member passes over these bytes"]
      : reasons.filter((loss) => loss !== NAN_LOSS || reasons.length === 1),
    isUnread,
    isDerived:
      (!isFraming &&
        match.nodes.flatMap(typesIn).some((node) => node.kind === "int" && node.isMovable)) ||
      match.steps.some(
        (step) =>
          step.kind === "field" &&
          step.source.kind !== "input" &&
          (step.variable.origin !== "dropped" || step.source.kind === "computed"),
      ),
  };
}
