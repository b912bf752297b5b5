import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { Script } from "node:vm";
import { readCache, TOOLCHAIN, writeCache } from "./cache.js";
import type * as toolchain from "./toolchain.js";

let loaded:
  { exports: typeof toolchain; script: Script; key: string; isCached: boolean } | undefined;

/** Loads the compiler, with V8's bytecode from an earlier run for the same `purpose`. */
export function loadToolchain(purpose: string): typeof toolchain {
  if (loaded) return loaded.exports;
  // One entry for each version of Node, whichever copy of fmtc made it last.
  const key = `bytecode ${purpose} ${process.version} ${process.arch}`;
  // V8 trusts bytecode, and crashes on any that is damaged. The cache gives only whole entries.
  const cachedData = readCache(key);
  const source = `(function (module, require, __filename, __dirname) {${readFileSync(TOOLCHAIN, "latin1")}\n})`;
  const script = new Script(source, { filename: TOOLCHAIN, cachedData });
  const module = { exports: {} as typeof toolchain };
  script.runInThisContext()(module, require, TOOLCHAIN, dirname(TOOLCHAIN));
  loaded = {
    exports: module.exports,
    script,
    key,
    isCached: cachedData !== undefined && !script.cachedDataRejected,
  };
  return module.exports;
}

/** To be called after the work, when the functions that it needs have been compiled. */
export function keepBytecode(): void {
  if (!loaded || loaded.isCached) return;
  writeCache(loaded.key, loaded.script.createCachedData());
  loaded.isCached = true;
}
