// Run when the package is built: lays the helpers out with Prettier's default options, so that even
// a first build formats only what is the spec's own.
import { writeFileSync } from "node:fs";
import { SHIPPED_FORMATS, StoredFormats } from "../cli/format-cache.js";
import { CodePrinter } from "../emit/code/print.js";
import { formatModule } from "../emit/format.js";
import { HELPERS } from "../emit/module/helpers.js";

export async function formatHelpers(): Promise<void> {
  const printer = new CodePrinter({ nameOf: ({ name }) => name, hasBigLiterals: true });
  const helpers = [...HELPERS.values()];
  // With all of their optional fields, and with none. Few helpers have any.
  const texts = [new Set(helpers), new Set<never>()].flatMap((kept) =>
    helpers
      .filter(({ entry }) => entry.space !== "field")
      .map((helper) => printer.expression(helper.code(kept))),
  );
  const formats = new StoredFormats("", "");
  await formatModule({ extension: ".ts", declarations: [...new Set(texts)] }, {}, formats);
  writeFileSync(SHIPPED_FORMATS, formats.toString());
}
