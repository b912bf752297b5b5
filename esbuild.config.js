// Builds dist/: the command, the compiler that it loads, the library, and the script of `dump --html`.
import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { build } from "esbuild";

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
  logLevel: "warning",
};

rmSync("dist", { recursive: true, force: true });
await Promise.all([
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
    ...node,
    entryPoints: ["src/index.ts"],
    outfile: "dist/index.js",
    format: "esm",
    packages: "external",
  }),
  build({
    bundle: true,
    entryPoints: ["src/inspect/page/main.ts"],
    outfile: "dist/viewer.js",
    target: "es2022",
  }),
]);
chmodSync("dist/fmtc.cjs", 0o755);

if (process.argv.includes("--types")) {
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve("typescript/bin/tsc")], {
    stdio: "inherit",
  });
}
