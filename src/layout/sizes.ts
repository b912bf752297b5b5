import { innerTypes, integerConstant } from "../model/walk.js";
import {
  type Frame,
  knownPhase,
  type Layout,
  type Length,
  type Node,
  type Step,
  type StructPlan,
  Trait,
} from "./plan.js";

type Size = Pick<Layout, "minBits" | "fixedBits">;

// Past this a size is checked at run time, so that every size here stays an exact number.
const MOST_FIXED_BITS = 2 ** 36;

const atLeast = (bits: number): Size => ({
  minBits: Math.min(bits, MOST_FIXED_BITS),
  fixedBits: undefined,
});
const exactly = (bits: number): Size =>
  bits > MOST_FIXED_BITS ? atLeast(bits) : { minBits: bits, fixedBits: bits };

function sum(sizes: Size[]): Size {
  const bits = sizes.reduce((total, size) => total + size.minBits, 0);
  return sizes.every((size) => size.fixedBits !== undefined) ? exactly(bits) : atLeast(bits);
}

export function constantCount(length: Length): number | undefined {
  const count = length.kind === "count" ? integerConstant(length.expr) : undefined;
  return count === undefined ? undefined : Math.max(0, Number(count));
}

function repeated(item: Size, length: Length): Size {
  const count = constantCount(length);
  if (count !== undefined)
    return item.fixedBits && count > 0
      ? exactly(count * item.fixedBits)
      : atLeast(count * item.minBits);
  if (length.kind === "prefix") return atLeast(length.type.minBits);
  if (length.kind === "term") return atLeast(8);
  return atLeast(length.kind === "until" || length.kind === "termValue" ? item.minBits : 0);
}

function frameSize(frame: Frame): Size {
  if (frame.kind === "placement") return atLeast(0);
  return frame.upto && frame.size.kind === "count" ? atLeast(0) : repeated(exactly(8), frame.size);
}

function nodeSize(node: Node): Size {
  switch (node.kind) {
    case "int":
    case "float":
    case "bool":
    case "synchsafe":
      return node.context.text ? atLeast(8) : exactly(node.bits);
    case "varint":
    case "token":
      return atLeast(node.kind === "token" && node.form === "line" ? 0 : 8);
    case "enum":
      return node.base ?? atLeast(8);
    case "converted":
      return node.inner;
    case "empty":
      return exactly(0);
    case "bytes":
    case "string":
      return repeated(exactly(8), node.length);
    case "array":
      return repeated(
        node.separator || node.previous ? atLeast(node.item.minBits) : node.item,
        node.length,
      );
    case "columns":
      return repeated(atLeast(node.row.minBits), node.length);
    case "struct":
      return node.target;
    case "match":
      return atLeast(node.arms.reduce((bits, arm) => Math.min(bits, arm.type.minBits), Infinity));
    case "framed":
      return frameSize(node.frame);
    default:
      return atLeast(0);
  }
}

function assign(layout: Layout, { minBits, fixedBits }: Size): void {
  // What looks ahead needs the end of its window, which code for a fixed size is not given.
  Object.assign(layout, {
    minBits,
    fixedBits: layout.traits & (Trait.looks | Trait.measures) ? undefined : fixedBits,
  });
}

function measureNode(node: Node): void {
  innerTypes(node).forEach(measureNode);
  assign(node, nodeSize(node));
}

/** `offset` is the distance from the struct's start, while that is known. */
function measureBlock(steps: Step[], offset: number | undefined): Size {
  for (const step of steps) {
    assign(step, stepSize(step, offset));
    offset =
      offset === undefined || step.fixedBits === undefined ? undefined : offset + step.fixedBits;
  }
  return sum(steps);
}

function stepSize(step: Step, offset: number | undefined): Size {
  switch (step.kind) {
    case "field":
      measureNode(step.type);
      return step.type;
    case "constant":
      return step.context.text ? atLeast(0) : exactly(step.bytes.length * 8);
    case "pad":
      return integerConstant(step.amount) === 0n
        ? exactly(0)
        : repeated(exactly(8), { kind: "count", expr: step.amount, literal: false });
    case "align": {
      const unit = Number(integerConstant(step.amount) ?? 0) * 8;
      const position =
        unit === 8 ? knownPhase(step.phases) : step.from === "struct" ? offset : undefined;
      return position === undefined ? atLeast(0) : exactly((unit - (position % unit)) % unit);
    }
    case "if":
      return atLeast(
        Math.min(
          measureBlock(step.then, offset).minBits,
          measureBlock(step.otherwise, offset).minBits,
        ),
      );
    case "group":
      if (step.frame.kind === "window" && step.frame.size.kind === "prefix")
        measureNode(step.frame.size.type);
      measureBlock(step.members, undefined);
      return frameSize(step.frame);
    case "spacing":
      return atLeast(0);
    default:
      return exactly(0);
  }
}

/** The structs that this one contains have been measured, unless they contain it in turn. */
export function measure(plan: StructPlan): void {
  const size = measureBlock(plan.steps, 0);
  assign(plan, plan.recursive || plan.declaration.relative ? atLeast(size.minBits) : size);
}

/** Whether the size is the same for every value, so that room can be left for it. */
export function hasStableSize(node: Node): boolean {
  return (
    node.fixedBits !== undefined ||
    (node.kind === "converted" && hasStableSize(node.inner)) ||
    (node.kind === "match" && node.arms.every((arm) => hasStableSize(arm.type)))
  );
}
