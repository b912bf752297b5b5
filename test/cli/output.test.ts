// No command harms a file: not an input, not by a failure, and not by Ctrl-C.
import { once } from "node:events";
import {
  chmodSync,
  linkSync,
  lstatSync,
  readdirSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { describe, expect, it, vi } from "vitest";
import { project } from "../support/command.js";

const FILES = {
  "a.fmt": 'import { Part } from "./part.fmt"\nstruct A { part: Part }',
  "part.fmt": "struct Part { text: string[..] }",
  "sized.fmt": "struct Sized(n: u8) { text: string[n] }",
  "records.fmt": "stream struct Record { n: u8 where n != 0 }",
  "args.json": '{ "n": 4 }',
  "a.json": '{ "part": { "text": "data" } }',
  "with.mjs": "export {};",
  "a.bin": "data",
  "b.bin": "more",
};
const JSON_TEXT = '{\n  "part": {\n    "text": "data"\n  }\n}\n';

describe("an input is never replaced", () => {
  const { fmtc, shell, path, read } = project(FILES);
  symlinkSync("a.bin", path("soft"));
  symlinkSync(".", path("here"));
  linkSync(path("a.bin"), path("hard"));
  const contents = () => Object.fromEntries(Object.keys(FILES).map((name) => [name, read(name)]));

  it.each([
    "dump a.fmt a.bin --out a.bin",
    "dump a.fmt a.bin --json --out a.fmt",
    "dump a.fmt a.bin --csv --out part.fmt",
    "dump a.fmt a.bin --hex --out soft",
    "dump a.fmt soft --out a.bin",
    "dump a.fmt a.bin --out hard",
    "dump a.fmt a.bin --out here/here/a.bin",
    "dump a.fmt a.bin --out missing/../a.bin",
    "dump a.fmt a.bin --html a.bin",
    "dump a.fmt a.bin --with with.mjs --out with.mjs",
    "dump sized.fmt a.bin --args @args.json --out args.json",
    "dump records.fmt a.bin --out a.bin",
    "encode a.fmt a.json --out a.json",
    "encode a.fmt a.json --out part.fmt",
  ])("by `fmtc %s`", (args) => {
    expect(fmtc(args)).toMatchObject({
      status: 2,
      out: "",
      err: expect.stringMatching(/^error: \S+ is an input of this command/),
    });
    expect(contents()).toEqual(FILES);
  });

  it("when the shell has opened it", () => {
    const { err } = shell("fmtc dump a.fmt - --out a.bin <a.bin; fmtc dump a.fmt a.bin >>a.bin");
    expect(err.match(/^error: .*/gm)).toEqual([
      "error: a.bin is an input of this command (standard input), so it is left alone",
      "error: standard output is an input of this command (a.bin), so it is left alone",
    ]);
    expect(contents()).toEqual(FILES);
  });
});

it("--html replaces only an empty file or a page of its own", () => {
  const mine = "<!doctype html>\n<title>Mine</title>";
  const { fmtc, read } = project({ ...FILES, "index.html": mine, "empty.html": "" });
  for (const args of ["--html a.bin b.bin", "b.bin --html --out a.bin", "b.bin --html index.html"])
    expect(fmtc(`dump a.fmt ${args}`)).toMatchObject({
      status: 2,
      err: expect.stringContaining("is not a page that fmtc wrote"),
    });
  expect([read("a.bin"), read("index.html")]).toEqual(["data", mine]);
  for (const file of ["a.bin", "b.bin"]) {
    expect(fmtc(`dump a.fmt ${file} --html empty.html`).status).toBe(0);
    expect(read("empty.html")).toContain(`<title>${file} as A</title>`);
  }
});

it("--out adds to a file that is open already", () => {
  const { shell, read } = project({ ...FILES, log: "old\n", third: "old\n" });
  const { err } = shell(`{ fmtc dump a.fmt a.bin --json --out /dev/stdout; echo end; } >>log
    fmtc encode a.fmt a.json --out /dev/fd/3 3>>third`);
  expect([err, read("log"), read("third")]).toEqual(["", `old\n${JSON_TEXT}end\n`, "old\ndata"]);
});

it("--out writes through a link, and keeps a file's mode", () => {
  const { fmtc, path, read } = project({ ...FILES, secret: "old" });
  chmodSync(path("secret"), 0o660);
  for (const target of ["secret", "new/file"]) {
    const link = `to-${target.length}`;
    symlinkSync(target, path(link));
    expect(fmtc(`dump a.fmt a.bin --json --out ${link}`).status).toBe(0);
    expect([read(target), lstatSync(path(link)).isSymbolicLink()]).toEqual([JSON_TEXT, true]);
  }
  expect(statSync(path("secret")).mode & 0o777).toBe(0o660);
});

it("--out takes a stream's records, and a bad one leaves the file as it was", () => {
  const { fmtc, read, folder } = project(FILES);
  expect(fmtc("dump records.fmt - --out out", "\x01\x02")).toMatchObject({ status: 0, out: "" });
  const names = readdirSync(folder);
  expect(fmtc("dump records.fmt - --out out", "\x03\x00").status).toBe(1);
  expect([read("out"), readdirSync(folder)]).toEqual(['{"n":1}\n{"n":2}\n', names]);
});

it.each(["SIGINT", "SIGTERM"])("%s leaves the old file and no other", async (signal) => {
  const { start, folder, read } = project({ ...FILES, out: "old" });
  const names = readdirSync(folder);
  const command = start("dump records.fmt - --out out");
  try {
    command.stdin.write("\x01");
    await vi.waitFor(() => expect(readdirSync(folder)).not.toEqual(names), { timeout: 60_000 });
  } finally {
    command.kill(signal);
  }
  expect(await once(command, "exit")).toEqual([null, signal]);
  expect([readdirSync(folder), read("out")]).toEqual([names, "old"]);
});

it("a file that cannot grow is named, and left as it was", () => {
  const { shell, read, folder } = project({ ...FILES, big: "x".repeat(5000), out: "old", cut: "" });
  const names = readdirSync(folder);
  const { out, err } = shell(`fmtc dump a.fmt big --json >/dev/full; echo $?
    ulimit -f 1
    fmtc dump a.fmt big --json --out out; echo $?
    fmtc dump a.fmt big --json >cut; echo $?`);
  expect(err).toBe(`error: standard output cannot be written: the disk is full
error: out cannot be written: it would be larger than the system allows
error: standard output cannot be written: it would be larger than the system allows
`);
  expect([out, read("out"), readdirSync(folder)]).toEqual(["1\n1\n1\n", "old", names]);
});

describe("large inputs", () => {
  const { fmtc, shell, path } = project({
    ...FILES,
    "bytes.fmt": "struct Bytes { all: bytes[..] }",
    "rows.fmt": "struct Rows { rows: Row[..] }\nstruct Row { a: u8 }",
    huge: "",
  });
  const SMALL_HEAP = "export NODE_OPTIONS=--max-old-space-size=80";

  it("--json --out holds only a piece of its text at a time", () => {
    truncateSync(path("huge"), 60e6);
    expect(shell(`${SMALL_HEAP}; fmtc dump bytes.fmt huge --json --out out`).err).toBe("");
    expect(statSync(path("out")).size).toBe(120e6 + '{\n  "all": ""\n}\n'.length);
  });

  it("the ceilings of encode and --html are plain errors", () => {
    truncateSync(path("huge"), 513e6);
    expect(fmtc("encode a.fmt huge --out never").err).toMatch(
      /^error: huge is larger than 512 MB, the most that `fmtc encode` takes\nhint: /,
    );
    expect(fmtc("dump a.fmt huge --html never").err).toMatch(
      /^error: huge is larger than 256 MB, the most that a page of --html holds\nhint: /,
    );
  });

  it("more values than fit in memory are an error, and no crash", () => {
    truncateSync(path("huge"), 20e6);
    writeFileSync(path("rows.json"), `{"rows":[${"{},".repeat(3e6)}{}]}`);
    const { out, err } = shell(`${SMALL_HEAP}
      fmtc dump rows.fmt huge --html never; echo $?
      fmtc encode rows.fmt rows.json --out never; echo $?`);
    expect(out).toBe("1\n1\n");
    expect(err).toMatch(/^(error: \S+ has too many values for .*\nhint: NODE_OPTIONS=.*\n){2}$/);
  });
});
