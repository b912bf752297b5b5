import { expect, it } from "vitest";
import { catalogue } from "../../src/tools/catalogue.js";

const entries = catalogue([
  [
    "a.ts",
    `// About the file.
import { inner } from "./b.js";
export interface State { at: number;
  /** @ifUsed */
  depth: number; }
/** Doubles. */
export function outer(value: number): number {

  return inner(Math.abs(value));
}
export function shadows(outer: number): string { return "inner(" + outer; }
export function fresh(): State { return { at: 0, depth: 0 }; }
export function moves(state: State): void { state.at = state.depth; }
export function fills(): number[] { const list = [1]; list[0] = 2; return list; }`,
  ],
  ["b.ts", "export function inner(n: number): number { if (n) throw n; return n; }"],
]);
const named = (name) => entries[name].parts.filter((part) => typeof part === "object");

it("finds what a helper needs by its symbols, whatever its layout and its locals", () => {
  expect(named("outer")).toEqual([
    { helper: "outer" },
    { helper: "inner" },
    { builtin: "Math", isType: false },
  ]);
  expect(named("shadows")).toEqual([{ helper: "shadows" }]);
  expect([entries.outer.comment, entries.State.comment]).toEqual(["/** Doubles. */\n", ""]);
});

it("knows which helpers can fail or change their arguments", () => {
  expect(Object.keys(entries).filter((name) => entries[name].canFail)).toEqual([
    "outer",
    "moves",
    "inner",
  ]);
});

it("tells the use of an optional field from its first value", () => {
  expect([entries.moves.fields, entries.fresh.fields]).toEqual([["State.depth"], []]);
  expect(named("fresh")).toContainEqual({ field: "State.depth", text: " depth: 0" });
});
