import {
  closeSync,
  type Dirent,
  existsSync,
  openSync,
  readdirSync,
  readSync,
  realpathSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { isGenerated } from "../emit/preamble.js";
import { isFolder, isPassedBy, isSpecName, type SpecFile } from "./specs.js";

const MODULE_EXTENSION = /(\.d\.ts|\.ts|\.js)$/;

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !isPassedBy(name));
  } catch {
    return [];
  }
}

/** Nearest first, so that a search can end early. Links to folders are not followed. */
function* filesIn(roots: string[], isDeep: boolean): Generator<string> {
  const folders = new Set(roots);
  for (const folder of folders) {
    for (const entry of entriesOf(folder)) {
      const path = join(folder, entry.name);
      if (entry.isFile() || (entry.isSymbolicLink() && existsSync(path))) yield path;
      else if (entry.isDirectory() && isDeep) folders.add(path);
    }
  }
}

function isOurs(path: string): boolean {
  try {
    const [descriptor, head] = [openSync(path, "r"), Buffer.alloc(64)];
    try {
      return isGenerated(head.toString("utf8", 0, readSync(descriptor, head)));
    } finally {
      closeSync(descriptor);
    }
  } catch {
    return false;
  }
}

export interface Build {
  /** The specs and folders that were named. */
  roots: string[];
  specs: SpecFile[];
  out: string;
  extensions: string[];
}

/** The generated files in `out` whose spec is gone. */
export function findOrphans({ roots, specs, out, extensions }: Build): string[] {
  const targets = new Set(
    specs.flatMap(({ stem }) => extensions.map((extension) => join(out, stem + extension))),
  );
  const builtNames = new Set(specs.map(({ stem }) => basename(stem)));
  const nameOf = (module: string): string => basename(module).replace(MODULE_EXTENSION, "");
  const strays = [...filesIn([out], roots.some(isFolder))].filter((path) => {
    const [extension] = MODULE_EXTENSION.exec(path) ?? [];
    if (!extension || targets.has(path)) return false;
    // The other language's files may be another build's, or what `tsc` made of ours.
    return (extensions.includes(extension) || !builtNames.has(nameOf(path))) && isOurs(path);
  });
  if (strays.length === 0) return [];

  // Several builds may share `out`, so a module can be that of a spec elsewhere in the project.
  const unclaimed = new Set(strays.map(nameOf));
  const built = new Set(
    specs.filter(({ path }) => existsSync(path)).map(({ path }) => realpathSync(path)),
  );
  const folders = roots.map((root) => (isFolder(root) ? root : dirname(root)));
  for (const path of filesIn([...folders, "."], true)) {
    if (isSpecName(path) && !built.has(realpathSync(path)))
      unclaimed.delete(basename(path).slice(0, -4));
    if (unclaimed.size === 0) break;
  }
  return strays.filter((path) => unclaimed.has(nameOf(path))).sort();
}
