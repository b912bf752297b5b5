// Builds dist/: the command, the compiler that it loads, the library, the script of `dump --html`,
// and the C importer and the language server, which only their own commands load.
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { build } from "esbuild";
import { bundleCImporter } from "./.ci/c-importer.js";
import { bundleLanguageServer } from "./.ci/editor.js";
import { writeEntryPoints, writeTypes } from "./.ci/library.js";
import { noticesFor } from "./.ci/notices.js";

const rawText = {
  name: "raw-text",
  setup(bundler) {
    bundler.onResolve({ filter: /\?raw$/ }, ({ path, resolveDir }) => ({
      path: resolve(resolveDir, path.slice(0, -4)),
      namespace: "raw",
    }));
    bundler.onLoad({ filter: /./, namespace: "raw" }, ({ path }) => ({
      contents: readFileSync(path, "utf8"),
      loader: "text",
    }));
  },
};
// ts-morph carries TypeScript's `lib.*.d.ts` as text: megabytes that a printer never reads.
const withoutLibFiles = {
  name: "without-lib-files",
  setup(bundler) {
    bundler.onLoad({ filter: /ts-morph-common\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace(
        /^const libFiles = \[[^]*?^\s*\}\];$/m,
        "const libFiles = [];",
      ),
    }));
  },
};
const node = {
  bundle: true,
  platform: "node",
  target: "node20",
  plugins: [rawText, withoutLibFiles],
  // Its main file hides its imports from a bundler.
  alias: { "jsonc-parser": "jsonc-parser/lib/esm/main.js" },
  logLevel: "warning",
  metafile: true,
};

rmSync("dist", { recursive: true, force: true });

// The compiler imports a catalogue of the runtime and the tables of code pages, so those come first.
const tool = "dist/tools.mjs";
await build({
  ...node,
  entryPoints: ["src/tools/index.ts"],
  outfile: tool,
  format: "esm",
  packages: "external",
});
const { prepare, TABLE_SOURCES } = await import(`./${tool}`);
prepare();
rmSync(tool);

const bundles = await Promise.all([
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
    minify: true,
  }),
  build({
    bundle: true,
    entryPoints: ["src/inspect/page/main.ts"],
    outfile: "dist/viewer.js",
    target: "es2022",
    metafile: true,
  }),
  bundleCImporter(node),
  bundleLanguageServer(node),
]);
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
