import type { Node, StepOf } from "../../layout/plan.js";
import { uncapitalised } from "../../model/names.js";
import { template } from "../code/constants.js";
import type { Js } from "../code/js.js";

/** Where a value belongs. */
export interface Site {
  /** For errors, from the nearest enclosing `try`. */
  path: string;
  /** For naming its variables. */
  name: string;
}

/** The names for a variable that holds a field, or is about to. */
export function fieldHints(name: string): string[] {
  return [name, `${name}Value`];
}

/** A group of one field is blamed as that field. */
export function groupSite({ members }: StepOf<"group">): Site {
  const [only] = members;
  const path = members.length === 1 && only!.kind === "field" ? only!.variable.name : "";
  return { path, name: path || "group" };
}

export function singular(name: string): string | undefined {
  if (/[a-z]ies$/.test(name)) return `${name.slice(0, -3)}y`;
  return /[a-z](?<![siu])s$/.test(name) ? name.replace(/(?<=[xh]|ss)es$|s$/, "") : undefined;
}

/** The site of an item of the list at `site`: `chunk` for `chunks`, or else by its type. */
export function itemSite({ name }: Site, { value }: Node): Site {
  const byType = value.kind === "struct" ? uncapitalised(value.declaration.name) : "item";
  return { path: "", name: singular(name) ?? byType };
}

/** The names for the index into the list at `site`. */
export function indexHints(site: Site, item: Node): string[] {
  const own = `${itemSite(site, item).name}Index`;
  return site.name.endsWith("s") ? [own, `${site.name}Index`] : [`${site.name}Index`, own];
}

/** The site of what an arm of the union at `path` holds. */
export function armSite(path: string, arm: string): Site {
  return {
    path: joinPath(path, "value"),
    name: /^(bytes|c?string|[uif]\d.*)$/.test(arm) ? "item" : uncapitalised(arm),
  };
}

export function joinPath(outer: string, inner: string): string {
  return outer ? `${outer}.${inner}` : inner;
}

/** The path of one item of the list at `path`. */
export function itemPath(path: string, index: Js): Js {
  return template(`${path}[`, index, "]");
}
