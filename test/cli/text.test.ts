// Text as people save it: encodings, line ends, and JSON with mistakes.
import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { project } from "../support/command.js";

const latin1 = (text) => Buffer.from(text, "latin1");
const crlf = (text) => text.replaceAll("\n", "\r\n");

describe("encodings", () => {
  const { fmtc, path } = project({ "a.fmt": "struct A { s: string[..] }" });
  const encode = (name, ...parts) => {
    writeFileSync(path(name), Buffer.concat(parts.map((part) => Buffer.from(part))));
    return fmtc(`encode a.fmt ${name}`);
  };

  it("a stray byte leaves the UTF-8 around it as it is, with a warning", () => {
    expect(encode("stray", '{\n"s": "Sâ 日本😀', latin1("\xe9\x93"), 'â"}')).toMatchObject({
      status: 0,
      out: "Sâ 日本😀é“â",
      err: 'warning: stray:2:14: the byte 0xe9 is not UTF-8, and is taken to be Windows-1252 "é", as are 1 more; save it as UTF-8\n',
    });
  });

  it("what only looks like UTF-8 is not taken for it", () => {
    expect(encode("overlong", latin1('{"s":"\xc0\xa2\xed\xa0\x80"}')).out).toBe("À¢í\u00a0€");
  });

  it("UTF-16 and UTF-32 are a guess only without a mark", () => {
    const utf16 = (text) => Buffer.from(text, "utf16le");
    const utf32 = (text) => Uint32Array.from(text, (character) => character.codePointAt(0)).buffer;
    for (const [name, save] of [
      ["UTF-16LE", utf16],
      ["UTF-32LE", utf32],
      ["UTF-32BE", (text) => Buffer.from(utf32(text)).swap32()],
    ]) {
      expect(encode(name, save('\ufeff{"s":"é😀"}'))).toMatchObject({ out: "é😀", err: "" });
      expect(encode(name, save('{"s":"é😀"}'))).toMatchObject({
        out: "é😀",
        err: expect.stringContaining(`has no byte-order mark, and is taken to be ${name}`),
      });
    }
    expect(encode("half", utf16('\ufeff{"s":"\ud83d"}'))).toMatchObject({
      status: 1,
      err: expect.stringContaining("half starts like UTF-16LE, but is damaged"),
    });
  });

  it("a build with nothing to do still warns", () => {
    const { fmtc } = project({ "formats/a.fmt": latin1("// caf\xe9\nstruct A { a: u8 }") });
    for (const args of ["build", "build", "build --check"])
      expect(fmtc(args).err).toMatch(/^warning: formats\/a\.fmt:1:7: the byte 0xe9[^\n]*\n$/);
  });
});

describe("bad JSON", () => {
  const { fmtc } = project({
    "a.fmt": "struct A { s: cstring  n: f32le[..] }",
    "records.fmt": "stream struct Record { n: f32le }",
  });

  it.each([
    ['"n": [NaN]}', 7, "NaN is not a JSON number", 'the string "NaN"'],
    ['"n": [1, -Infinity]}', 10, "-Infinity is not", 'the string "-Infinity"'],
    ['"n": [] // none\n}', 9, "no comments", "remove the comment"],
    ['/* n */ "n": []}', 1, "no comments", "remove the comment"],
    ['"n": [1, 2,\n]}', 11, "no trailing commas", "remove this comma"],
    ['"n": [],}', 8, "no trailing commas", "remove this comma"],
    ["'n': []}", 1, "no single quotes", "double quotes"],
    ["n: []}", 1, "a key needs double quotes", '"name"'],
    ['"n": [0x1f]}', 7, "0x1f is not a JSON number", "decimal"],
    ['"n": [007]}', 7, "007 is not a JSON number", "decimal"],
    ['"n": [.5]}', 7, ".5 is not a JSON number", "decimal"],
    ['"n": True}', 6, "True has capitals", "write true"],
    ['"n": [1 2]}', 9, "a comma is missing", "put one"],
    ['"n": "C:\\dir"}', 6, "a bad escape", "\\\\"],
    ['"n": [1', 8, "ends too soon", "was cut"],
    ['"n": []} {}', 10, "more after the value", "stream struct"],
  ])("%j gets its place and a hint", (tail, column, problem, hint) => {
    const { status, out, err } = fmtc("encode a.fmt -", `{"s": "NaN, // ]",\r\n${tail}`);
    expect([status, out, ...err.split("\n")]).toEqual([
      1,
      "",
      expect.stringMatching(
        new RegExp(`^error: <stdin>:2:${column}: not valid JSON: .*${problem}`),
      ),
      expect.stringContaining(hint),
      "",
    ]);
  });

  it("gets its line after megabytes of one string and of numbers", () => {
    const json = `{"s": "${"a\\n".repeat(2e6)}", "n": [${"\n1.5,".repeat(1e6)}\nNaN]}`;
    expect(fmtc("encode a.fmt -", json).err).toMatch(/^error: <stdin>:1000002:1: .*NaN.*\nhint: /);
  });

  it("gets its line in JSON Lines, and gives no bytes", () => {
    expect(fmtc("encode records.fmt -", '{"n":1}\n\n{"n":2,}\n')).toMatchObject({
      out: "",
      err: expect.stringMatching(/^error: <stdin>:3:7: .*trailing commas/),
    });
  });
});

describe("a checkout with CRLF", () => {
  const SPEC = "/// One\n/// two\nstruct A {\n  /* a\n  b */\n  a: u8\n}\n";

  it("passes build --check, and keeps its line ends in a rebuild", () => {
    const { fmtc, read, path } = project({ "formats/a.fmt": SPEC });
    fmtc("build");
    for (const name of ["formats/a.fmt", "generated/a.ts"])
      writeFileSync(path(name), crlf(read(name)));
    for (const args of ["build --check", "fmt --check", "build", "fmt"])
      expect(fmtc(args)).toMatchObject({ status: 0, out: "", err: "" });

    writeFileSync(path("formats/a.fmt"), crlf(SPEC.replace("a: u8", "other :u8")));
    expect(
      ["build --check", "fmt --check", "build", "fmt"].map((args) => fmtc(args).status),
    ).toEqual([1, 1, 0, 0]);
    expect(read("formats/a.fmt")).toBe(crlf(SPEC.replace("a: u8", "other: u8")));
    expect(read("generated/a.ts")).toContain("  other: number;\r\n");
    expect(read("generated/a.ts")).not.toMatch(/[^\r]\n|\r\r/);
  });

  it("has the shipped spec that `add` would copy", () => {
    const { fmtc } = project({ "formats/gif.fmt": crlf(readFileSync("formats/gif.fmt", "utf8")) });
    expect(fmtc("add gif")).toMatchObject({ status: 0, out: "formats/gif.fmt is there already\n" });
  });
});
