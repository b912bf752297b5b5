import { join, relative, resolve } from "node:path";
import { buildCommand, buildModule, type ModuleOptions } from "./build-module.js";
import { CommandError, Exit, usageError } from "./failure.js";
import { StoredFormats } from "./format-cache.js";
import { keepBytecode } from "./load-toolchain.js";
import { hasOnlyGeneratedCode, packageAgainstModules } from "./module-type.js";
import { findOrphans } from "./orphans.js";
import { setupFor, styleFor } from "./project-prettier.js";
import { findSpecs, listSpecs, rootsOf, type SpecFile } from "./specs.js";
import { complain, say, showError } from "./terminal.js";
import { watch } from "./watch.js";
import { writeAtomically } from "./write-file.js";

export interface BuildOptions extends ModuleOptions {
  out: string;
  watch?: boolean;
}

let formats: StoredFormats | undefined;

export async function build(paths: string[], options: BuildOptions): Promise<void> {
  if (options.watch) return watch(paths, (inputs) => buildAll(paths, options, inputs));
  if (!(await buildAll(paths, options, new Set()))) throw new CommandError("");
}

/** Adds each file that it reads to `inputs`. */
async function buildAll(
  paths: string[],
  options: BuildOptions,
  inputs: Set<string>,
): Promise<boolean> {
  const { out, check, js } = options;
  const extensions = js ? [".js", ".d.ts"] : [".ts"];
  const specs = listSpecs(paths);
  const orphans = findOrphans({ roots: rootsOf(paths), specs, out, extensions });
  for (const path of orphans)
    complain(
      check ? "error" : "warning",
      `${path} was generated from a spec that is gone; delete it`,
    );

  const modules = new Map<string, SpecFile>();
  for (const spec of findSpecs(paths, specs)) {
    const stem = join(out, spec.stem);
    const rival = modules.get(stem);
    if (rival && resolve(rival.path) !== resolve(spec.path)) {
      throw usageError(
        `${rival.path} and ${spec.path} would both become ${stem}${extensions[0]}`,
        "rename one, or build them to different folders",
      );
    }
    modules.set(stem, spec);
  }

  let succeeded = !(check && orphans.length > 0);
  let hasModule = false;
  const state = { inputs, formats: () => (formats ??= new StoredFormats()) };
  for (const [stem, spec] of modules) {
    try {
      const targets = extensions.map((extension) => stem + extension);
      await buildModule(spec.path, targets, options, state);
      hasModule = true;
    } catch (error) {
      showError(error);
      succeeded = false;
    }
  }
  if (js && hasModule) await markAsModules(options);
  if (!check && succeeded) {
    keepBytecode();
    formats?.save();
  }
  return succeeded;
}

/** In a CommonJS project, gives the output folder a package.json that lets Node load it. */
async function markAsModules(options: BuildOptions): Promise<void> {
  const { out, check } = options;
  const manifest = packageAgainstModules(out);
  if (manifest === undefined) return;
  if (!hasOnlyGeneratedCode(out))
    return complain(
      "warning",
      `the modules are ES modules, but ${relative(".", manifest)} lacks "type": "module", so Node may refuse them; add that, or give them a folder of their own with --out`,
    );
  const marker = join(out, "package.json");
  if (check)
    throw new CommandError(
      `${marker} is missing, so the output is stale`,
      Exit.badInput,
      `run ${buildCommand(options)}`,
    );
  const { useTabs, tabWidth = 2 } = (await styleFor(marker, setupFor(marker))).options;
  const text = JSON.stringify({ type: "module" }, undefined, useTabs ? "\t" : tabWidth);
  await writeAtomically(marker, `${text}\n`);
  say(`wrote ${marker}`);
}
