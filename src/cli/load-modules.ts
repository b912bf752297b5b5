import { once } from "node:events";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { CommandError } from "./failure.js";
import { expectFile } from "./files.js";

/** A module that `--with` names. */
export interface UserModule {
  path: string;
  exports: Record<string, unknown>;
}

/** Node would end in silence, and with success, on a top-level `await` that never settles. */
async function load(path: string): Promise<UserModule["exports"]> {
  const done = new AbortController();
  const stalled = once(process, "beforeExit", { signal: done.signal }).then(() =>
    Promise.reject(new Error("it waits for something that never comes")),
  );
  try {
    return await Promise.race([import(pathToFileURL(resolve(path)).href), stalled]);
  } finally {
    done.abort();
  }
}

/** The toolchain runs as a script, which cannot `import()`, so the command does it beforehand. */
export async function loadModules(paths: string[]): Promise<UserModule[]> {
  const modules: UserModule[] = [];
  for (const path of paths) {
    expectFile(path);
    try {
      modules.push({ path, exports: await load(path) });
    } catch (error) {
      throw new CommandError(`cannot load ${path}: ${String(error).split("\n")[0]}`);
    }
  }
  return modules;
}
