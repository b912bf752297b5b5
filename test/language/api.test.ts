import { readdirSync, readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { describe, expect, it } from "vitest";
import { MODULE_TYPES } from "../../src/model/names.js";
import { CodePrinter } from "../../src/emit/code/print.js";
import { HELPERS } from "../../src/emit/module/helpers.js";
import { Linker } from "../../src/emit/module/linker.js";
import { codecs, fixture } from "../support/files.js";
import { bytes, codeOf, evaluate, failure, hex, load } from "../support/modules.js";
import { bulkTypeErrors, ownTypeErrors, typeErrors } from "../support/typecheck.js";

describe("reading", async () => {
  const { readRoot, readRootAt, FormatError } = await load(
    "endian little\nstruct Root { data: bytes[2]  numbers: u16[u16]  sum: u8 = xor(raw(data)) }",
  );
  const sample = () => bytes("0102 0100 0700 03");

  it("gives views of the input, unless `copy` is set", () => {
    const input = Buffer.from(sample().buffer);
    const [viewed, copied] = [readRoot(input), readRoot(input, { copy: true })];
    input.fill(0);
    expect([viewed.data, viewed.numbers, copied.data, copied.numbers]).toStrictEqual([
      new Uint8Array(2),
      new Uint16Array(1),
      Uint8Array.of(1, 2),
      Uint16Array.of(7),
    ]);
  });

  it("has options for trailing bytes and checksums", () => {
    const odd = Uint8Array.of(...sample().with(6, 9), 0);
    expect(failure(() => readRoot(odd, { trailing: "ignore" })).message).toBe(
      "sum: expected 3 at offset 0x6, but found 9",
    );
    expect(failure(() => readRoot(odd, { verify: false })).message).toBe(
      "1 byte left over at offset 0x7",
    );
    expect(readRoot(odd, { verify: false, trailing: "ignore" }).sum).toBe(9);
  });

  it("throws a FormatError that says where", () => {
    const error = failure(() => readRootAt(Uint8Array.of(0, ...sample().subarray(0, 5)), 1));
    expect(error).toBeInstanceOf(FormatError);
    expect({ ...error, text: String(error) }).toEqual({
      name: "FormatError",
      code: "truncated",
      path: "numbers",
      offset: 3,
      text: "FormatError: numbers: needs 4 bytes at offset 0x3, but only 3 remain",
    });
  });

  it("takes bytes from another realm, and refuses what is not bytes or an offset", () => {
    expect(readRoot(runInNewContext("Uint8Array.from(list)", { list: [...sample()] })).sum).toBe(3);
    for (const input of ["text", null, [1, 2], 7])
      expect(failure(() => readRoot(input)).code).toBe("type");
    expect(
      [-1, 0.5, NaN, undefined, 99].map(
        (offset) => failure(() => readRootAt(sample(), offset)).code,
      ),
    ).toEqual(["range", "range", "range", "range", "truncated"]);
  });
});

it("picks each array's container by its type", async () => {
  const { readRoot } = await load(
    "endian big\nstruct Root { a: f32[16]  b: u8[17]  c: bytes[1]  d: i24[u8]  e: u40[u8]  f: u56[u8]  g: u128[u8]  h: f16[u8]  i: vlq[u8]  j: bool[u8]  k: u4[..] }",
  );
  const kinds = Object.values(readRoot(new Uint8Array(90))).map((list) => list.constructor.name);
  expect(kinds).toEqual([
    "Array",
    "Uint8Array",
    "Uint8Array",
    "Int32Array",
    "Float64Array",
    "BigUint64Array",
    "Array",
    "Float32Array",
    "Array",
    "Array",
    "Uint8Array",
  ]);
});

describe("writing", async () => {
  const spec =
    "endian little\nstruct Root { a: u8  big: i64  x: f32  half: f16  on: bool  k: K  s: string(ascii)[u8]  t: string(latin1)[1]  u: string[u8]  v: cstring(utf16be)  b: bytes[u8]  n: f32[u8]  p: P[u8] }\nstruct P { y: u16 }\nenum K: u8 { one }";
  const { writeRoot, writeRootInto, readRoot } = await load(spec);
  const good = {
    a: 1,
    big: 1n,
    x: 1,
    half: 1,
    on: true,
    k: "one",
    s: "a",
    t: "é",
    u: "ü",
    v: "v",
    b: [1],
    n: [1],
    p: [{ y: 1 }],
  };

  // prettier-ignore
  it.each([
    ["a", undefined, "type"], ["a", null, "type"], ["a", "1", "type"], ["a", 1n, "type"], ["a", true, "type"],
    ["a", 1.5, "range"], ["a", NaN, "range"], ["a", Infinity, "range"], ["a", -1, "range"], ["a", 256, "range"],
    ["a", Symbol("s"), "type"], ["a", Object.create(null), "type"], ["big", 1, "type"], ["big", 2n ** 63n, "range"],
    ["x", 1e39, "range"], ["x", "1", "type"], ["half", 65520, "range"], ["on", 1, "type"], ["k", "two", "mismatch"],
    ["k", 0, "type"], ["s", "é", "encoding"], ["s", 1, "type"], ["s", "a".repeat(256), "range"], ["t", "€", "encoding"],
    ["t", "ab", "range"], ["u", "\ud800", "encoding"], ["v", "\udc00", "encoding"], ["b", "01", "type"],
    ["b", [256], "range", "b[0]"], ["b", Int16Array.of(-1), "range", "b[0]"], ["n", [1, 1e39], "range", "n[1]"],
    ["n", new Array(1), "type", "n[0]"], ["n", new DataView(new ArrayBuffer(4)), "type"], ["p", {}, "type"],
    ["p", [null], "type", "p[0]"], ["p", [{ y: 1 }, {}], "type", "p[1].y"],
  ].map(([key, value, code, path = key]) => ({ key, value, code, path })))("refuses case %# at $path with $code", ({ key, value, code, path }) => {
    expect(failure(() => writeRoot({ ...good, [key]: value }))).toMatchObject({ code, path });
  });

  it("takes the nearest float, and keeps NaN, infinities and -0", () => {
    expect([
      ...readRoot(writeRoot({ ...good, n: [0.1, 3.4028235e38, NaN, -Infinity, -0] })).n,
    ]).toEqual([Math.fround(0.1), 3.4028234663852886e38, NaN, -Infinity, -0]);
  });

  it("leaves the target as it was on any failure", () => {
    const size = writeRoot(good).length;
    const whole = new Uint8Array(size + 4).fill(0xee);
    const target = whole.subarray(2, size + 2);
    for (const offset of [1, -1, 0.5, undefined])
      expect(failure(() => writeRootInto(good, target, offset)).code).toBe("range");
    expect(failure(() => writeRootInto({ ...good, p: [{}] }, target, 0)).code).toBe("type");
    expect(failure(() => writeRootInto(good, [], 0)).code).toBe("type");
    expect(hex(whole)).toBe("ee".repeat(size + 4));
  });

  it("can write over the bytes that its value views, and gives results that share nothing", () => {
    const first = writeRoot({ ...good, b: [1, 2, 3] });
    const buffer = Uint8Array.of(...first, 0, 0);
    writeRootInto(readRoot(buffer, { trailing: "ignore" }), buffer, 2);
    writeRoot(good);
    expect([hex(buffer.subarray(2)), first.buffer.byteLength]).toEqual([hex(first), first.length]);
  });
});

it("passes codecs the data, and puts their failures at the field", async () => {
  const { readRoot, writeRoot } = await load(
    "endian little\nextern codec zlib\nstruct Root { tag: u8  inner: Inner via zlib within u16 }\nstruct Inner { a: u32 }",
  );
  expect(readRoot(writeRoot({ tag: 1, inner: { a: 5 } }, { codecs }), { codecs }).inner).toEqual({
    a: 5,
  });
  expect(failure(() => readRoot(bytes("01 0200 ffff"), { codecs }))).toMatchObject({
    code: "encoding",
    path: "inner",
    offset: 3,
  });
  expect(
    failure(() =>
      readRoot(bytes("01 0200 ffff"), { codecs: { zlib: { decode: (data) => data } } }),
    ),
  ).toMatchObject({ code: "truncated", path: "inner.a", offset: 3 });
});

describe("types", () => {
  const modules = Object.fromEntries(
    readdirSync("generated").map((file) => [file, readFileSync(`generated/${file}`, "utf8")]),
  );

  it("narrow on `kind`, take what was read, and refuse what is wrong", async () => {
    const program = `import { readRoot, writeRoot, type RootInput, streamItem } from "./root.js";
      const root = readRoot(new Uint8Array(0));
      export const input: RootInput = root;
      for (const { body } of root.items) if (body.kind === "Move") body.value.x.toFixed();
      writeRoot({ items: [{ body: { kind: "Move", value: { x: 1 } } }] });
      export const records = (response: Response) => streamItem(response.body!);
      // @ts-expect-error
      writeRoot({ items: [{ body: { kind: "Move", value: "text" } }] });`;
    const root = await codeOf(
      "endian little\nstruct Root { items: Item[..] }\nstream struct Item { tag: u8  size: u8  body: match tag { 1 => Move  _ => string[..] } within size }\nstruct Move { x: i16 }",
    );
    expect(
      typeErrors(
        { "root.ts": root, "program.ts": program },
        { lib: ["ES2020", "DOM"], moduleResolution: "bundler" },
      ),
    ).toEqual([]);
  });

  it.each([
    [{ lib: ["ESNext", "DOM"], target: "ESNext" }],
    [{ types: ["node"], typeRoots: ["node_modules/@types"] }],
  ])("of the shipped modules hold under %j", (overrides) => {
    const uses = Object.entries(modules).flatMap(([file, code]) =>
      [...code.matchAll(/^export function write(\w+)Into/gm)].map(
        ([, name]) =>
          `export const ${file.slice(0, -3)}${name} = (value: import("./${file.slice(0, -3)}.js").${name}): import("./${file.slice(0, -3)}.js").${name}Input => value;`,
      ),
    );
    expect(bulkTypeErrors({ ...modules, "uses.ts": uses.join("\n") }, overrides)).toEqual([]);
  });

  it("leave the shipped modules free of what a module may not use", () => {
    for (const code of Object.values(modules))
      expect(code.replace(/\/\*\*(?!.*@ts-)[^]*?\*\/|"(?:[^"\\\n]|\\.)*"/g, "")).not.toMatch(
        /^import|\b(require|eval|Buffer|any|enum)\b|@ts-|new Function/m,
      );
  });
});

