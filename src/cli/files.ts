import { createReadStream, existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { type Ceiling, TEXT, tooLarge } from "./ceilings.js";
import { decodeText } from "./decode-text.js";
import { usageError } from "./failure.js";

/** How messages name an input. */
export function nameOf(path: string): string {
  return path === "-" ? "<stdin>" : path;
}

export function readText(path: string): string {
  expectFile(path);
  if (statSync(path).size > TEXT.bytes) throw tooLarge(path, TEXT);
  return decodeText(readFileSync(path), path);
}

export function readTextIfThere(path: string): string | undefined {
  return existsSync(path) && statSync(path).isFile() ? readText(path) : undefined;
}

/** Reads the imports of `spec`. Those of a linked spec lie by the real file, or else by the link. */
export function importsOf(
  spec: string,
  read = readTextIfThere,
): (path: string) => string | undefined {
  const folder = dirname(existsSync(spec) ? realpathSync(spec) : spec);
  return (path) => {
    const byRealFile = relative(".", join(folder, relative(dirname(spec), path)));
    return read(byRealFile) ?? read(path);
  };
}

export function expectFile(path: string): void {
  if (!existsSync(path)) throw usageError(`${path} does not exist`);
  if (statSync(path).isDirectory()) throw usageError(`${path} is a folder, not a file`);
}

/** A file, or standard input for `-`, after its first `offset` bytes. */
export async function readInput(path: string, ceiling: Ceiling, offset = 0): Promise<Buffer> {
  let start: number | undefined;
  if (path !== "-") {
    expectFile(path);
    const stats = statSync(path);
    if (stats.size - offset > ceiling.bytes) throw tooLarge(path, ceiling);
    if (stats.isFile() && stats.size < 2 ** 31) return readFileSync(path).subarray(offset);
    if (stats.isFile()) start = Math.min(offset, stats.size);
  }
  // A pipe or a device has no size, and may never end.
  const stream = path === "-" ? process.stdin : createReadStream(path, { start });
  const chunks: Buffer[] = [];
  let position = start ?? 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    if (position + chunk.length > offset)
      chunks.push(chunk.subarray(Math.max(0, offset - position)));
    position += chunk.length;
    if (position - offset > ceiling.bytes) throw tooLarge(nameOf(path), ceiling);
  }
  return Buffer.concat(chunks);
}
