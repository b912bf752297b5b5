import { readdirSync } from "node:fs";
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

export function shippedPath(name: string): string | undefined {
  return shippedFormats().includes(name) ? packageFile("formats", `${name}.fmt`) : undefined;
}
