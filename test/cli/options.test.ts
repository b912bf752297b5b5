// The options of generated code, as flags of `dump` and `encode`.
import { deflateSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { project } from "../support/command.js";
import { bytes, hex } from "../support/modules.js";

describe("each limit that an error names is a flag", () => {
  const { fmtc } = project({
    "deep.fmt": "struct Node { more: u8  if more == 1 { next: Node } }",
    "list.fmt": "struct List { items: Item[u8] }\nstruct Item { a: u8 }",
    "pointed.fmt": "struct Pointed { offset: u8  data: bytes[3] at offset }",
    "packed.fmt": "extern codec zlib\nstruct Packed { data: bytes[..] via zlib }",
    "tried.fmt": 'struct Root { try { a: bytes[3]  "!" } else { b: bytes[4] } }',
    "records.fmt": "stream struct Record { data: bytes[u8] }",
  });

  it.each([
    ["--max-depth", "deep.fmt", bytes("01 01 01 00")],
    ["--max-items", "list.fmt", bytes("03 01 02 03")],
    ["--max-pointed-bytes", "pointed.fmt", bytes("01 01 02 03")],
    ["--max-decoded-bytes", "packed.fmt", deflateSync("abc")],
    ["--max-retried-bytes", "tried.fmt", bytes("01 02 03 04")],
    ["--max-record-bytes", "records.fmt", bytes("03 01 02 03")],
  ])("%s", (flag, spec, data) => {
    expect(fmtc(`dump ${spec} - --json ${flag} 2`, data)).toMatchObject({
      status: 1,
      err: expect.stringContaining(`; ${flag} raises this limit`),
    });
    expect(fmtc(`dump ${spec} - --json ${flag} 10`, data)).toMatchObject({ status: 0, err: "" });
  });

  it("--max-depth takes dump and encode past the default", () => {
    const data = Uint8Array.of(...Array(1100).fill(1), 0);
    const json = fmtc("dump deep.fmt - --json --max-depth 2000", data).out;
    expect(fmtc("encode deep.fmt -", json).err).toContain("; --max-depth raises this limit");
    expect(fmtc("encode deep.fmt - --max-depth 2000", json).bytes).toEqual(data);
  });
});

describe("--with", () => {
  const XOR = "{ decode: (b) => b.map((x) => x ^ 32), encode: (b) => b.map((x) => x ^ 32) }";
  const { fmtc, shell } = project({
    "a.fmt": "extern codec xor\nstruct A { text: string[..] via xor }",
    "records.fmt":
      'extern codec xor\nstream struct Record { "#"  text: string[..] via xor within 2 }',
    "named.mjs": `export const xor = ${XOR};`,
    "grouped.mjs": `export const codecs = { xor: ${XOR} };`,
    "default.mjs": `export default { codecs: { xor: ${XOR} } };`,
    "common.cjs": `module.exports = { xor: ${XOR} };`,
    "reader.mjs": "export const xor = { decode: (bytes) => bytes };",
    "throws.mjs": 'export const xor = { decode() { throw new Error("bad key"); } };',
    "broken.mjs": "export const = 1;",
    "stalls.mjs": "await new Promise(() => {});",
    "timer.mjs": `setInterval(() => {}, 1000);\nexport const xor = ${XOR};`,
    "a.bin": "AB",
  });

  it.each(["named.mjs", "grouped.mjs", "default.mjs", "common.cjs"])(
    "%s supplies a codec",
    (module) => {
      const { out } = fmtc(`dump a.fmt a.bin --json --with ${module}`);
      expect(JSON.parse(out)).toEqual({ text: "ab" });
      expect(hex(fmtc(`encode a.fmt - --with ${module}`, out).bytes)).toBe("4142");
    },
  );

  it("serves the tree and streams too", () => {
    expect(fmtc("dump a.fmt a.bin --with named.mjs").out).toContain('text: "ab"');
    expect(fmtc("dump records.fmt - --with named.mjs", "#AB#CD").out).toBe(
      '{"text":"ab"}\n{"text":"cd"}\n',
    );
  });

  it.each([
    ["dump a.fmt -", "AB", "pass --with FILE.mjs, a module that has `export const xor = { decode"],
    ["dump records.fmt - --resync", "#AB#CD", "pass --with FILE.mjs"],
    ["encode a.fmt - --with reader.mjs", '{"text":""}', "encode(bytes) { … } }` to reader.mjs"],
  ])("`fmtc %s` says what is missing", (args, input, hint) => {
    const { status, err } = fmtc(args, input);
    expect([status, err.includes("codecs:"), err.trim().split("\n").at(-1)]).toEqual([
      1,
      false,
      expect.stringContaining(hint),
    ]);
  });

  it.each([
    ["throws.mjs", 1, /"xor" failed.*bad key/],
    ["broken.mjs", 1, /^error: cannot load broken\.mjs: SyntaxError: [^\n]*\n$/],
    ["missing.mjs", 2, /^error: missing\.mjs does not exist\n$/],
  ])("%s is a plain error", (module, status, message) => {
    expect(fmtc(`dump a.fmt a.bin --with ${module}`)).toMatchObject({
      status,
      err: expect.stringMatching(message),
    });
  });

  it("does not replace a module that it may have imported", () => {
    expect(fmtc("dump a.fmt a.bin --with named.mjs --out reader.mjs")).toMatchObject({
      status: 2,
      err: expect.stringContaining("reader.mjs may be an input"),
    });
    expect(fmtc("dump a.fmt a.bin --with reader.mjs").out).toContain('text: "AB"');
  });

  it("fails if the module never finishes loading", () => {
    expect(shell("fmtc dump a.fmt a.bin --with stalls.mjs")).toMatchObject({
      status: 1,
      err: expect.stringMatching(/^error: cannot load stalls\.mjs: .*never comes\n$/),
    });
  });

  it("ends although the module has left a timer running", () => {
    expect(shell("fmtc dump a.fmt a.bin --csv --with timer.mjs")).toMatchObject({
      status: 0,
      out: "text\nab\n",
    });
  });
});
