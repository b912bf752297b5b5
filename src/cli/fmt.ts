import { readFileSync } from "node:fs";
import { Report } from "../diagnostics/report.js";
import { parse } from "../syntax/parse.js";
import { printSpec } from "../syntax/print.js";
import { decodeText } from "./decode-text.js";
import { CommandError } from "./failure.js";
import { findSpecs, readInput, writeAtomically } from "./files.js";
import { complain, say, showDiagnostics } from "./terminal.js";

export async function format(paths: string[], { check }: { check?: boolean }): Promise<void> {
  const isPiped = paths.length === 1 && paths[0] === "-";
  let succeeded = true;
  for (const path of isPiped ? paths : findSpecs(paths).map((spec) => spec.path)) {
    const bytes = isPiped ? await readInput(path) : readFileSync(path);
    const name = isPiped ? "<stdin>" : path;
    const report = new Report();
    const parsed = parse(name, decodeText(bytes), report);
    showDiagnostics(report.diagnostics());
    const text = report.failed ? undefined : printSpec(parsed);
    const isChanged = text !== undefined && !Buffer.from(text).equals(bytes);
    succeeded &&= text !== undefined && !(check && isChanged);
    if (check) {
      if (isChanged) complain("error", `${name} is not formatted; run \`fmtc fmt\``);
    } else if (isPiped) process.stdout.write(text ?? "");
    else if (isChanged) {
      writeAtomically(path, text);
      say(`formatted ${path}`);
    }
  }
  if (!succeeded) throw new CommandError("");
}
