import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, relative, sep } from "node:path";
import type * as Prettier from "prettier";
import type { Formatter } from "../emit/format.js";
import { CommandError, Exit } from "./failure.js";
import { type ConfigFile, configFiles, isSelfContained, plainOptions } from "./prettier-config.js";
import { foldersAbove } from "./project-files.js";
import { packageFile } from "./shipped.js";

/** All in a project that decides how one file is laid out. Finding it does not load Prettier. */
export interface Setup {
  configs: ConfigFile[];
  ignoreFiles: ConfigFile[];
  /** The project's Prettier, unless the bundled one would do the same. */
  installed?: { folder: string; version: string };
}

export interface Style {
  options: Prettier.Options;
  formatter?: Formatter;
}

const readJson = (path: string): { version: string; dependencies: Record<string, string> } =>
  JSON.parse(readFileSync(path, "utf8"));

function installedPrettier(target: string): Setup["installed"] {
  const manifest = [...foldersAbove(target), ...foldersAbove("package.json")]
    .map((folder) => join(folder, "node_modules", "prettier", "package.json"))
    .find((path) => existsSync(path));
  if (!manifest) return undefined;
  const { version } = readJson(manifest);
  const bundled = readJson(packageFile("package.json")).dependencies.prettier;
  // Before 2.3, Prettier cannot parse the TypeScript that is emitted.
  return version === bundled || /^([01]|2\.[012])\./.test(version)
    ? undefined
    : { folder: dirname(manifest), version };
}

export function setupFor(target: string): Setup {
  const ignoreFiles = foldersAbove(target)
    .map((folder) => join(folder, ".prettierignore"))
    .filter((path) => existsSync(path))
    .map((path) => ({ path, text: readFileSync(path, "utf8") }));
  return { configs: configFiles(target), ignoreFiles, installed: installedPrettier(target) };
}

/** Whether the same setup always gives the same style. */
export function isStable({ configs }: Setup): boolean {
  return isSelfContained(configs);
}

async function isIgnored(target: string, ignoreFiles: ConfigFile[]): Promise<boolean> {
  if (ignoreFiles.length === 0) return false;
  const { default: ignore } = await import("ignore");
  return ignoreFiles.some(({ path, text }) =>
    ignore({ allowRelativePaths: true })
      .add(text)
      .ignores(relative(dirname(path), target).replaceAll(sep, "/")),
  );
}

/** Runs a part of Prettier, whose errors come with excerpts and stack traces. */
async function attempt<T>(problem: string, work: () => T, hint?: string): Promise<Awaited<T>> {
  try {
    return await work();
  } catch (error) {
    const [reason] = String((error as Error).message).split("\n");
    throw new CommandError(`${problem}: ${reason}`, Exit.badInput, hint);
  }
}

/** How to lay `target` out. A file that Prettier ignores gets the same text in every project. */
export async function styleFor(target: string, setup: Setup): Promise<Style> {
  const { configs, ignoreFiles, installed } = setup;
  if (await isIgnored(target, ignoreFiles)) return { options: {} };

  const hint = `list ${target} in .prettierignore, and fmtc lays it out by itself`;
  const own: typeof Prettier | undefined =
    installed &&
    (await attempt(
      `cannot load the project's Prettier ${installed.version}`,
      () => createRequire(__filename)(installed.folder),
      hint,
    ));
  // Prettier is slow to load, so it resolves only the hard cases.
  const resolve = async (): Promise<Prettier.Options | null> =>
    (own ?? (await import("prettier"))).resolveConfig(target, {
      editorconfig: true,
      useCache: false,
    });
  const options =
    plainOptions(configs) ??
    (await attempt(`cannot read the Prettier configuration for ${target}`, resolve)) ??
    {};
  if (!own) return { options };
  const format: Formatter["format"] = (text, settings) =>
    attempt(
      `the project's Prettier ${own.version} cannot format ${target}`,
      () => own.format(text, settings),
      hint,
    );
  return { options, formatter: { version: own.version, format } };
}
