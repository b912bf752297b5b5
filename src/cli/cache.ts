import { createHash } from "node:crypto";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { makeFolder } from "./destination.js";
import { packageFile } from "./shipped.js";

// The cache only saves time. Whatever goes wrong with it, the work is just done again.
// Each entry starts with a digest of itself, so one that is damaged or half written is not used.

export const TOOLCHAIN = packageFile("dist", "toolchain.cjs");

const DIGEST_LENGTH = 32;

export function digest(...parts: (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(part);
  return hash.digest("hex").slice(0, DIGEST_LENGTH);
}

/** Changes whenever the compiler does. */
function compilerStamp(): string {
  const { size, mtimeMs, ctimeMs } = statSync(TOOLCHAIN);
  return `${process.version} ${size} ${mtimeMs} ${ctimeMs}`;
}

function cacheFile(key: string): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "fmtc", digest(key));
}

/** What this very compiler stored for `key`, if it is still whole. */
export function readCache(key: string): Buffer | undefined {
  try {
    const entry = readFileSync(cacheFile(key));
    const content = entry.subarray(DIGEST_LENGTH);
    const isWhole =
      entry.toString("latin1", 0, DIGEST_LENGTH) === digest(key, compilerStamp(), content);
    return isWhole ? content : undefined;
  } catch {
    return undefined;
  }
}

export function writeCache(key: string, content: string | Uint8Array): void {
  try {
    makeFolder(dirname(cacheFile(key)));
    const head = digest(key, compilerStamp(), content);
    writeFileSync(cacheFile(key), Buffer.concat([Buffer.from(head), Buffer.from(content)]));
  } catch {
    // A read-only home folder is no reason to fail a build.
  }
}
