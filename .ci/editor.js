// Bundles the language server, which needs neither ts-morph nor Prettier.
import { copyFileSync } from "node:fs";
import { build } from "esbuild";

const entryPoints = ["src/editor/protocol/main.ts"];

/** Writes the server, and beside it the copy of `std` that "go to definition" opens. */
export async function bundleLanguageServer(options) {
  const result = await build({ ...options, entryPoints, outfile: "dist/server.cjs", minify: true });
  copyFileSync("src/check/std.fmt", "dist/std.fmt");
  return result;
}

/** The metafile of that bundle, for those who have only the bundle. */
export async function languageServerMetafile() {
  const options = { bundle: true, platform: "node", external: ["*?raw"] };
  return (await build({ ...options, entryPoints, write: false, metafile: true })).metafile;
}
