import type { Struct, Variable } from "../model/model.js";
import { isExactScale } from "../model/scales.js";
import {
  type Frame,
  type Node,
  type NodeOf,
  type Step,
  type StructPlan,
  Trait,
} from "../layout/plan.js";
import { lostMembers } from "../layout/branches.js";
import { isOptionalTail } from "../layout/endings.js";
import { frameTerminator } from "../layout/streams.js";
import { nodesOf, targetsIn, typesOf } from "../layout/traverse.js";
import { allMembers, typesIn } from "../model/walk.js";

/** These concern the bytes between pieces of data, and not the pieces. */
export const PLACEMENT_LOSSES = [
  "bytes that no offset leads to become zeros",
  "gaps between the pieces are closed",
];

export const NAN_LOSS = "the payload of a NaN may change";

/** Whether this reads to the end of its window, whichever way the data leads. */
function readsToEnd(node: Node): boolean {
  if (!(node.traits & Trait.open)) return false;
  if (node.kind === "match") return node.arms.every(({ type }) => readsToEnd(type));
  if (node.kind !== "struct") return true;
  const { recursive, declaration, steps } = node.target;
  return recursive || declaration.relative || blockReadsToEnd(steps);
}

function blockReadsToEnd(steps: Step[]): boolean {
  return steps.some((step) =>
    step.kind === "if"
      ? blockReadsToEnd(step.then) && (isOptionalTail(step) || blockReadsToEnd(step.otherwise))
      : step.kind === "refusal" || (step.kind === "field" && readsToEnd(step.type)),
  );
}

function frameLosses(frame: Frame, isFilled: boolean): string[] {
  if (frame.kind === "placement") return PLACEMENT_LOSSES.slice(0, frame.mode === "packed" ? 2 : 1);
  return [
    ...(isFilled ? [] : ["what the content leaves of its window is not kept"]),
    ...(frame.upto ? ["a size that is too large is corrected"] : []),
  ];
}

function viaLosses({ codec, keep, inner }: NodeOf<"via">): string[] {
  const isExact = keep || (!codec.isExtern && ["slip", "xor"].includes(codec.name));
  return [
    ...(isExact ? [] : ["the codec may encode it differently"]),
    ...(readsToEnd(inner) ? [] : ["what the content leaves of the decoded bytes is not kept"]),
  ];
}

function conversionLosses({ conversion, inner }: NodeOf<"converted">): string[] {
  if (conversion.kind === "printed")
    return ["a number is printed with the layout and the digits of its format"];
  if (conversion.kind === "formula")
    return ["of stored values that mean the same, `back` picks one"];
  return isExactScale(conversion, inner.value)
    ? []
    : ["stored numbers that scale to the same double become one"];
}

export function nodeLosses(node: Node): string[] {
  if (node.context.text && node.kind !== "string" && node.kind !== "bytes")
    return ["spacing and the spelling of numbers are tidied"];
  switch (node.kind) {
    case "bool":
      return node.bits > 1 ? ["a value above 1 becomes 1"] : [];
    case "varint":
      return ["a longer form than needed is shortened"];
    case "float":
      return [NAN_LOSS];
    case "bytes":
    case "string":
      return node.padding && node.length.kind !== "count"
        ? ["padding is dropped, unless a window of a set size brings it back"]
        : [];
    case "token":
      return ["spacing and line ends are tidied"];
    case "via":
      return viaLosses(node);
    case "converted":
      return conversionLosses(node);
    case "framed":
      return frameLosses(
        node.frame,
        readsToEnd(node.inner) ||
          (node.fixedBits !== undefined && node.fixedBits === node.inner.fixedBits),
      );
    default:
      return [];
  }
}

export function stepLosses(step: Step): string[] {
  const losses = typesOf(step).flatMap(typesIn).flatMap(nodeLosses);
  if ((step.kind === "pad" || step.kind === "align") && step.fixedBits !== 0)
    losses.push(
      `padding is written as ${step.kind === "align" && step.fill ? "its fill" : "zeros"}`,
    );
  if (step.kind === "spacing" || (step.kind === "constant" && step.context.text))
    losses.push("spacing and line ends are tidied");
  if (lostMembers(step).length > 0) losses.push("the value does not show which branch was read");
  if (step.kind === "group") {
    const bits = step.members.reduce((sum, member) => sum + (member.fixedBits ?? NaN), 0);
    losses.push(
      ...frameLosses(step.frame, blockReadsToEnd(step.members) || bits === step.fixedBits),
    );
  }
  if (step.kind !== "field") return losses;
  if (step.source.kind === "computed")
    return step.source.checked
      ? losses
      : ["it is `unchecked`, so a wrong value is corrected", ...losses];
  return step.variable.origin === "dropped"
    ? [`\`_\` is written as ${step.default ? "its default" : "zeros"}`]
    : losses;
}

/** The field that keeps the bytes which no member of `struct` passes over. */
export function unreadField({ members }: Struct): Variable | undefined {
  const last = members.at(-1);
  return last?.kind === "field" && last.type.kind === "unread" ? last.variable : undefined;
}

/** The structs whose offsets count in a window that has `unread`. */
function keepingGaps(plans: StructPlan[]): Set<StructPlan> {
  const keeping = new Set(plans.filter(({ declaration }) => unreadField(declaration)));
  for (const plan of keeping)
    for (const target of targetsIn(nodesOf(plan)))
      if (!target.declaration.relative) keeping.add(target);
  return keeping;
}

/** What may differ between a file and what is written from it: each reason, with where it applies. */
export function roundTripLosses(plans: StructPlan[]): Map<string, Set<string>> {
  const places = new Map<string, Set<string>>();
  const add = (loss: string, place: string): unknown =>
    places.set(loss, (places.get(loss) ?? new Set<string>()).add(place));
  const keeping = keepingGaps(plans);
  for (const plan of plans) {
    const { declaration, steps } = plan;
    if (declaration.stream && frameTerminator(plan, "first"))
      add("a stream passes over empty frames", declaration.name);
    for (const step of allMembers(steps)) {
      const place =
        step.kind === "field" ? `${declaration.name}.${step.variable.name}` : declaration.name;
      for (const loss of stepLosses(step))
        if (!(keeping.has(plan) && PLACEMENT_LOSSES.includes(loss))) add(loss, place);
    }
  }
  return places;
}
