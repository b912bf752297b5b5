import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, join, sep } from "node:path";
import { usageError } from "./failure.js";
import { importHintFor } from "./import-hint.js";

export const DEFAULT_FOLDER = "formats";

export interface SpecFile {
  path: string;
  /** Its path below the folder that it was found in, without `.fmt`. */
  stem: string;
}

export const isSpecName = (name: string): boolean => /\.fmt$/i.test(name);
export const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();
/** Whether a search of folders passes this name by. */
export const isPassedBy = (name: string): boolean =>
  name.startsWith(".") || name === "node_modules";

/** `above` has the real paths of the folders that led here. */
function specsIn(folder: string, below: string, above: string[]): SpecFile[] {
  const real = join(realpathSync(folder), sep);
  // A link back up would lead here again without end.
  if (above.some((path) => path.startsWith(real))) return [];
  return readdirSync(folder)
    .sort()
    .flatMap((name) => {
      const [path, stem] = [join(folder, name), join(below, name)];
      if (isPassedBy(name)) return [];
      if (isFolder(path)) return specsIn(path, stem, [...above, real]);
      return isSpecName(name) ? [{ path, stem: stem.slice(0, -4) }] : [];
    });
}

export function rootsOf(paths: string[]): string[] {
  return paths.length > 0 ? paths : [DEFAULT_FOLDER];
}

/** The specs that a command line names, or else those in `formats/`. There may be none. */
export function listSpecs(paths: string[]): SpecFile[] {
  if (paths.length === 0 && !existsSync(DEFAULT_FOLDER)) {
    throw usageError(
      `there is no ${DEFAULT_FOLDER}/ folder here`,
      "name a spec, or start one with `fmtc init`",
    );
  }
  return rootsOf(paths).flatMap((path) => {
    if (!existsSync(path)) throw usageError(`${path} does not exist`);
    if (isFolder(path)) return specsIn(path, "", []);
    if (!isSpecName(path))
      throw usageError(
        `${path} is not a spec`,
        importHintFor(path) ?? "the name of a spec ends in .fmt",
      );
    return [{ path, stem: basename(path).slice(0, -4) }];
  });
}

export function findSpecs(paths: string[], specs = listSpecs(paths)): SpecFile[] {
  if (specs.length === 0)
    throw usageError(
      `there are no .fmt files in ${rootsOf(paths).join(", ")}`,
      "start one with `fmtc init`, or copy one with `fmtc add`",
    );
  return specs;
}
