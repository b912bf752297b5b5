// Node takes a `.js` file for an ES module only if the nearest package.json says so.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isGenerated } from "../emit/preamble.js";
import { foldersAbove } from "./project-files.js";
import { isPassedBy } from "./specs.js";

/** The package.json that governs the files in `folder`, unless they load as ES modules. */
export function packageAgainstModules(folder: string): string | undefined {
  const manifest = foldersAbove(join(folder, "module.js"))
    .map((each) => join(each, "package.json"))
    .find((path) => existsSync(path));
  try {
    const text = manifest && readFileSync(manifest, "utf8").replace(/^\ufeff/, "");
    return text && JSON.parse(text).type !== "module" ? manifest : undefined;
  } catch {
    return manifest;
  }
}

/** Whether a new package.json in `folder` would change the meaning of none of the user's files. */
export function hasOnlyGeneratedCode(folder: string): boolean {
  if (!existsSync(folder)) return true;
  return readdirSync(folder, { withFileTypes: true }).every((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return isPassedBy(entry.name) || hasOnlyGeneratedCode(path);
    if (entry.name === "package.json") return false;
    if (!/\.[jt]sx?$/.test(entry.name)) return true;
    return entry.isFile() && isGenerated(readFileSync(path, "utf8"));
  });
}
