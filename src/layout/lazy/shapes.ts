import type { Value, Variable } from "../../model/model.js";
import { optionsOf } from "../../model/values.js";
import { allMembers, innerTypes, partsOf, typeUses, usesOf } from "../../model/walk.js";
import { type Node, type NodeOf, type StructPlan, Trait } from "../plan.js";
import { typesOf } from "../traverse.js";
import { isEven } from "./evenness.js";

// What a type allows a reader of a part of the file to do.

export type List = NodeOf<"array" | "for" | "bytes" | "columns">;

/** The types inside `node` whose bytes are those of the file, and that are values of their own. */
export function openTypes(node: Node): Node[] {
  switch (node.kind) {
    case "array":
    case "for":
      return [node.item];
    case "match":
      return node.arms.map((arm) => arm.type);
    case "framed":
      return [node.inner];
    default:
      return [];
  }
}

export function isListValue(value: Value): boolean {
  return optionsOf(value).every(({ kind }) => kind === "list" || kind === "bytes");
}

const SEES_AROUND =
  Trait.open | Trait.measures | Trait.looks | Trait.aligns | Trait.locates | Trait.places;

/** Whether reading this may look outside its window: text looks back, and offsets lead anywhere. */
function strays(node: Node, seen: Set<StructPlan>): boolean {
  if (node.kind === "via") return false;
  if (node.context.text || node.kind === "token" || node.kind === "unread") return true;
  if (node.kind === "framed" && node.frame.kind === "placement") return true;
  const searches = ({ expr }: { expr: Parameters<typeof partsOf>[0] }): boolean =>
    partsOf(expr).some(({ kind }) => kind === "last");
  if (node.kind !== "struct")
    return typeUses(node).some(searches) || innerTypes(node).some((inner) => strays(inner, seen));
  if (seen.has(node.target)) return false;
  seen.add(node.target);
  return allMembers(node.target.steps).some(
    (step) =>
      step.context.text ||
      step.kind === "spacing" ||
      (step.kind === "group" && step.frame.kind === "placement") ||
      usesOf(step).some(searches) ||
      typesOf(step).some((type) => strays(type, seen)),
  );
}

/** Whether `node` reads the same from any part of the file that has its bytes. */
export function needsOnlyItsBytes(node: Node, allowed = 0): boolean {
  return !(node.traits & SEES_AROUND & ~allowed) && !strays(node, new Set());
}

function hasCount({ length }: NodeOf<"array" | "bytes" | "columns">): boolean {
  return ["count", "prefix", "rest"].includes(length.kind);
}

/** Whether a part of `node` can be read without the rest. */
export function isList(node: Node): node is List {
  switch (node.kind) {
    case "array":
      return true;
    case "for":
      return !node.key;
    case "bytes":
      return hasCount(node) && !node.padding;
    case "columns": {
      const { row } = node;
      const remembers = row.kind === "struct" && row.target.declaration.slots.length > 0;
      return hasCount(node) && needsOnlyItsBytes(row) && !remembers;
    }
    default:
      return false;
  }
}

export function varyingIn(node: NodeOf<"array" | "for">): Set<Variable> {
  const variable = node.kind === "for" ? node.variable : node.previous;
  return new Set(variable ? [variable] : []);
}

/** Whether all the items of a list take the same room. Rows that the file declares are asked at run time. */
export function hasEvenItems(node: List): boolean {
  if (node.kind === "bytes") return true;
  if (node.kind === "columns") return node.row.kind === "struct" && isEven(node.row, new Set());
  if (node.kind === "array" && (node.separator || !hasCount(node))) return false;
  return isEven(node.item, varyingIn(node));
}

/** Whether the end of `node` follows from no more than a count and one item. */
export function hasKnownEnd(node: Node): boolean {
  if (node.fixedBits !== undefined || node.kind === "via") return true;
  if (node.kind === "framed") return true;
  if ("length" in node && node.length.kind === "rest") return true;
  if (node.kind === "bytes" || node.kind === "string")
    return node.length.kind === "count" || node.length.kind === "prefix";
  return isList(node) && hasEvenItems(node);
}
