import { analyse } from "../analyse.js";
import { CommandError } from "./failure.js";
import { findSpecs, readText, readTextIfThere } from "./files.js";
import { showDiagnostics } from "./terminal.js";

export function check(paths: string[]): void {
  const found = findSpecs(paths).flatMap(
    ({ path }) => analyse(path, readText(path), { load: readTextIfThere }).diagnostics,
  );
  // An error in a shared file is found once for each spec that imports it.
  showDiagnostics([
    ...new Map(found.map((diagnostic) => [JSON.stringify(diagnostic), diagnostic])).values(),
  ]);
  if (found.length > 0) throw new CommandError("");
}
