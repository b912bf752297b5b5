// The entry of dist/c-importer.cjs, which holds the C parser.
import { readFileSync, statSync } from "node:fs";
import { analyse } from "../analyse.js";
import { type HeaderOptions, specFromHeader } from "../import/c/index.js";
import { loadParser } from "../import/c/read/syntax.js";
import { TEXT } from "./ceilings.js";
import { decodeText } from "./decode-text.js";
import { CommandError, Exit, usageError } from "./failure.js";
import { nameOf, readInput, readTextIfThere } from "./files.js";
import { saveSpec } from "./save-spec.js";
import { packageFile } from "./shipped.js";
import { showDiagnostics } from "./terminal.js";

function checkUsage({ name, include = [], define = [], undefine = [] }: HeaderOptions): void {
  if (name !== undefined) {
    if (!/^[A-Za-z_]\w*$/.test(name))
      throw usageError(`--name ${name} is not a name`, "use ASCII letters, digits and `_`");
    const [problem] = analyse("import.fmt", `struct ${name} {}`).diagnostics;
    if (problem) throw usageError(problem.message, problem.hint);
  }
  const macro = define.find((each) => !/^[A-Za-z_]\w*(\([\w\s,.]*\))?(=.*)?$/.test(each));
  if (macro !== undefined) throw usageError(`-D ${macro} is not NAME or NAME=VALUE`);
  const removed = undefine.find((each) => !/^[A-Za-z_]\w*$/.test(each));
  if (removed !== undefined) throw usageError(`-U ${removed} is not a name`);
  const folder = include.find((each) => !statSync(each, { throwIfNoEntry: false })?.isDirectory());
  if (folder !== undefined) throw usageError(`-I ${folder} is not a folder`);
}

export async function importC(
  path: string,
  options: HeaderOptions & { out?: string; force?: boolean },
): Promise<void> {
  checkUsage(options);
  const text = decodeText(await readInput(path, TEXT), nameOf(path));
  const parse = await loadParser((name) => readFileSync(packageFile("dist", `${name}.wasm`)));
  const inputs = [path];
  const load = (included: string): string | undefined => {
    inputs.push(included);
    return readTextIfThere(included);
  };
  const { spec, diagnostics, absence } = specFromHeader(nameOf(path), text, options, {
    parse,
    load,
  });
  showDiagnostics(diagnostics);
  if (absence)
    throw new CommandError(
      absence.message,
      options.type ? Exit.badUsage : Exit.badInput,
      absence.hint,
    );
  if (spec === undefined) throw new CommandError("");
  const problems = analyse("the imported spec", spec).diagnostics;
  showDiagnostics(problems);
  if (problems.length > 0) throw new CommandError("these types make no spec that fmtc can build");
  await saveSpec(spec, options.out, inputs, options.force);
}
