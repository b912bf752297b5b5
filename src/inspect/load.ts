import { ts } from "ts-morph";
import { emit } from "../emit/index.js";
import type { Plan } from "../layout/plan.js";

/** The exports of a generated module. */
export type Exports = Record<string, (...args: unknown[]) => unknown>;

/** The generated module as a script that fills in a variable called `exports`. */
export function scriptOf(plan: Plan): string {
  const compilerOptions = {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.CommonJS,
    removeComments: true,
  };
  return ts.transpileModule(emit(plan).join("\n"), { compilerOptions }).outputText;
}

export function run(script: string): Exports {
  const exports: Exports = {};
  new Function("exports", script)(exports);
  return exports;
}
