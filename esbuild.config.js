// Builds dist/: the command, the compiler that it loads, the library, the script of `dump --html`,
// and the C importer and the language server, which only their own commands load.
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { bundleCImporter } from "./.ci/c-importer.js";
import { bundleLanguageServer } from "./.ci/editor.js";
import { writeEntryPoints, writeTypes } from "./.ci/library.js";
import { noticesFor } from "./.ci/notices.js";
import { rawText } from "./.ci/raw-text.js";
import { quickTables } from "./.ci/tables.js";
import { bundleTypeScript, leanTsMorph } from "./.ci/ts-morph.js";

const node = {
  bundle: true,
  platform: "node",
  target: "node20",
  plugins: [rawText],
  // Its main file hides its imports from a bundler.
  alias: { "jsonc-parser": "jsonc-parser/lib/esm/main.js" },
  logLevel: "warning",
  metafile: true,
};

rmSync("dist", { recursive: true, force: true });

/** The exports of a file of src/tools. */
async function loadTool(name) {
  const outfile = `dist/${name}.tool.cjs`;
  await build({ ...node, entryPoints: [`src/tools/${name}.ts`], outfile, packages: "external" });
  const { default: tool } = await import(`./${outfile}`);
  rmSync(outfile);
  return tool;
}

// The compiler imports a catalogue of the runtime and the tables of code pages, so those come first.
const { prepare, PRINTER_EXPORTS, printersOfTsMorph, TABLE_SOURCES } = await loadTool("index");
prepare();
node.plugins.push(leanTsMorph(printersOfTsMorph(), PRINTER_EXPORTS));
const { formatHelpers } = await loadTool("format-helpers");

const bundling = Promise.all([
  build({
    ...node,
    entryPoints: ["src/cli/main.ts"],
    outfile: "dist/fmtc.cjs",
    external: ["prettier"],
    banner: { js: "#!/usr/bin/env node" },
  }),
  build({
    ...node,
    entryPoints: ["src/cli/toolchain.ts"],
    outfile: "dist/toolchain.cjs",
    plugins: [...node.plugins, quickTables],
    minify: true,
  }),
  build({
    bundle: true,
    entryPoints: ["src/inspect/page/main.ts"],
    outfile: "dist/viewer.js",
    target: "es2022",
    metafile: true,
  }),
  bundleTypeScript(node),
  bundleCImporter(node),
  bundleLanguageServer(node),
]);
const [bundles] = await Promise.all([bundling, formatHelpers()]);
chmodSync("dist/fmtc.cjs", 0o755);
await writeEntryPoints();
if (process.argv.includes("--types")) writeTypes();

writeFileSync(
  "dist/THIRD-PARTY-NOTICES.txt",
  noticesFor(
    bundles.map(({ metafile }) => metafile),
    TABLE_SOURCES,
  ),
);
// npm looks for the licence at the top, and always packs it.
writeFileSync("LICENSE", readFileSync("docs/license.md", "utf8").replace(/^# /, ""));
