import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { decodeText } from "./decode-text.js";
import { usageError } from "./failure.js";

export const DEFAULT_FOLDER = "formats";

export function readText(path: string): string {
  return decodeText(readFileSync(path));
}

export function readTextIfThere(path: string): string | undefined {
  return existsSync(path) && statSync(path).isFile() ? readText(path) : undefined;
}

export function expectFile(path: string): void {
  if (!existsSync(path)) throw usageError(`${path} does not exist`);
  if (statSync(path).isDirectory()) throw usageError(`${path} is a folder, not a file`);
}

/** A file, or standard input for `-`. */
export async function readInput(path: string): Promise<Uint8Array> {
  if (path === "-") return Buffer.concat(await process.stdin.toArray());
  expectFile(path);
  return readFileSync(path);
}

/** Replaces a file in one step, so that a failure leaves it as it was. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  const existing = existsSync(path) ? statSync(path) : undefined;
  // A device or a pipe cannot be replaced.
  if (existing && !existing.isFile()) return writeFileSync(path, content);
  const target = existing ? realpathSync(path) : path;
  mkdirSync(dirname(target), { recursive: true });
  const temporary = join(dirname(target), `.${basename(target)}.${process.pid}.tmp`);
  try {
    writeFileSync(temporary, content);
    if (existing) chmodSync(temporary, existing.mode);
    renameSync(temporary, target);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw Object.assign(error as Error, { path });
  }
}

export interface SpecFile {
  path: string;
  /** Its path below the folder that it was found in, without `.fmt`. */
  stem: string;
}

function specsIn(folder: string, below: string): SpecFile[] {
  const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) =>
    a.name < b.name ? -1 : 1,
  );
  return entries.flatMap((entry) => {
    const [path, stem] = [join(folder, entry.name), join(below, entry.name)];
    if (entry.name.startsWith(".") || entry.name === "node_modules") return [];
    if (entry.isDirectory()) return specsIn(path, stem);
    return /\.fmt$/i.test(entry.name) ? [{ path, stem: stem.slice(0, -4) }] : [];
  });
}

/** The specs that a command line names, or else those in `formats/`. */
export function findSpecs(paths: string[]): SpecFile[] {
  if (paths.length === 0 && !existsSync(DEFAULT_FOLDER)) {
    throw usageError(
      `there is no ${DEFAULT_FOLDER}/ folder here`,
      "name a spec, or start one with `fmtc init`",
    );
  }
  const roots = paths.length > 0 ? paths : [DEFAULT_FOLDER];
  const specs = roots.flatMap((path) => {
    if (!existsSync(path)) throw usageError(`${path} does not exist`);
    if (statSync(path).isDirectory()) return specsIn(path, "");
    if (!/\.fmt$/i.test(path))
      throw usageError(`${path} is not a spec`, "the name of a spec ends in .fmt");
    return [{ path, stem: basename(path).slice(0, -4) }];
  });
  if (specs.length === 0)
    throw usageError(
      `there are no .fmt files in ${roots.join(", ")}`,
      "start one with `fmtc init`, or copy one with `fmtc add`",
    );
  return specs;
}
