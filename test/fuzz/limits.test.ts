import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { expect, it } from "vitest";
import { folderWith } from "../support/files.js";
import { bytes, codeOf, decodeAll, failure, load } from "../support/modules.js";

const ALL_ONES = "new Uint8Array(64).fill(255)";

// Each input is an expression, so that it is made inside the small process.
it.each([
  [
    "a huge count",
    "struct Root { a: Item[u32] }\nstruct Item { s: string[u8] }",
    ALL_ONES,
    "truncated",
  ],
  ["a 64-bit count", "struct Root { a: u16[u64] }", ALL_ONES, "truncated"],
  [
    "huge columns",
    "struct Root { n: u32  a: columns[n] (f64 for c in 0..2) }",
    ALL_ONES,
    "truncated",
  ],
  [
    "a huge number of columns",
    "struct Root { n: u32  a: columns[0] (f64 for c in 0..n) }",
    ALL_ONES,
    "limit",
  ],
  ["items of no size", "struct Root { a: Empty[u32] }\nstruct Empty {}", ALL_ONES, "limit"],
  [
    "rows of no width",
    "struct Root { w: u8  a: u16[w][u32] }",
    "Uint8Array.of(0, 255, 255, 255, 255)",
    "limit",
  ],
  [
    "many lists of empty items",
    "struct Root { a: Empty[u16][..] }\nstruct Empty {}",
    "new Uint8Array(1e5).fill(255)",
    "limit",
  ],
  [
    "a range of empty items",
    "struct Root { n: u32  a: bytes[0] for i in 0..n by i }",
    ALL_ONES,
    "limit",
  ],
  [
    "a list that makes no progress",
    "struct Root { n: u8  a: bytes[n][..] }",
    "new Uint8Array(2)",
    "limit",
  ],
  ["deep recursion", "struct Root { a: Root[u8] }", "new Uint8Array(1e6).fill(1)", "limit"],
  [
    "recursion with large counts",
    "struct Root { a: Root[u16] }",
    "new Uint8Array(1e6).fill(255)",
    "limit",
  ],
  [
    "recursion that reads nothing",
    "struct Root { n: u8  a: Tree(n) }\nstruct Tree(n: u8) { if n > 0 { a: Tree(n - 1)  b: Tree(n - 1) } }",
    ALL_ONES,
    "limit",
  ],
  [
    "a pointer loop",
    "struct Root { to: u8  if to == 0 { next: Root at to } }",
    "new Uint8Array(1)",
    "limit",
  ],
  [
    "a pointer loop over a large string",
    "struct Root { to: u8  s: string(latin1)[..]  if to == 0 { next: Root at to } }",
    "new Uint8Array(1e6)",
    "limit",
  ],
  [
    "pointers that double",
    "struct Root { a: u8  b: u8  if a != 0 { x: Root at a  y: Root at b } }",
    "Uint8Array.from({ length: 200 }, (_, i) => (i < 198 ? (i | 1) + 1 : 0))",
    "limit",
  ],
  [
    "many pointers to one large target",
    "struct Root { p: Pointer[..] }\nstruct Pointer { to: u8  s: string(latin1)[..] at to }",
    "new Uint8Array(1e6)",
    "limit",
  ],
  [
    "an endless varint",
    "struct Root { a: uleb128(128) }",
    "new Uint8Array(1e7).fill(255)",
    "range",
  ],
  ["a huge shift", "struct Root { n: u32  let a = 1 << n }", ALL_ONES, "range"],
  [
    "a compression bomb",
    "extern codec zlib\nstruct Root { s: string[..] via zlib }",
    "zlib.deflateSync(new Uint8Array(2e8), { level: 1 })",
    "limit",
  ],
])("%s fails cleanly in a 256 MB heap", async (_name, spec, input, code) => {
  const module = transformSync(await codeOf(`endian little\n${spec}`), { loader: "ts" }).code;
  const main = `import * as zlib from "node:zlib"; import { readRoot } from "./module.mjs";
    try { readRoot(${input}, { codecs: { zlib: { decode: zlib.inflateSync } } }); } catch (error) { console.log(error.name, error.code); }`;
  const folder = folderWith({ "module.mjs": module, "main.mjs": main });
  const { stdout } = spawnSync(
    process.execPath,
    ["--max-old-space-size=256", join(folder, "main.mjs")],
    { encoding: "utf8", timeout: 60_000 },
  );
  expect(stdout).toBe(`FormatError ${code}\n`);
});

it("each limit moves with its option", async () => {
  const spec =
    "endian little\nextern codec same\nstruct Root { a: Root[u8] }\nexport struct Empties { a: bytes[0][u32] }\nexport struct Pointers { p: (bytes[..] at 0)[u8] }\nexport struct Coded { b: bytes[..] via same }";
  const { readRoot, writeRoot, readEmpties, readPointers, readCoded } = await load(spec);
  const deep = new Uint8Array(1200).fill(1).with(-1, 0);
  const codecs = { same: { decode: (data) => data } };
  for (const [action, option, tooLow, enough] of [
    [(options) => readRoot(deep, options), "maxDepth", undefined, 1200],
    [
      (options) => writeRoot(readRoot(deep, { maxDepth: 1200 }), options),
      "maxDepth",
      undefined,
      1200,
    ],
    [(options) => readRoot(bytes("03 00 00 00"), options), "maxItems", 2, 3],
    [(options) => readEmpties(bytes("00001100"), options), "maxItems", undefined, 2 ** 21],
    [
      (options) => readPointers(new Uint8Array(10_000).fill(255), options),
      "maxPointedBytes",
      undefined,
      1e7,
    ],
    [(options) => readCoded(deep, { ...options, codecs }), "maxDecodedBytes", 1199, 1200],
  ]) {
    expect(failure(() => action({ [option]: tooLow }))).toMatchObject({
      code: "limit",
      message: expect.stringContaining(option),
    });
    expect(() => action({ [option]: enough })).not.toThrow();
  }
});

it.each([1, 1000])("false starts share the limit on empty items, in chunks of %i", async (size) => {
  const { createRootDecoder } = await load('stream struct Root { "S"  a: bytes[0][u24be]  "E" }');
  const reasons = [];
  const decoder = createRootDecoder({ resync: true, onSkip: ({ reason }) => reasons.push(reason) });
  const records = decodeAll(decoder, bytes(`${"53 0f0000 00 ".repeat(3)} 53 000002 45`), size);
  expect(reasons).toEqual(["mismatch", "limit", "limit"]);
  expect(records.map(({ a }) => a.length)).toEqual([2]);
});

it("a value that contains itself, and a depth beyond the stack, are limits too", async () => {
  const { readRoot, writeRoot } = await load("struct Root { a: Root[u8] }");
  const loop = { a: [] };
  loop.a.push(loop);
  expect(failure(() => writeRoot(loop)).code).toBe("limit");
  expect(failure(() => readRoot(new Uint8Array(1e6).fill(1), { maxDepth: Infinity })).code).toBe(
    "limit",
  );
});
