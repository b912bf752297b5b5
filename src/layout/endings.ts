import { blocksOf, innerTypes, integerConstant, isExactlyDerived } from "../model/walk.js";
import { type Frame, type Node, type Step, type StructPlan, Trait } from "./plan.js";

/** What the writer puts between the end of a member and the end of its window. */
const ENDINGS = ["nothing", "filler", "members"] as const;
type Ending = (typeof ENDINGS)[number];

export interface Endings {
  /** The members with which their window is sure to end. */
  last: Set<Step>;
  /** The same for structs, and the structs that end it if they are the last item of their list. */
  lastStructs: Map<Node, "always" | "as last item">;
  /** The members with something that is read to the end, although more may be written after it. */
  greedy: Set<Step>;
}

const worse = (a: Ending, b: Ending): Ending => (ENDINGS.indexOf(a) > ENDINGS.indexOf(b) ? a : b);

function endingIn(frame: Frame): Ending {
  if (frame.kind === "placement" || frame.upto) return "filler";
  const { size } = frame;
  const follows = size.kind !== "count" || (isExactlyDerived(size) && !size.derives!.checked);
  return follows ? "nothing" : "filler";
}

function takesNoBytes(step: Step): boolean {
  if (step.kind === "if") return blocksOf(step).flat().every(takesNoBytes);
  if (step.kind === "group" && step.frame.kind === "placement") return true;
  if (step.kind !== "field") return step.fixedBits === 0 || step.kind === "refusal";
  const { type } = step;
  const isPlaced = type.kind === "framed" && type.frame.kind === "placement";
  return isPlaced || type.kind === "unread" || step.fixedBits === 0;
}

/** Whether `step` is of the form `if remaining > n { … }`, and so absent when nothing remains. */
export function isOptionalTail(step: Step): boolean {
  if (step.kind !== "if" || step.otherwise.length > 0 || step.phases !== 1) return false;
  const { condition } = step;
  if (condition.kind !== "binary" || condition.left.kind !== "remaining") return false;
  const [{ operator }, least] = [condition, integerConstant(condition.right) ?? -1n];
  return (operator === ">" && least >= 0n) || (operator === ">=" && least > 0n);
}

function readsToEnd(node: Node): boolean {
  if (node.kind === "struct") return node.target.declaration.relative;
  return node.kind === "via" || ("length" in node && node.length.kind === "rest");
}

/** Works out what follows each member, in the worst of all the places where `entries` have its struct. */
export function endingsOf(entries: StructPlan[]): Endings {
  const [ofStep, ofStruct] = [new Map<Step, Ending>(), new Map<StructPlan, Ending>()];
  const greedy = new Set<Step>();
  const lastStructs: Endings["lastStructs"] = new Map();
  const waiting: StructPlan[] = [];
  const enter = (plan: StructPlan, outer: Ending): void => {
    const before = ofStruct.get(plan);
    const ending = worse(before ?? "nothing", plan.declaration.relative ? "filler" : outer);
    ofStruct.set(plan, ending);
    if (ending !== before) waiting.push(plan);
  };
  const visitNode = (step: Step, node: Node, ending: Ending): void => {
    if (ending === "members" && readsToEnd(node)) greedy.add(step);
    if (node.kind === "struct") {
      if (ending === "nothing") lastStructs.set(node, "always");
      else lastStructs.delete(node);
      return enter(node.target, ending);
    }
    if (node.kind === "framed") return visitNode(step, node.inner, endingIn(node.frame));
    const passesOn = node.kind === "match" || node.kind === "converted";
    const inner = node.kind === "via" ? "filler" : passesOn ? ending : "members";
    for (const part of innerTypes(node)) visitNode(step, part, inner);
    if (node.kind === "array" && node.item.kind === "struct" && ending === "nothing")
      if (!node.length.kind.startsWith("term")) lastStructs.set(node.item, "as last item");
  };
  const visitBlock = (steps: Step[], ending: Ending): void => {
    for (const step of [...steps].reverse()) {
      ofStep.set(step, ending);
      if (step.kind === "field") visitNode(step, step.type, ending);
      for (const block of blocksOf(step))
        visitBlock(block, step.kind === "group" ? endingIn(step.frame) : ending);
      // Where such a tail is written, all is read back anyway.
      const isTail = ending === "nothing" && isOptionalTail(step);
      if (!isTail && !takesNoBytes(step)) ending = "members";
    }
  };
  for (const entry of entries) enter(entry, entry.traits & Trait.places ? "filler" : "nothing");
  for (const plan of waiting) visitBlock(plan.steps, ofStruct.get(plan)!);
  const last = [...ofStep.keys()].filter((step) => ofStep.get(step) === "nothing");
  return { last: new Set(last), lastStructs, greedy };
}
