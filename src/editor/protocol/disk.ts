import { type Dirent, readdirSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { readTextIfThere } from "../../cli/files.js";
import { isPassedBy, isSpecName } from "../../cli/specs.js";
import type { Files } from "../workspace.js";

/** The path of a `file:` URI. Any other, such as that of a new buffer, stands for itself. */
export function pathOf(uri: string): string {
  try {
    return fileURLToPath(uri);
  } catch {
    return uri;
  }
}

/** One path for a file that links lead to, even before it is saved. */
function realPath(path: string): string {
  if (!isAbsolute(path)) return path;
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path));
  }
}

const isInside = (path: string, folder: string): boolean => path.startsWith(join(folder, sep));

function specsIn(folder: string, visited: Set<string>, goesDown = true): string[] {
  const real = realPath(folder);
  if (visited.has(real)) return [];
  visited.add(real);
  let entries: Dirent[] = [];
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch {
    // A folder that cannot be read, or a link to a file, has no specs to change.
  }
  return entries.flatMap((entry) => {
    const path = join(folder, entry.name);
    if (isPassedBy(entry.name)) return [];
    if (!entry.isDirectory() && isSpecName(entry.name)) return [path];
    // A link back up would lead out of the project.
    const leadsDown =
      entry.isDirectory() || (entry.isSymbolicLink() && !isInside(real, realPath(path)));
    return goesDown && leadsDown ? specsIn(path, visited) : [];
  });
}

/** The editor's buffers, and behind them the files. */
export class Disk implements Files {
  /** The folders that the editor has open. */
  folders: string[] = [];
  readonly stdPath: string;
  private readonly buffers = new Map<string, { uri: string; text: string }>();

  constructor(stdPath: string) {
    this.stdPath = realPath(stdPath);
  }

  /** Without `text`, the buffer is closed. */
  update(uri: string, text?: string): void {
    for (const [path, buffer] of this.buffers) if (buffer.uri === uri) this.buffers.delete(path);
    if (text !== undefined) this.buffers.set(realPath(pathOf(uri)), { uri, text });
  }

  read(path: string, importer?: string): ReturnType<Files["read"]> {
    const link = importer && this.buffers.get(importer)?.uri;
    const found = this.readOne(path);
    if (found || !link || !isAbsolute(path)) return found;
    // As for the commands, the imports of a linked spec lie by the real file, or else by the link.
    return this.readOne(join(dirname(pathOf(link)), relative(dirname(importer), path)));
  }

  list(path: string): string[] {
    const isOutside =
      isAbsolute(path) && !this.folders.some((folder) => isInside(path, realPath(folder)));
    const visited = new Set<string>();
    const inProject = this.folders.flatMap((folder) => specsIn(folder, visited));
    // A lone file may lie in a home folder, with no end of others below it.
    const beside = isOutside ? specsIn(dirname(path), visited, false) : [];
    return [...this.buffers.keys(), ...inProject, ...beside];
  }

  /** The URI by which the editor knows, or would open, a file. */
  uriOf(path: string): string {
    const folder = this.folders.find((each) => isInside(path, realPath(each)));
    const shown = folder ? join(folder, relative(realPath(folder), path)) : path;
    return this.buffers.get(path)?.uri ?? pathToFileURL(shown).href;
  }

  private readOne(name: string): ReturnType<Files["read"]> {
    const path = realPath(name);
    try {
      const text =
        this.buffers.get(path)?.text ?? (isAbsolute(path) ? readTextIfThere(path) : undefined);
      return text === undefined ? undefined : { path, text };
    } catch {
      // The checker says that it cannot read the file.
      return undefined;
    }
  }
}
