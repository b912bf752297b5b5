import { spawn } from "node:child_process";
import { appendFileSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { expect, it, onTestFinished, vi } from "vitest";
import { poll } from "../../src/cli/poll.js";
import { readTextIfThere } from "../../src/cli/files.js";
import { FMTC, project } from "../support/command.js";

const soon = (assertion) => vi.waitFor(assertion, { timeout: 60_000, interval: 20 });

function saveByRenaming(path, content) {
  writeFileSync(`${path}.new`, content);
  renameSync(`${path}.new`, path);
}

/** Collects what a watcher prints. `after` makes a change, and gives the drawing that follows. */
function follow(watcher) {
  onTestFinished(() => watcher.kill());
  let [out, err] = ["", ""];
  watcher.stdout.on("data", (chunk) => (out += chunk));
  watcher.stderr.on("data", (chunk) => (err += chunk));
  return async (change, expected) => {
    [out, err] = ["", ""];
    change();
    await soon(() => {
      expect(err).toContain("watching for changes");
      expect(out + err).toMatch(expected);
    });
    return { out, err };
  };
}

it("dump --watch follows the spec, its imports and the file, whatever is wrong with them", async () => {
  const { path, start } = project();
  const after = follow(start("dump a.fmt data --watch --hex"));
  const spec = 'import { Part } from "./lib/part.fmt"\nstruct A { p: Part }';
  await after(() => {}, /a.fmt is neither a file[^]*failed; watching/);
  await after(() => writeFileSync(path("a.fmt"), spec), /a.fmt:1:\d+: error/);
  await after(() => {
    mkdirSync(path("lib"));
    writeFileSync(path("lib/part.fmt"), "struct Part { x: nothing }");
  }, /part.fmt:1:18: error/);
  await after(() => saveByRenaming(path("lib/part.fmt"), "struct Part { x: u8 }"), /data does not/);
  await after(() => writeFileSync(path("data"), "a"), /p.x = 97[^]*up to date/);
  await after(() => saveByRenaming(path("data"), "bc"), /p.x = 98[^]*\(trailing\)[^]*failed/);
  const { out } = await after(
    () => saveByRenaming(path("a.fmt"), "struct A { y: u16be }"),
    /y = 25187[^]*up to date/,
  );
  // What is not a terminal gets the drawings alone.
  expect(out).toMatch(/^0000 +62 63 +bc +y = 25187\n$/);
});

it("dump --watch writes a page again, clears a terminal, and owns up to a stale module", async () => {
  const { folder, path, read } = project({
    "a.fmt": "struct A(n: u8) { s: string[n] }",
    "args.json": '{ "n": 3 }',
    "with.mjs": "",
    "terminal.cjs": "process.stdout.isTTY = true;",
    data: "one",
  });
  const args = "dump a.fmt data -w --html page.html --args @args.json --with with.mjs".split(" ");
  const env = { ...process.env, TERM: "xterm" };
  const after = follow(
    spawn(process.execPath, ["-r", "./terminal.cjs", FMTC, ...args], { cwd: folder, env }),
  );
  expect((await after(() => {}, /wrote page.html/)).out).toBe("");
  await after(() => writeFileSync(path("data"), "four"), /\[2J[^]*failed/);
  expect(read("page.html")).toContain(`>${btoa("four")}<`);
  await after(() => writeFileSync(path("args.json"), '{ "n": 4 }'), /wrote page.html/);
  await after(() => writeFileSync(path("with.mjs"), ";"), /with.mjs has changed/);
});

it.each([
  ["dump wav - --watch", "--watch cannot read standard input again"],
  ["dump - data --watch", "--watch cannot read standard input again"],
  ["dump wav /dev/null --watch", "a pipe or a device"],
  ["dump wav . --watch", "is a folder"],
  ["dump wav data --watch --out data", "is an input of this command"],
  ["dump wav data --watch --path a[", "is not a path"],
])("`fmtc %s` is refused", (args, message) => {
  expect(project({ data: "" }).fmtc(args)).toMatchObject({
    status: 2,
    out: "",
    err: expect.stringContaining(message),
  });
});

function polling(file, work = () => {}) {
  const [seen, stop] = [[], new AbortController()];
  const read = async (inputs) => void (seen.push(readTextIfThere(file)), work(inputs));
  const done = poll(() => [file], read, stop.signal);
  onTestFinished(() => (stop.abort(), done));
  return seen;
}

it("a file that is gone for a moment is waited for, and one that stays away is not", async () => {
  const file = project({ a: "old" }).path("a");
  const seen = polling(file);
  rmSync(file);
  await setTimeout(250);
  writeFileSync(file, "new");
  await soon(() => expect(seen).toEqual(["old", "new"]));
  rmSync(file);
  await soon(() => expect(seen).toEqual(["old", "new", undefined]));
});

it("a file that never stops growing is still read", async () => {
  const file = project({ a: "." }).path("a");
  const seen = polling(file);
  const timer = setInterval(() => appendFileSync(file, "."), 5);
  onTestFinished(() => clearInterval(timer));
  await soon(() => expect(seen.length).toBeGreaterThan(1));
});

it("a change while the work runs is not lost", async () => {
  const file = project({ a: "first" }).path("a");
  let runs = 0;
  const seen = polling(file, () => runs++ === 0 && writeFileSync(file, "second"));
  await soon(() => expect(seen).toEqual(["first", "second"]));
});

it("dump --watch follows the imports of a .ksy", async () => {
  const part = (type) => `meta: {id: part}\nseq: [{id: x, type: ${type}}]`;
  const { path, start } = project({
    "a.ksy": "meta: {id: a, imports: [part]}\nseq: [{id: p, type: part}]",
    "part.ksy": part("u1"),
    data: Uint8Array.of(255),
  });
  const after = follow(start("dump a.ksy data --watch"));
  await after(() => {}, /x: 255/);
  await after(() => writeFileSync(path("part.ksy"), part("s1")), /x: -1/);
});
