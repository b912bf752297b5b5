// The command's bundle differs from the sources in what it leaves out, or loads late.
import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { reachedFrom } from "../../src/tools/printers.js";
import { project } from "../support/command.js";
import { codeOf } from "../support/modules.js";

it("a first build needs no TypeScript, formats no plain helper, and gives the sources' text", async () => {
  const spec = `/// A note.
    struct Note(wide: bool, size: u8) { level: Level  text: string(koi8r)[size] }
    enum Level: u8 { low  high }`;
  const { folder, path, read } = project({ "note.fmt": spec });
  for (const name of ["dist", "package.json"])
    cpSync(name, path(`fmtc/${name}`), {
      recursive: true,
      filter: (file) => !file.endsWith("typescript.cjs"),
    });
  const { status, stderr } = spawnSync(
    process.execPath,
    ["fmtc/dist/fmtc.cjs", "build", "note.fmt"],
    { cwd: folder, encoding: "utf8", env: { ...process.env, XDG_CACHE_HOME: path("cache") } },
  );
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(read("generated/note.ts")).toBe(await codeOf(spec, { fileName: "note.fmt" }));

  const formatted = readdirSync(path("cache/fmtc"))
    .map((name) => readFileSync(path(`cache/fmtc/${name}`), "latin1"))
    .find((entry) => entry.includes("export function readNote("));
  expect(read("generated/note.ts")).toContain("function truncated(");
  expect(formatted).not.toContain("function truncated(");
});

it("of a CommonJS file, only what the roots reach is kept", () => {
  const { code, common } = reachedFrom(
    ["root"],
    `exports.Kind = void 0;
    (function (Kind) { Kind.one = 1; })(exports.Kind || (exports.Kind = {}));
    class Unused { one() { return common.heavy; } }
    function slow() { return new Unused(); }
    const step = { Unused: 2 };
    function root() { return exports.Kind.one + step.Unused + common.light + slow(); }
    exports.Unused = Unused;
    exports.root = root;`,
    { slow: "const slow = () => 8;" },
  );
  const exports = {};
  new Function("exports", "common", code)(exports, { light: 4 });
  expect([Object.keys(exports), exports.root(), [...common]]).toEqual([
    ["Kind", "root"],
    15,
    ["light"],
  ]);
});
