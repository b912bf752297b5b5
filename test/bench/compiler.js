// The compiler as a whole process, and the size of what it generates.
import { ok } from "node:assert";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { fmtcCode, seq } from "./compilers.js";
import { median } from "./measure.js";

const folder = mkdtempSync(join(tmpdir(), "fmtc-bench-"));
const FMTC = resolve("dist/fmtc.cjs");

/** `count` structs of ten lines, each holding a list of the next, in both languages. */
function specs(count, stem = "part") {
  const names = Array.from({ length: count }, (_, index) => `${stem}${index}`);
  const list = (index) =>
    index + 1 < count ? `  parts: ${names[index + 1]}[count]` : "  rest: bytes[count]";
  const fmt = names.map(
    (name, index) =>
      `struct ${name} {\n  id: u32\n  level: f32\n  high: u4\n  low: u4\n  size: u8\n  name: string[size]\n  count: u16\n${list(index)}\n}`,
  );
  const members = (index) =>
    seq({
      id: "u4",
      level: "f4",
      high: "b4",
      low: "b4",
      size: "u1",
      name: { type: "str", size: "size", encoding: "UTF-8" },
      count: "u2",
      parts:
        index + 1 < count
          ? { type: names[index + 1], repeat: "expr", "repeat-expr": "count" }
          : { size: "count" },
    });
  const ksy = {
    meta: { id: "root", endian: "le" },
    seq: members(0),
    types: Object.fromEntries(names.map((name, index) => [name, { seq: members(index) }]).slice(1)),
  };
  return { fmt: `endian little\n${fmt.join("\n")}\n`, ksy };
}

function seconds(args, cache = "cache") {
  const start = performance.now();
  execFileSync(process.execPath, args, {
    cwd: folder,
    env: { ...process.env, XDG_CACHE_HOME: join(folder, cache) },
  });
  return (performance.now() - start) / 1000;
}

function freshBuild(name, cache) {
  rmSync(join(folder, "generated", `${name}.ts`), { force: true });
  return seconds([FMTC, "build", `${name}.fmt`], cache);
}

for (const count of [200, 2000]) writeFileSync(join(folder, `spec${count}.fmt`), specs(count).fmt);
const compiler = JSON.stringify(createRequire(import.meta.url).resolve("kaitai-struct-compiler"));
writeFileSync(
  join(folder, "kaitai.cjs"),
  `require(${compiler}).compile("javascript", ${JSON.stringify(specs(10).ksy)}, null, false).then((files) => require("fs").writeFileSync("Root.js", files["Root.js"]));`,
);

let serial = 0;

/** A spec that no cache has seen, or with `edit` the same with one field renamed. */
function newSpec(edit = "id") {
  writeFileSync(
    join(folder, "spec10.fmt"),
    specs(10, `p${serial}x`).fmt.replace("id:", `${edit}:`),
  );
  return "spec10";
}

const commands = {
  first: () => freshBuild(newSpec(), `cold${serial++}`),
  build: () => freshBuild(newSpec()),
  edit: () => freshBuild(newSpec("changed")),
  idle: () => seconds([FMTC, "build", "spec10.fmt"]),
  kaitai: () => seconds(["kaitai.cjs"]),
  help: () => seconds([FMTC, "--help"]),
  node: () => seconds(["-e", ""]),
};
const rounds = Array.from({ length: 11 }, () =>
  Object.values(commands).map((command) => command()),
);
const times = Object.fromEntries(
  Object.keys(commands).map((name, index) => [name, median(rounds.map((round) => round[index]))]),
);
const [some, many] = [freshBuild("spec200"), freshBuild("spec2000")];

writeFileSync(
  join(folder, "five.ts"),
  await fmtcCode("endian little\nstruct Five { id: u32  kind: u8  x: f32  y: f32  flags: u16 }"),
);
const [{ text }] = buildSync({
  stdin: { contents: 'export { readFive } from "./five.ts";', resolveDir: folder },
  bundle: true,
  minify: true,
  format: "esm",
  write: false,
}).outputFiles;
ok(!text.includes("setFloat32"), "the bundler kept the writer");
rmSync(folder, { recursive: true });
console.log(JSON.stringify({ ...times, some, many, readerBytes: gzipSync(text).length }));
