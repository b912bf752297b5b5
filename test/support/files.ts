import { spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { deflateSync, inflateSync } from "node:zlib";
import { it } from "vitest";

export const codecs = { zlib: { decode: inflateSync, encode: deflateSync } };

const read = (path) => new Uint8Array(readFileSync(path));
export const fixturePath = (name) => resolve("test/fixtures", name);
export const fixture = (name) => read(fixturePath(name));

/** The real files of a format, each with its independent answers. None without `FMTC_CORPUS`. */
export function corpus(format) {
  const folder = process.env.FMTC_CORPUS && resolve(process.env.FMTC_CORPUS, format);
  if (!folder || !existsSync(folder)) return [];
  const answers = JSON.parse(readFileSync(join(folder, "expected.json"), "utf8"));
  return Object.entries(answers).map(([name, expected]) => ({
    name,
    expected,
    path: join(folder, name),
    data: read(join(folder, name)),
  }));
}

/** One test for each real file, or a reported skip. */
export function itEachReal(format, check, isWanted = () => true) {
  const files = corpus(format).filter(isWanted);
  if (files.length === 0) it.skip(`real ${format} files: FMTC_CORPUS is not set`, () => {});
  for (const file of files) it(`real file ${file.name}`, () => check(file));
}

/** A new folder that holds `files`. */
export function folderWith(files = {}, prefix = "case-") {
  const folder = mkdtempSync(join(process.env.FMTC_SCRATCH, prefix));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function findTool(...names) {
  const folders = process.env.PATH.split(":").filter((folder) => existsSync(folder));
  return names.flatMap((name) =>
    folders
      .filter((folder) => readdirSync(folder).includes(name))
      .map((folder) => join(folder, name)),
  )[0];
}

/** `it`, or a reported skip if a tool is missing. Under CI that is a failure. */
export function itWith(...tools) {
  return tools.every((tool) => findTool(tool)) || process.env.FMTC_REQUIRE_TOOLS ? it : it.skip;
}

/** What a tool prints for `data`, which `args` name as `FILE`. */
export function toolOutput(tool, args, data, name = "file") {
  const path = join(folderWith({ [name]: data }), name);
  const { status, stdout, stderr, error } = spawnSync(
    tool,
    args.map((arg) => (arg === "FILE" ? path : arg)),
    { encoding: "utf8" },
  );
  if (status !== 0 || stderr) throw new Error(`${tool} failed: ${error ?? stdout + stderr}`);
  return stdout.trim();
}
