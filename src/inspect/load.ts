import { emit } from "../emit/index.js";
import { scriptFrom } from "../emit/script.js";
import type { Plan } from "../layout/plan.js";

/** The exports of a generated module. */
export type Exports = Record<string, (...args: unknown[]) => unknown>;

/** The generated module as a script that fills in a variable called `exports`. */
export function scriptOf(plan: Plan): string {
  return scriptFrom(emit(plan));
}

export function run(script: string): Exports {
  const exports: Exports = {};
  new Function("exports", script)(exports);
  return exports;
}
