import { check, type CheckOptions } from "./check/index.js";
import { type Diagnostic, Report } from "./diagnostics/report.js";
import { layOut } from "./layout/index.js";
import type { Plan } from "./layout/plan.js";

export interface Analysis {
  /** Missing when there are errors. */
  plan: Plan | undefined;
  diagnostics: Diagnostic[];
  warnings: Diagnostic[];
}

export interface AnalyseOptions extends CheckOptions {
  traced?: boolean;
}

/** The stages before any code is printed: text, syntax tree, model, plan. */
export function analyse(fileName: string, source: string, options: AnalyseOptions = {}): Analysis {
  const report = new Report();
  let plan: Plan | undefined;
  try {
    const model = check(fileName, source, options, report);
    plan = layOut(model, report, options.traced);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    report.error(
      { file: { name: fileName, text: source }, start: 0, end: 0 },
      "the declarations depend on each other too deeply",
      "shorten the chain of structs that use each other's fields",
    );
  }
  return {
    plan: report.failed ? undefined : plan,
    diagnostics: report.diagnostics(),
    warnings: report.warnings(),
  };
}

/** The plan of the same model for a reader that reports every member to a tracer. */
export function withTracing({ model }: Plan): Plan {
  return layOut(model, new Report(), true);
}

/** The plan of the same model for a reader that takes every large list by position, marked or not. */
export function lazyEverywhere({ model }: Plan, traced: boolean): Plan {
  return layOut(model, new Report(), traced, true);
}
