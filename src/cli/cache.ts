import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { writeAtomically } from "./files.js";
import { packageFile } from "./shipped.js";

// The cache only saves time. Whatever goes wrong with it, the work is just done again.

export const TOOLCHAIN = packageFile("dist", "toolchain.cjs");

export function digest(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex").slice(0, 32);
}

/** Changes whenever the compiler does. */
export function compilerStamp(): string {
  const { size, mtimeMs, ctimeMs } = statSync(TOOLCHAIN);
  return `${process.version} ${size} ${mtimeMs} ${ctimeMs}`;
}

function cacheFile(key: string): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "fmtc", digest(key));
}

export function readCache(key: string): Buffer | undefined {
  try {
    return readFileSync(cacheFile(key));
  } catch {
    return undefined;
  }
}

export function writeCache(key: string, content: string | Uint8Array): void {
  try {
    writeAtomically(cacheFile(key), content);
  } catch {
    // A read-only home folder is no reason to fail a build.
  }
}
