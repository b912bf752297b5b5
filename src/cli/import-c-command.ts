import type { Command } from "commander";

export function addImportC(importer: Command): void {
  importer.command("c");
}
