import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { components } from "../../src/model/graph.js";
import { bytes, codeOf, evaluate, failure, load, text } from "../support/modules.js";
import { typeErrors } from "../support/typecheck.js";

it("a module holds only what its spec can reach", async () => {
  const code = await codeOf("endian little\nstruct Image { header: cstring  samples: u16[..] }");
  expect(code.split("\n").length - 1).toBeLessThanOrEqual(600);
  expect(code).not.toMatch(/[Hh]alf|[Ff]loat|BigInt|swap32|depth:/);
  expect(readFileSync("generated/png.ts", "utf8")).not.toMatch(/half|BigInt\(/i);
});

it("the shipped modules have no dead store, no constant in single bytes and no numbered index", () => {
  for (const file of readdirSync("generated")) {
    const code = readFileSync(`generated/${file}`, "utf8");
    expect(code, file).not.toMatch(
      /\bat = r\.at;\s+at = \w+;|\] = 0x..;.*\s+w\.bytes\[.*\] = 0x..;|\b(i|item|index)\d+\b(?!["`])/,
    );
  }
});

it("no import of a value goes round in a circle", () => {
  const files = readdirSync("src", { recursive: true }).filter((file) =>
    /^(check|emit|layout|model)\/.*\.ts$/.test(file),
  );
  const importsOf = (file) =>
    [...readFileSync(`src/${file}`, "utf8").matchAll(/^import (?!type )[^;]*"(\.[^"]*)\.js";/gm)]
      .map(([, path]) => `${join(dirname(file), path)}.ts`)
      .filter((other) => files.includes(other));
  expect(files.flatMap(importsOf).length).toBeGreaterThan(100);
  expect(components(files, importsOf).filter(({ cyclic }) => cyclic)).toEqual([]);
});

describe("exports", async () => {
  const code = await codeOf(`endian big
    extern codec zlib
    struct Root { role: Role  big: Big  size: u8  body: match role { writer => Note  _ => bytes[..] via zlib } within size }
    struct Note { parts: (match next("a") { true => a: string[1]  _ => u8 })[..] }
    struct RootBody { n: u8 }
    enum Role: u8 { writer = 1  __proto__  .. }
    enum Big: u64 { top = 0xFFFFFFFFFFFFFFFF }`);

  it("a table for each enum", () => {
    const { Role, Big } = evaluate(code);
    expect([Object.entries(Role), Big]).toEqual([
      [
        ["writer", 1],
        ["__proto__", 2],
      ],
      { top: 2n ** 64n - 1n },
    ]);
  });

  it("a name for each union, which gives way to the spec's own, and the names of codecs", () => {
    const program = `import { type NotePartsItem, readRoot, Role, type RootBody, type RootBodyUnion } from "./root.js";
      const codec = { decode: (data: Uint8Array) => data, encode: (data: Uint8Array) => data };
      const { body } = readRoot(new DataView(new ArrayBuffer(1)), { codecs: { zlib: codec } });
      export const all: [RootBodyUnion, RootBody, NotePartsItem, 1] = [body, { n: 1 }, { kind: "u8", value: 1 }, Role.writer];
      // @ts-expect-error
      readRoot(new Uint8Array(1), { codecs: { zlip: codec } });`;
    expect(
      typeErrors({ "root.ts": code, "program.ts": program }, { moduleResolution: "bundler" }),
    ).toEqual([]);
  });

  it("a note on each derived field of the reader's type", () => {
    expect(code).toMatch(
      /interface Root \{[^}]*Derived: the writer ignores it. \*\/\s+size: number;/,
    );
  });
});

it("a spec of narrow fields compiles for ES2017, however wide its arithmetic", async () => {
  const code = await codeOf(`endian little
    stream struct Root { a: u32  b: u32  let c = a * b * 4 % -7  v: sleb128  _: u3  x: f32  y: u16be  _: u5
      sum: u40 = crc(raw(a), 40, 9, 0, false, 0)  rows: columns[u8] (f64 for i in 0..2) }`);
  expect(code).not.toMatch(/\b(\d+|0x[\da-f]+)n\b/);
  expect(typeErrors({ "root.ts": code }, { target: "ES2017", lib: ["ES2017"] })).toEqual([]);
  const { readRoot, writeRoot } = evaluate(code);
  const value = {
    a: 2 ** 32 - 1,
    b: 2 ** 32 - 2,
    v: 1 - 2 ** 53,
    x: 1.5,
    y: 258,
    rows: [[1], [2]],
  };
  expect(readRoot(writeRoot(value))).toMatchObject({ c: -4, v: value.v, x: 1.5, y: 258 });
});

it("bytes that are gone are an error in both directions, and never an empty array", async () => {
  const { readRoot, writeRoot } = await load(
    "endian big\nstruct Root { a: bytes[u8]  b: u16[u8]  c: vlq[..] }",
  );
  const gone = (type) => {
    const view = new type(new ArrayBuffer(8));
    structuredClone(view.buffer, { transfer: [view.buffer] });
    return view;
  };
  for (const input of [gone(Uint8Array), gone(DataView), gone(Uint8Array).buffer])
    expect(failure(() => readRoot(input)).message).toMatch(/detached/);
  for (const [path, type] of [
    ["a", Uint8Array],
    ["b", Uint16Array],
    ["c", Uint8Array],
  ])
    expect(failure(() => writeRoot({ a: [], b: [], c: [], [path]: gone(type) }))).toMatchObject({
      code: "type",
      path,
    });
});

it.each([
  ["none", undefined],
  [
    "one that is not strict",
    class {
      decode = () => "wrong";
    },
  ],
])("UTF-8 is the same with %s for a TextDecoder", async (_name, decoder) => {
  const code = await codeOf("struct Root { s: string[..] }");
  const { readRoot } = evaluate(code, { TextDecoder: decoder });
  const sample = `\ufeff%41é€😀${"x".repeat(100)}`;
  expect(readRoot(Buffer.from(sample)).s).toBe(sample);
  for (const bad of ["eda080", "c080", "f4908080", "e282", "80"])
    expect(failure(() => readRoot(bytes(bad))).code).toBe("encoding");
});

it.each([
  ["UTF-16", "\xff\xfep\0l\0y\0"],
  ["UTF-16", "\0p\0l\0y\0\n"],
  ["UTF-32", "p\0\0\0l\0\0\0"],
])("text in %s is named as such", async (encoding, start) => {
  const { readPly } = await import("../../generated/ply.js");
  expect(failure(() => readPly(text(start))).message).toContain(`the text is ${encoding}`);
});

it.each([
  [
    "size: u8  body: Body(size) within size }\nstruct Body(n: u8) { a: bytes[n]",
    "0107",
    { size: 1, body: { a: Uint8Array.of(7) } },
  ],
  [
    "body: Body(remaining) }\nstruct Body(n: u8) { a: u8  let b = n",
    "07",
    { body: { a: 7, b: 1 } },
  ],
  ["a: (match peek(u8) { 1 => u8  _ => u16be })[2]", "010203", { a: [1, 515] }],
  ["_: u8 where it > 1  b: u8 at peek(u8) movable", "020209", { b: 9 }],
])("read-only accepts what cannot be written: %s", async (members, data, value) => {
  const spec = `struct Root { ${members} }`;
  await expect(codeOf(spec)).rejects.toThrow();
  const code = await codeOf(spec, { readOnly: true });
  expect(code).not.toMatch(/write|RootInput/i);
  expect(evaluate(code).readRoot(bytes(data))).toEqual(value);
});

it("an error does not give a size that may have been rounded as if it were exact", async () => {
  const { readRoot } = await load("struct Root { text: string[u64be] }");
  expect(failure(() => readRoot(bytes("0200000000000003"))).message).toContain(
    "needs about 1.4e+17 bytes",
  );
});
