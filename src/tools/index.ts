import { writeCatalogue } from "./catalogue.js";
import { writeCodePages } from "./code-pages.js";

export { TABLE_SOURCES } from "./code-pages.js";
export { PRINTER_EXPORTS, printersOfTsMorph } from "./printers.js";

/** Writes the files that the compiler imports, and that are not committed. */
export function prepare(): void {
  writeCodePages("src/model/code-pages.json");
  writeCatalogue("src/runtime", "src/emit/module/catalogue.json");
}
