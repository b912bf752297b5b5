import { basename } from "node:path";
import type { Finding } from "../../diagnostics/report.js";
import type { Place, Range, Source } from "../source.js";
import type { Spec } from "../spec.js";

export interface Problem extends Range {
  severity: "error" | "warning";
  message: string;
  hint?: string;
  /** Where it is, if that is in an imported file. */
  origin?: Place;
}

/** What `fmtc check` says of the spec. An error in an imported file is shown at its `import`. */
export function problemsIn(spec: Spec): Problem[] {
  const { errors, warnings } = spec.laidOut();
  const problems: Problem[] = [];
  const blamed = new Set<Source>();
  const add = (severity: Problem["severity"], { span, message, hint }: Finding): void => {
    const origin = spec.placeOf(span);
    if (origin.source === spec.source)
      problems.push({ severity, message, hint, start: span.start, end: span.end });
    else if (severity === "error" && !blamed.has(origin.source)) {
      blamed.add(origin.source);
      const place = `${basename(origin.source.path)}:${origin.source.positionAt(span.start).line + 1}`;
      problems.push({
        severity,
        message: `in ${place}: ${message}`,
        hint,
        origin,
        ...importOf(origin.source, spec),
      });
    }
  };
  for (const error of errors) add("error", error);
  for (const warning of warnings) add("warning", warning);
  return problems;
}

/** The path of the `import` that leads to `target`. */
function importOf(target: Source, spec: Spec): Range {
  const paths = spec
    .syntax()
    .declarations.flatMap((each) => (each.kind === "import" ? each.path : []));
  const path =
    paths.find((each) => spec.imported(each) === target) ??
    paths.find((each) => {
      const source = spec.imported(each);
      return source && source !== spec.workspace.std && spec.workspace.specOf(source).uses(target);
    });
  return { start: path?.span.start ?? 0, end: path?.span.end ?? 0 };
}
