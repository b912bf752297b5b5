// The library's entry points. They share the command's bundle, so the compiler ships only once.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { build } from "esbuild";

export async function writeEntryPoints() {
  const { metafile } = await build({
    entryPoints: ["src/index.ts"],
    format: "esm",
    write: false,
    metafile: true,
  });
  const names = Object.values(metafile.outputs)[0].exports;
  const lines = names.map((name) => `exports.${name} = library.${name};\n`);
  writeFileSync(
    "dist/index.cjs",
    `"use strict";\nconst { library } = require("./toolchain.cjs");\n${lines.join("")}`,
  );
  writeFileSync("dist/index.js", `export { ${names.join(", ")} } from "./index.cjs";\n`);
}

export function writeTypes() {
  // `npm run lint` checks the types, so here they are only written.
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "--noCheck"], { stdio: "inherit" });

  // The rest would name packages that are bundled, and so not installed.
  const reached = new Set([join("dist/types/src/index.d.ts")]);
  for (const file of reached)
    for (const [, path] of readFileSync(file, "utf8").matchAll(/"(\.\.?\/[^"]*)\.js"/g))
      reached.add(join(dirname(file), `${path}.d.ts`));
  for (const name of readdirSync("dist/types", { recursive: true }).sort().reverse()) {
    const path = join("dist/types", name);
    const isKept = statSync(path).isFile() ? reached.has(path) : readdirSync(path).length > 0;
    if (!isKept) rmSync(path, { recursive: true });
  }

  // As CommonJS, one set of declarations serves both `import` and `require`.
  writeFileSync("dist/types/package.json", '{ "type": "commonjs" }\n');
  for (const file of ["dist/index.d.ts", "dist/index.d.cts"])
    writeFileSync(file, 'export * from "./types/src/index.js";\n');
}
