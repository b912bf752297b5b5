import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";

/** Files of the package. The commands run from its `dist` folder. */
export function packageFile(...path: string[]): string {
  return join(__dirname, "..", ...path);
}

export function shippedFormats(): string[] {
  return readdirSync(packageFile("formats"))
    .flatMap((file) => (file.endsWith(".fmt") ? [file.slice(0, -4)] : []))
    .sort();
}

/** `wav@1` has the values of version 1. There is one for each format that has changed since. */
export function shippedPath(name: string): string | undefined {
  const format = name.replace(/@1$/, "");
  if (!shippedFormats().includes(format)) return undefined;
  const path = packageFile(format === name ? "formats" : "src/cli/version-1", `${format}.fmt`);
  return existsSync(path) ? path : undefined;
}
