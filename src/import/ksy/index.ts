import { analyse } from "../../analyse.js";
import { type Diagnostic, Report, type SourceFile } from "../../diagnostics/report.js";
import { parse } from "../../syntax/parse.js";
import { printSpec } from "../../syntax/print.js";
import { Echo, Mistake } from "./flaw.js";
import { type FindImport, Project } from "./read/link.js";
import { repair } from "./repair.js";
import { Groundwork } from "./translate/draft.js";
import { writeSpec } from "./translate/spec.js";

export interface Translation {
  /** A formatted spec that compiles, with its writers. Missing if there are errors. */
  spec: string | undefined;
  /** The errors, at their places in the `.ksy`. */
  diagnostics: Diagnostic[];
  /** One for each instance that is not translated. */
  warnings: Diagnostic[];
}

/** Translates a Kaitai Struct spec. Touches no files. */
export async function translateKsy(
  source: SourceFile,
  findImport: FindImport,
): Promise<Translation> {
  const report = new Report();
  let spec: string | undefined;
  try {
    const project = await Project.load(source, findImport, report);
    spec = project && translate(new Groundwork(project), report);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    report.error({ file: source, start: 0, end: 0 }, "this spec nests too deeply");
  }
  return { spec, diagnostics: report.diagnostics(), warnings: spec ? report.warnings() : [] };
}

function translate(ground: Groundwork, report: Report): string | undefined {
  for (;;) {
    const passages = writeSpec(ground);
    const findings = new Report();
    reportDropped(ground, findings);
    const text = passages.map((passage) => passage.text).join("\n");
    const errors = findings.failed ? [] : analyse("draft.fmt", text).diagnostics;
    if (errors.length === 0) {
      reportDropped(ground, report);
      return report.failed ? undefined : printSpec(parse("draft.fmt", text, report));
    }
    const stubborn = repair(ground, passages, errors);
    if (stubborn) {
      const hint = `the line would be: ${stubborn.sourceLine}`;
      return void report.error(
        ground.project.root.span,
        `cannot translate this spec: ${stubborn.message}`,
        hint,
      );
    }
  }
}

function reportDropped({ dropped, uses }: Groundwork, report: Report): void {
  const flaws = [...dropped].filter(([{ tells }]) => !tells);
  const isFatal = ([{ role, owner }, flaw]: (typeof flaws)[number]): boolean =>
    flaw instanceof Mistake || (role !== "instance" && uses.live.has(owner));
  const hasCause = flaws.some((entry) => isFatal(entry) && !(entry[1] instanceof Echo));
  for (const entry of flaws) {
    const [{ id, owner, span, role }, flaw] = entry;
    const name = id ? `\`${id}\`` : `a part of \`${owner.id}\``;
    if (flaw instanceof Mistake) report.error(flaw.span ?? span, flaw.message, flaw.hint);
    else if (!isFatal(entry)) {
      const lost = role === "instance" ? name : `the unused type \`${owner.id}\``;
      report.warn(
        span,
        `${lost} is not translated: ${flaw.message}`,
        "the spec has a comment in its place",
      );
    } else if (!hasCause || !(flaw instanceof Echo))
      report.error(flaw.span ?? span, `cannot translate ${name}: ${flaw.message}`, flaw.hint);
  }
}
