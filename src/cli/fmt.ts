import { isUtf8 } from "node:buffer";
import { Report } from "../diagnostics/report.js";
import { parse } from "../syntax/parse.js";
import { printSpec } from "../syntax/print.js";
import { TEXT } from "./ceilings.js";
import { decodeText } from "./decode-text.js";
import { CommandError } from "./failure.js";
import { nameOf, readInput } from "./files.js";
import { isSameText, withLineEndsOf } from "./line-ends.js";
import { Output } from "./output.js";
import { findSpecs } from "./specs.js";
import { complain, say, showDiagnostics } from "./terminal.js";
import { writeAtomically } from "./write-file.js";

export async function format(paths: string[], { check }: { check?: boolean }): Promise<void> {
  const isPiped = paths.length === 1 && paths[0] === "-";
  let succeeded = true;
  for (const path of isPiped ? paths : findSpecs(paths).map((spec) => spec.path)) {
    const bytes = await readInput(path, TEXT);
    const name = nameOf(path);
    const source = decodeText(bytes, name);
    const report = new Report();
    const parsed = parse(name, source, report);
    showDiagnostics(report.diagnostics());
    const text = report.failed ? undefined : withLineEndsOf(source, printSpec(parsed));
    const isChanged = text !== undefined && !(isUtf8(bytes) && isSameText(text, bytes.toString()));
    succeeded &&= text !== undefined && !(check && isChanged);
    if (check) {
      if (isChanged) complain("error", `${name} is not formatted; run \`fmtc fmt\``);
    } else if (isPiped) await new Output("-", paths).write(text ?? "");
    else if (isChanged) {
      await writeAtomically(path, text);
      say(`formatted ${path}`);
    }
  }
  if (!succeeded) throw new CommandError("");
}
