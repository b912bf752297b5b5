// ts-morph in the bundles: only its printers, and TypeScript as a file that is loaded on first use.
import { createRequire } from "node:module";
import { build } from "esbuild";

const TYPESCRIPT = "./typescript.cjs";

/** The plugin. `files` and `names` come from src/tools/printers.ts. */
export function leanTsMorph(files, names) {
  const entry = `export { ${names.join(", ")} } from "ts-morph";
export const ts = new Proxy({}, { get: (_, name) => require("${TYPESCRIPT}")[name] });`;
  return {
    name: "lean-ts-morph",
    setup(bundler) {
      bundler.onResolve({ filter: /^ts-morph$/ }, ({ path, namespace }) =>
        namespace === "lean" ? undefined : { path, namespace: "lean" },
      );
      bundler.onResolve({ filter: /typescript\.cjs$/, namespace: "lean" }, () => ({
        external: true,
      }));
      bundler.onLoad({ filter: /./, namespace: "lean" }, () => ({
        contents: entry,
        resolveDir: ".",
      }));
      bundler.onLoad({ filter: /ts-morph(-common)?\.js$/ }, ({ path }) =>
        files.has(path) ? { contents: files.get(path) } : undefined,
      );
    },
  };
}

/** The TypeScript that ts-morph carries. */
export function bundleTypeScript(options) {
  const fromTsMorph = createRequire(createRequire(import.meta.url).resolve("ts-morph"));
  return build({
    ...options,
    entryPoints: [fromTsMorph.resolve("@ts-morph/common/dist/typescript.js")],
    outfile: `dist/${TYPESCRIPT}`,
    minify: true,
  });
}
