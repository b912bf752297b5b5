import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { CommandError } from "./failure.js";
import { expectFile } from "./files.js";

/** A module that `--with` names. */
export interface UserModule {
  path: string;
  exports: Record<string, unknown>;
}

/** The toolchain runs as a script, which cannot `import()`, so the command does it beforehand. */
export async function loadModules(paths: string[]): Promise<UserModule[]> {
  const modules: UserModule[] = [];
  for (const path of paths) {
    expectFile(path);
    try {
      modules.push({ path, exports: await import(pathToFileURL(resolve(path)).href) });
    } catch (error) {
      throw new CommandError(`cannot load ${path}: ${String(error).split("\n")[0]}`);
    }
  }
  return modules;
}
