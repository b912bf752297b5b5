import { allMembers, frameTypes, typesIn } from "../model/walk.js";
import type { Frame, Node, Step, StructPlan } from "./plan.js";

/** The types directly under a member: a field's own, or the prefix of a group's window. */
export function typesOf(step: Step): Node[] {
  if (step.kind === "field") return [step.type];
  return step.kind === "group" ? frameTypes(step.frame) : [];
}

export function nodesOf(plan: StructPlan): Node[] {
  const nodes: Node[] = [];
  for (const step of allMembers(plan.steps))
    for (const type of typesOf(step)) for (const node of typesIn(type)) nodes.push(node);
  return nodes;
}

export function targetsIn(nodes: Node[]): StructPlan[] {
  return nodes.flatMap((node) => (node.kind === "struct" ? [node.target] : []));
}

/** These structs, and all that they contain. */
export function reachedFrom(plans: StructPlan[]): StructPlan[] {
  const reached = new Set(plans);
  for (const plan of reached) for (const target of targetsIn(nodesOf(plan))) reached.add(target);
  return [...reached];
}

/** How a message refers to a member. */
export function labelOf(step: Step): string {
  if (step.kind === "field" || step.kind === "let") return `\`${step.variable.name}\``;
  if (step.kind === "group" && step.members.length === 1) return labelOf(step.members[0]!);
  return {
    constant: "this constant",
    refusal: "`refuse`",
    pad: "`pad`",
    align: "`align`",
    if: "this `if`",
    group: "this group",
    setting: "this setting",
    spacing: "this spacing",
  }[step.kind];
}

/** Every window and placement of a struct, with the traits of its content. */
export function framesOf(plan: StructPlan): { frame: Frame; traits: number }[] {
  const groups = allMembers(plan.steps).filter((step) => step.kind === "group");
  return [
    ...groups.map(({ frame, members }) => ({ frame, traits: traitsOf(members) })),
    ...nodesOf(plan).flatMap((node) =>
      node.kind === "framed" ? [{ frame: node.frame, traits: node.inner.traits }] : [],
    ),
  ];
}

export function traitsOf(parts: { traits: number }[]): number {
  return parts.reduce((all, part) => all | part.traits, 0);
}

export function keepsUnread({ steps }: StructPlan): boolean {
  return steps.some((step) => step.kind === "field" && step.type.kind === "unread");
}
