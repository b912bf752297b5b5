// Bundles `fmtc import c` apart, with the WebAssembly of its parser, so that no other command loads it.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { build } from "esbuild";

const WASM = ["web-tree-sitter", "tree-sitter-c"].map((name) => ({
  from: `node_modules/${name}/${name}.wasm`,
  to: `dist/${name}.wasm`,
}));

export async function bundleCImporter(options) {
  const result = await build({
    ...options,
    entryPoints: ["src/cli/import-c.ts"],
    outfile: "dist/c-importer.cjs",
    minify: true,
    // Its other build needs `import.meta`, which CommonJS lacks.
    alias: {
      ...options.alias,
      "web-tree-sitter": resolve("node_modules/web-tree-sitter/web-tree-sitter.cjs"),
    },
  });
  mkdirSync("dist", { recursive: true });
  for (const { from, to } of WASM) {
    const content = readFileSync(from);
    writeFileSync(to, content);
    // What is listed as an input gets its licence notice.
    result.metafile.inputs[from] = { bytes: content.length, imports: [] };
  }
  return result;
}
