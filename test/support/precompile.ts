// Vitest transforms each module that it loads, and turns every use of an import into a getter. The
// compiler and the shipped modules are large and busy, so esbuild compiles them for Node to load.
import { existsSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { build } from "esbuild";
import { rawText } from "../../.ci/raw-text.js";

const FOLDER = "precompiled";
export const PRECOMPILED = new RegExp(`/fmtc-test-\\w+/${FOLDER}/`);

/** The same code as its main file, which imports some 700 others. All have to use this one copy. */
const CHEVROTAIN = resolve("node_modules/chevrotain/lib/chevrotain.mjs");

const options = { bundle: true, format: "esm", packages: "external", logLevel: "error" };

/** A file for each module, so that a test shares with the compiler whatever it imports. */
const keepModulesApart = {
  name: "keep-modules-apart",
  setup(bundler) {
    bundler.onResolve({ filter: /^\..*\.js$/ }, () => ({ external: true }));
    bundler.onResolve({ filter: /^chevrotain$/ }, () => ({ path: CHEVROTAIN, external: true }));
  },
};

/** Compiles all that the library reaches, and `generated/`, into `scratch`. */
export async function precompile(scratch) {
  const { metafile } = await build({
    ...options,
    entryPoints: ["src/index.ts"],
    plugins: [rawText],
    write: false,
    metafile: true,
  });
  const modules = [
    ...Object.keys(metafile.inputs),
    ...readdirSync("generated").map((name) => `generated/${name}`),
  ];
  const outdir = join(scratch, FOLDER);
  await build({
    ...options,
    entryPoints: modules.filter((path) => path.endsWith(".ts")),
    plugins: [rawText, keepModulesApart],
    outbase: ".",
    outdir,
    sourcemap: true,
    sourcesContent: false,
  });
  writeFileSync(join(outdir, "package.json"), '{ "type": "module" }');
  symlinkSync(resolve("node_modules"), join(outdir, "node_modules"), "junction");
}

/** Has Vitest import the precompiled file, where there is one. */
export const usePrecompiled = {
  name: "use-precompiled",
  enforce: "pre",
  resolveId(id, importer) {
    if (id === "chevrotain") return CHEVROTAIN;
    if (!importer || !process.env.FMTC_SCRATCH || !/\.[jt]s$/.test(id)) return undefined;
    const path = relative(".", id.startsWith(".") ? resolve(dirname(importer), id) : join(".", id));
    const file = join(process.env.FMTC_SCRATCH, FOLDER, path.replace(/ts$/, "js"));
    return existsSync(file) ? file : undefined;
  },
};