describe("helpers", () => {
  it("each compiles with just those that it names", () => {
    const helpers = [...HELPERS.values()].filter(({ entry }) => entry.space !== "field");
    const files = helpers.map((helper, index) => {
      const linker = new Linker([helper], { types: new Set(), values: new Set() }, true);
      const printer = new CodePrinter(linker);
      const texts = linker.helpers.map((needed) => printer.expression(needed.code(linker.reached)));
      const use = `export { ${helper.space === "type" ? "type " : ""}${helper.name} as used };`;
      return [`${helper.name}${index}.ts`, [...texts, use]];
    });
    const isOwn = (file, helper) => file === `${helper.name}${helpers.indexOf(helper)}.ts`;
    expect(ownTypeErrors(Object.fromEntries(files), isOwn, bulkTypeErrors)).toEqual([]);
  });

  it("take no name that a user's type or function could have", async () => {
    const free = [...HELPERS.values()].filter(
      ({ name, entry }) => entry.space !== "field" && !MODULE_TYPES.has(name),
    );
    const declarations = [
      ...new Set([
        ...free.map(({ name }) => name),
        "ReturnType",
        "ArrayBufferView",
        "Math",
        "Error",
      ]),
    ].map((name) => `enum ${name}: u8 { one }`);
    const code = await codeOf(
      `${readFileSync("formats/png.fmt", "utf8")}\n${declarations.join("\n")}`,
    );
    expect(typeErrors({ "module.ts": code })).toEqual([]);
    const module = evaluate(code);
    const png = fixture("image.png");
    expect(hex(module.writePng(module.readPng(png, { codecs }), { codecs }))).toBe(hex(png));
    expect([module.inside, module.MathTable]).toEqual([{ one: 0 }, { one: 0 }]);
    expect(
      [...HELPERS.keys()].filter((name) => /^(read|write|sizeOf|stream|create)[A-Z]/.test(name)),
    ).toEqual([]);
  });

  it("leave a small reader small, and a bundler drops the writer", async () => {
    const code = await codeOf(
      "endian little\nstruct Five { id: u32  kind: u8  x: f32  y: f32  flags: u16 }",
    );
    const bundle = (name) =>
      buildSync({
        stdin: {
          contents: `${code.replaceAll(/^export /gm, "")}\nexport { ${name} };`,
          loader: "ts",
        },
        bundle: true,
        minify: true,
        format: "esm",
        write: false,
      }).outputFiles[0].text;
    expect(gzipSync(bundle("readFive")).length).toBeLessThan(1500);
    expect(
      [bundle("readFive"), bundle("writeFive")].map((text) => text.includes("setFloat32")),
    ).toEqual([false, true]);
  });
});
