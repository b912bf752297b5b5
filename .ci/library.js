// The library's entry points. They share the command's bundle, so the compiler ships only once.
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { build } from "esbuild";

const ENTRY = "src/index.ts";

export async function writeEntryPoints() {
  const { metafile } = await build({
    entryPoints: [ENTRY],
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
  const ts = createRequire(import.meta.url)("typescript");
  const { config } = ts.readConfigFile("tsconfig.json", ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, ".");
  // `npm run lint` checks the types, so here they are only written.
  const program = ts.createProgram([ENTRY], { ...options, noCheck: true });

  // Only those that the entry reaches. The rest would name packages that are bundled, and so not installed.
  const reached = new Set([join(ENTRY)]);
  for (const file of reached) {
    const { emitSkipped } = program.emit(program.getSourceFile(file), (target, text) => {
      ts.sys.writeFile(target, text);
      for (const [, path] of text.matchAll(/"(\.\.?\/[^"]*)\.js"/g))
        reached.add(join(dirname(file), `${path}.ts`));
    });
    if (emitSkipped) throw new Error(`cannot write the types of ${file}`);
  }

  // As CommonJS, one set of declarations serves both `import` and `require`.
  writeFileSync("dist/types/package.json", '{ "type": "commonjs" }\n');
  for (const file of ["dist/index.d.ts", "dist/index.d.cts"])
    writeFileSync(file, 'export * from "./types/src/index.js";\n');
}
