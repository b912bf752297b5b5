import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Options } from "prettier";
import { foldersAbove } from "./project-files.js";

const CONFIG_NAME =
  /^(\.prettierrc(\.\w+)?|prettier\.config\.\w+|\.editorconfig|package\.(json|yaml))$/;

export interface ConfigFile {
  path: string;
  text: string;
}

/** Every file that could configure Prettier for `target`, nearest first. */
export function configFiles(target: string): ConfigFile[] {
  const files: ConfigFile[] = [];
  for (const folder of foldersAbove(target)) {
    try {
      for (const name of readdirSync(folder).filter((entry) => CONFIG_NAME.test(entry))) {
        const path = join(folder, name);
        const text = readFileSync(path, "utf8");
        if (
          !name.startsWith("package.") ||
          /^\s*"?prettier"?\s*:\s*(?!\s|"[\^~\d])|[{,]\s*"prettier"\s*:\s*(?!\s|"[\^~\d])/m.test(
            text,
          )
        )
          files.push({ path, text });
      }
    } catch {
      // A folder that is not there yet, or not ours to list, configures nothing.
    }
  }
  return files;
}

/** Whether the files say all: code, or the name of a shared configuration, can change unseen. */
export function isSelfContained(files: ConfigFile[]): boolean {
  return files.every(
    ({ path, text }) =>
      !/\.[cm]?[jt]s$/.test(path) && !/^\s*"[^"]*"\s*$|"prettier"\s*:\s*"(?![\^~\d])/.test(text),
  );
}

/** The options, where they can be told without loading Prettier. */
export function plainOptions(files: ConfigFile[]): Options | undefined {
  if (files.length === 0) return {};
  if (!/\.prettierrc(\.json)?$/.test(files[0]!.path) || files.length > 1) return undefined;
  try {
    const options: unknown = JSON.parse(files[0]!.text);
    return typeof options === "object" && options && !("overrides" in options)
      ? options
      : undefined;
  } catch {
    return undefined;
  }
}
