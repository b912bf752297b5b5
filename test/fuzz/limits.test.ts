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

/** Decodes `input` with a checksum that counts the bytes which it is given. */
async function metered(head, input, size, options = {}) {
  const { createRootDecoder } = await load(`endian big  extern fn check(d: bytes): u8
    ${head} struct Root { "S"  data: bytes[u24]  sum: u8 = check(data) }`);
  const skips = [];
  let work = 0;
  const check = (data) => ((work += data.length), 7);
  const onSkip = ({ offset, reason, error }) => skips.push([offset, reason, error?.message]);
  const decoder = createRootDecoder({ resync: true, onSkip, functions: { check }, ...options });
  const sizes = decodeAll(decoder, input, size).map(({ data }) => data.length);
  return { sizes, skips, work };
}

function header(size) {
  return [0x53, size >> 16, (size >> 8) & 255, size & 255];
}
const record = (size) => Buffer.from([...header(size), ...new Uint8Array(size), 7]);
/** `count` headers, each of which claims all the others. */
const falseHeaders = (count) => Buffer.alloc(count * 4, Buffer.from(header(count * 4)));

it("overlapping false headers cost in proportion to the input, however it is cut", async () => {
  const count = 8192;
  const input = Buffer.concat([falseHeaders(count), record(9), record(count * 8), record(5000)]);
  const whole = await metered("stream", input, input.length);
  // A false start is read twice. Without a limit, that is 2 × 8192 × 32 kB = 537 MB.
  expect(whole.work).toBeLessThan(2 * (2 ** 24 + 32 * input.length));
  expect(whole.sizes).toEqual([9, 5000]);
  expect(whole.skips.at(-1)).toEqual([
    count * 4 + 14,
    "limit",
    expect.stringContaining("maxRetriedBytes"),
  ]);
  const cut = await metered("stream", input, 1000);
  expect([cut.sizes, cut.skips]).toEqual([whole.sizes, whole.skips]);
  const raised = await metered("stream", input, input.length, { maxRetriedBytes: Infinity });
  expect(raised.sizes).toEqual([9, count * 8, 5000]);
});

it("records that are never confirmed count as read in vain", async () => {
  // Each header starts a record with the right sum, but no other record follows it.
  const input = Buffer.concat([falseHeaders(8192), Buffer.alloc(32772)]);
  for (let at = 32772; at < input.length; at += 4) input[at] = 7;
  const { work } = await metered("stream(2)", Buffer.concat([input, Buffer.alloc(9)]), 4096);
  expect(work).toBeGreaterThan(2 ** 24);
  expect(work).toBeLessThan(2 * (2 ** 24 + 32 * input.length));
});

it("a few false headers of any size cost no record", async () => {
  const large = Buffer.concat(Array(30).fill(record(100_000)));
  const input = Buffer.concat([Buffer.alloc(40, Buffer.from(header(2_900_000))), large]);
  expect((await metered("stream", input, 65536)).sizes).toEqual(Array(30).fill(100_000));
});

it("false headers whose size costs nothing are not limited", async () => {
  const { createRootDecoder } = await load(
    'stream struct Root { "S"  data: bytes[u24be]  hex"07" }',
  );
  const input = Buffer.concat([falseHeaders(2048), record(8192)]);
  const records = decodeAll(createRootDecoder({ resync: true, maxRetriedBytes: 0 }), input, 4096);
  expect(records.map(({ data }) => data.length)).toEqual([8192]);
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
