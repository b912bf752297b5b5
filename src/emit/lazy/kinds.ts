import type { Laziness } from "../../layout/lazy/index.js";
import { isList, isListValue, openTypes } from "../../layout/lazy/shapes.js";
import type { Node, Step } from "../../layout/plan.js";
import type { Variable } from "../../model/model.js";
import { allMembers, alwaysRefuses, blocksOf, contentOf, variablesOf } from "../../model/walk.js";
import { type Js, js, property } from "../code/js.js";
import { type Helper, rt } from "../module/helpers.js";

/** What a lazy member offers. */
export type Kind = "value" | "table" | "list";

export const CLASSES: Record<Kind, Helper> = {
  value: rt.DeferredValue,
  table: rt.DeferredTable,
  list: rt.DeferredList,
};

function isColumns(node: Node): boolean {
  return contentOf(node).kind === "columns";
}

function isTable(node: Node): boolean {
  if (node.kind === "columns") return isList(node);
  return node.kind === "framed" && isTable(openTypes(node)[0]!);
}

export function kindOf(node: Node): Kind {
  if (isTable(node)) return "table";
  return isListValue(node.value) && !isColumns(node) ? "list" : "value";
}

export function classOf(node: Node): Helper {
  return CLASSES[kindOf(node)];
}

/** Whether every way through `steps` gives `variable` a value. */
export function isCertain(variable: Variable, steps: Step[]): boolean {
  return (
    alwaysRefuses(steps) ||
    steps.some(
      (step) =>
        variablesOf(step).includes(variable) ||
        (blocksOf(step).length > 0 && blocksOf(step).every((block) => isCertain(variable, block))),
    )
  );
}

/** What a member of a lazy group offers. One that may be absent can only be asked for as a whole. */
export function kindInGroup(laziness: Laziness, variable: Variable, members: Step[]): Kind {
  if (!isCertain(variable, members)) return "value";
  const types = allMembers(members).flatMap((step) =>
    step.kind === "field" && step.variable === variable ? [step.type] : [],
  );
  if (types.length > 0 && types.every((type) => isTable(type) && laziness.holds(type)))
    return "table";
  return isListValue(variable.value) && !types.some(isColumns) ? "list" : "value";
}

/** The members of an object literal, without those that have no value. */
export function literal(members: Record<string, Js | false | undefined>): Js {
  const present = Object.entries(members).flatMap(([key, value]) =>
    value ? [property(key, value)] : [],
  );
  return js`{\n${present} }`;
}
