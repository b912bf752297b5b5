import { existsSync, statSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import type { SourceFile } from "../diagnostics/report.js";
import { translateKsy } from "../import/ksy/index.js";
import { TEXT } from "./ceilings.js";
import { decodeText } from "./decode-text.js";
import { CommandError, usageError } from "./failure.js";
import { nameOf, readInput, readTextIfThere } from "./files.js";
import { saveSpec } from "./save-spec.js";
import { showDiagnostics, showError } from "./terminal.js";

function foldersAbove(path: string): string[] {
  const folder = dirname(resolve(path));
  return folder === resolve(path) ? [] : [folder, ...foldersAbove(folder)];
}

export const isKsy = (path: string): boolean => /\.ksy$/i.test(path);

/** Finds the imports of a `.ksy` with `read`. An absolute one is looked for in `folders`, and then above the file. */
export function ksyImports(
  read: (path: string) => string | undefined,
  folders: string[] = [],
): (wanted: string, from: SourceFile) => SourceFile | undefined {
  return (wanted, from) => {
    const roots = wanted.startsWith("/")
      ? [...folders, ...foldersAbove(from.name)]
      : [dirname(from.name)];
    for (const root of roots) {
      const name = relative(".", join(root, `${wanted}.ksy`));
      const text = read(name);
      if (text !== undefined) return { name, text };
    }
    return undefined;
  };
}

/** The spec for the `.ksy` at `path`, after its warnings have been shown. What is read is added to `inputs`. */
export async function specFromKsy(
  path: string,
  inputs: Set<string>,
  folders: string[] = [],
): Promise<string> {
  const name = nameOf(path);
  const text = decodeText(await readInput(path, TEXT), name);
  const read = (imported: string): string | undefined => {
    const content = readTextIfThere(imported);
    if (content !== undefined) inputs.add(imported);
    return content;
  };
  const { spec, diagnostics, warnings } = await translateKsy(
    { name, text },
    ksyImports(read, folders),
  );
  showDiagnostics([...diagnostics, ...warnings]);
  if (spec === undefined) throw new CommandError("");
  return spec;
}

export async function importKsy(
  files: string[],
  { path: folders = [], out, force }: { path?: string[]; out?: string; force?: boolean },
): Promise<void> {
  for (const folder of folders)
    if (!existsSync(folder) || !statSync(folder).isDirectory())
      throw usageError(`--path ${folder} is not a folder`);
  const inputs = new Set(files);
  if (out === undefined) {
    if (files.length > 1)
      throw usageError("only one spec can be printed", "name a folder for them with --out");
    const spec = await specFromKsy(files[0]!, inputs, folders);
    return saveSpec(spec, undefined, inputs);
  }

  if (out === "") throw usageError("the name of the output folder is empty");
  if (existsSync(out) ? !statSync(out).isDirectory() : out.endsWith(".fmt"))
    throw usageError(
      `--out ${out} is not a folder`,
      "name a folder, or print one spec with `> FILE`",
    );
  if (files.includes("-"))
    throw usageError("standard input has no name for --out to give its spec");
  const sources = new Map<string, string>();
  for (const file of files) {
    const target = join(out, `${basename(file).replace(/\.(ksy|ya?ml)$/i, "")}.fmt`);
    const rival = sources.get(target);
    if (rival !== undefined && resolve(rival) !== resolve(file))
      throw usageError(
        `${rival} and ${file} would both become ${target}`,
        "import them into two folders",
      );
    sources.set(target, file);
  }
  let failures = 0;
  for (const [target, file] of sources) {
    try {
      const spec = await specFromKsy(file, inputs, folders);
      await saveSpec(spec, target, inputs, force);
    } catch (error) {
      showError(error);
      failures++;
    }
  }
  if (failures > 0)
    throw new CommandError(
      sources.size > 1 ? `${failures} of ${sources.size} specs were not written` : "",
    );
}
