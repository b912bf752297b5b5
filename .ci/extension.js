// `npm run extension [-- FILE]`: packs the VS Code extension, with the server that is in dist/.
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";
import { languageServerMetafile } from "./editor.js";
import { noticesFor } from "./notices.js";

const COPIED = [
  "LICENSE",
  "dist/server.cjs",
  "dist/std.fmt",
  "grammars/fmt.tmLanguage.json",
  "src/extension/language-configuration.json",
  "src/extension/README.md",
];
// The checker has the tables of code pages, which are made from these.
const TABLE_SOURCES = ["iconv-lite", "codepage"];

const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
const { name, version, license } = readJson("package.json");
const packagePath = resolve(process.argv[2] ?? `${name}-${version}.vsix`);
const folder = mkdtempSync(join(tmpdir(), "fmtc-extension-"));

try {
  const client = await build({
    entryPoints: ["src/extension/main.ts"],
    outfile: join(folder, "main.cjs"),
    bundle: true,
    platform: "node",
    target: "node18",
    external: ["vscode"],
    minify: true,
    metafile: true,
  });
  for (const path of COPIED) copyFileSync(path, join(folder, basename(path)));
  writeFileSync(
    join(folder, "THIRD-PARTY-NOTICES.txt"),
    noticesFor([client.metafile, await languageServerMetafile()], TABLE_SOURCES),
  );
  const manifest = { name, version, license, ...readJson("src/extension/manifest.json") };
  writeFileSync(join(folder, "package.json"), JSON.stringify(manifest, null, 2));
  writeFileSync(join(folder, ".vscodeignore"), "");
  await createVSIX({ cwd: folder, packagePath, dependencies: false, allowMissingRepository: true });
} finally {
  rmSync(folder, { recursive: true });
}
