import { analyse } from "../analyse.js";
import { CommandError } from "./failure.js";
import { importsOf, readText } from "./files.js";
import { findSpecs } from "./specs.js";
import { showDiagnostics } from "./terminal.js";

export function check(paths: string[], { readOnly }: { readOnly?: boolean }): void {
  const found = findSpecs(paths).flatMap(({ path }) => {
    const { diagnostics, warnings } = analyse(path, readText(path), {
      load: importsOf(path),
      readOnly,
    });
    return [...diagnostics, ...warnings];
  });
  // An error in a shared file is found once for each spec that imports it.
  showDiagnostics([
    ...new Map(found.map((diagnostic) => [JSON.stringify(diagnostic), diagnostic])).values(),
  ]);
  if (found.some(({ severity }) => severity === "error")) throw new CommandError("");
}
