import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { readCache, TOOLCHAIN, writeCache } from "./cache.js";
import type * as toolchain from "./toolchain.js";

const FOLDER = dirname(TOOLCHAIN);
const requireHere = createRequire(TOOLCHAIN);

const loaded = new Map<string, unknown>();
/** The scripts that had no bytecode, by their key in the cache. */
const uncached = new Map<string, Script>();

/** Runs a bundle, and those beside it that it asks for, with V8's bytecode from an earlier run. */
function load(filename: string, purpose: string): unknown {
  if (loaded.has(filename)) return loaded.get(filename);
  // One entry for each version of Node, whichever copy of fmtc made it last.
  const key = `bytecode ${filename.slice(FOLDER.length)} ${purpose} ${process.version} ${process.arch}`;
  // V8 trusts bytecode, and crashes on any that is damaged. The cache gives only whole entries.
  const cachedData = readCache(key);
  const source = `(function (module, exports, require, __filename, __dirname) {${readFileSync(filename, "latin1")}\n})`;
  const script = new Script(source, { filename, cachedData });
  if (!cachedData || script.cachedDataRejected) uncached.set(key, script);
  const requireBundle = (name: string): unknown =>
    name.startsWith("./") ? load(join(FOLDER, name), purpose) : requireHere(name);
  const module = { exports: {} };
  script.runInThisContext()(module, module.exports, requireBundle, filename, FOLDER);
  loaded.set(filename, module.exports);
  return module.exports;
}

/**
 * Node 20 optimises a function so early that this takes a third of a short run's work, and is done
 * too late to help. Later versions wait longer by themselves, and do not have the flag.
 */
function optimiseLater(): void {
  if (process.versions.v8.startsWith("11.")) setFlagsFromString("--interrupt-budget=1000000");
}

/** Loads the compiler. Its bytecode is kept for each `purpose`, as each runs other functions. */
export function loadToolchain(purpose: string): typeof toolchain {
  // Bytecode fits only the flags that it was made with, so they come first.
  if (loaded.size === 0) optimiseLater();
  return load(TOOLCHAIN, purpose) as typeof toolchain;
}

/** To be called after the work, when the functions that it needs have been compiled. */
export function keepBytecode(): void {
  for (const [key, script] of uncached) writeCache(key, script.createCachedData());
  uncached.clear();
}
