import type { Expr, Variable } from "../../model/model.js";
import { partsOf, variablesIn, variablesOf } from "../../model/walk.js";
import type { Frame, Length, Node, Step } from "../plan.js";

/** The variables that may differ from one item of a list to the next. */
type Varying = ReadonlySet<Variable>;

const MOVING = ["remaining", "next", "last", "peek", "fits", "carried", "extent"];

export function isSteady(expr: Expr, varying: Varying): boolean {
  return partsOf(expr).every((part) =>
    part.kind === "variable" ? !varying.has(part.variable) : !MOVING.includes(part.kind),
  );
}

function isSteadyCount(length: Length, varying: Varying): boolean {
  return length.kind === "count" && isSteady(length.expr, varying);
}

function isEvenFrame(frame: Frame, varying: Varying): boolean {
  return frame.kind === "placement" || (!frame.upto && isSteadyCount(frame.size, varying));
}

/** Whether `node` takes the same room in every item of a list, whatever its bytes are. */
export function isEven(node: Node, varying: Varying): boolean {
  if (node.fixedBits !== undefined) return true;
  if (node.context.text) return false;
  switch (node.kind) {
    case "framed":
      return isEvenFrame(node.frame, varying);
    case "bytes":
    case "string":
      return isSteadyCount(node.length, varying);
    case "array": {
      const inner = node.previous ? new Set([...varying, node.previous]) : varying;
      return isSteadyCount(node.length, varying) && isEven(node.item, inner);
    }
    case "for": {
      const { source } = node;
      const bounds = source.kind === "list" ? [source.list] : [source.from, source.count.expr];
      return bounds.every((expr) => isSteady(expr, varying)) && isEven(node.item, varying);
    }
    case "converted":
      return isEven(node.inner, varying);
    case "match": {
      const arms = node.arms.map(({ type }) => type);
      const sizes = new Set(arms.map(({ fixedBits }) => fixedBits));
      if (sizes.size === 1 && !sizes.has(undefined)) return true;
      return isSteady(node.subject, varying) && arms.every((type) => isEven(type, varying));
    }
    case "struct": {
      const { declaration, recursive, steps } = node.target;
      const moving = declaration.parameters.filter((_, i) => !isSteady(node.args[i]!, varying));
      return !recursive && !declaration.relative && areEven(steps, new Set(moving));
    }
    default:
      return false;
  }
}

/** Adds the members that it passes to `varying`. */
function areEven(steps: Step[], varying: Set<Variable>): boolean {
  return steps.every((step) => {
    if (step.kind !== "let" || !isSteady(step.expr, varying))
      for (const variable of variablesOf(step)) varying.add(variable);
    switch (step.kind) {
      case "field":
        return isEven(step.type, varying);
      case "if": {
        const isChosen = isSteady(step.condition, varying);
        const branches = [step.then, step.otherwise].map((block) => areEven(block, varying));
        if (!isChosen) addAll([step], varying);
        return step.fixedBits !== undefined || (isChosen && !branches.includes(false));
      }
      case "group":
        addAll(step.members, varying);
        return isEvenFrame(step.frame, varying);
      case "pad":
        return isSteady(step.amount, varying);
      default:
        return step.fixedBits !== undefined;
    }
  });
}

function addAll(steps: Step[], varying: Set<Variable>): void {
  for (const variable of variablesIn(steps)) varying.add(variable);
}
