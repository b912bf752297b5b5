import { crc32, deflateSync } from "node:zlib";
import { expect, it } from "vitest";
import { compile } from "../../src/compile.js";
import { ascii, examples } from "../support/examples.js";
import { bytes, decodeAll, failure, hex } from "../support/modules.js";

const functions = { twice: (n) => n * 2, flip: (data) => data.slice().reverse() };
const { module, read, write, bothWays, unread, unwritten } = examples(
  `
import { fletcher8, fletcher16, internet } from "std"
endian big
const MAGIC = "ab"
const SIZE = 1 + 1
extern fn twice(n: u8): u8
extern fn flip(d: bytes): bytes
fn Math(delete: u8) = delete + 1
struct Folds {
  xs: i8[u8]
  let total = sum(x * 2 for x in xs if x > 0)
  let times = product(x for x in xs)
  let least = min(x for x in xs) ?? 99
  let most = max(x / 2.0 for x in xs) ?? 0.5
  let some = any(x == 3 for x in xs)
  let every = all(x > 0 for x in xs)
  let pairs = sum(sum(1 for y in xs if y < x) for x in xs)
  let found = has(first(i for i in 0..len(xs) if xs[i] < 0))
}
export struct Joined { parts: bytes[u8][u8]  n: u16  let all = join(p for p in parts if len(p) > 0)  let size = len(join(all for i in 0..n)) }
export struct Absent { xs: u8[u8]  let x = first(x for x in xs) }
export struct Huge { xs: u48[u8]  let total = sum(x for x in xs)  let rest = sum(x for x in xs) % 1000003 }
export struct Long { n: u32  let total = sum(i for i in 0..n) }
export struct Rounding { x: f64  let r = round(x)  let f = floor(x)  let p = pow(10, -Math(2))  d: bytes[pow(2, SIZE - 1)] }
export struct Sums {
  a: bytes[u8]  b: bytes[u8]
  local all = raw(a) ++ raw(b)
  let f8 = fletcher8(a ++ b)  let f16 = fletcher16(a ++ b)  let net = internet(a ++ b)
  let c32 = crc32(a ++ b)  let adler = adler32(a ++ b)
  let modbus = crc(a ++ b, 16, 0x8005, 0xFFFF, true, 0)
  let ccitt = crc(a ++ MAGIC ++ b, 16, 0x1021, 0xFFFF, false, 0) == crc(a ++ hex"6162" ++ b, 16, 0x1021, 0xFFFF, false, 0)
  let genibus = crc(a ++ b, 16, 0x1021, 0xFFFF, false, 0xFFFF)
  let size = len(all)
}
export struct Spelled { n: i8  let d = bytesOf(i24le, n) ++ bytesOf(i64be, n) ++ bytesOf(f32be, n) ++ bytesOf(f16le, n) }
fn plusOne(d: bytes) = sum(d) + 1
export struct Skipped { a: u8  local s = plusOne(raw(a))  check: u16 = s  copy: u8 = a }
export struct Given { a: u8  b: u8 = twice(a)  d: bytes[2]  e: bytes[2] = flip(raw(d)) }
export struct Heart { wide: flag = bpm > 255  hasEnergy: flag = has(energy)  _: u6  bpm: match wide { false => u8  true => u16 }  if hasEnergy { energy: u8 } }
export struct Nested { isLong: bool = len(body.text) > 2  if isLong { pad 1 }  body: Body }
struct Body { text: string[u8] }
export struct Rounded { isBig: bool = x > 1.2  if isBig { pad 1 }  x: u8 scale 0.5 }
export struct Commands { tag: u8  body: match tag { 0 => ping: {}  1 => stop: {}  2 => u8 } }
export struct Table { hasY: bool  rows: columns[..] Point(hasY) }
struct Point(hasY: bool) { x: u8  if hasY { y: u8 } }
export struct Deltas { items: Delta[..] }
stream struct Delta { step: i8  let time = (previous.time ?? 0) + step  let isFirst = !has(previous) }
export struct Records { records: Record[..] }
stream struct Record {
  isDefinition: flag  id: u7
  if isDefinition { size: u8 } else { data: bytes[latest(size, id)] }
}
`,
  { functions },
);

it("loops over lists", () => {
  expect(read("Folds", "03 03fe05")).toMatchObject({
    total: 16,
    times: -30,
    least: -2,
    most: 2.5,
    some: true,
    every: false,
    pairs: 3n,
    found: true,
  });
  expect(read("Folds", "00")).toMatchObject({
    total: 0,
    times: 1,
    least: 99,
    most: 0.5,
    some: false,
    every: true,
    pairs: 0n,
    found: false,
  });
  expect(unread("Folds", `09${"7f".repeat(9)}`)).toBe("range times");
  expect(unread("Absent", "00")).toBe("mismatch x");
});

it("joins the bytes of a list, within a limit", () => {
  expect(read("Joined", "03 0101 00 020203 0002")).toMatchObject({ all: bytes("010203"), size: 6 });
  expect(unread("Joined", `01 ff${"00".repeat(255)} ffff`)).toBe("limit size");
});

it("sums exactly past 53 bits", () => {
  const total = 255n * 0xffffffffffffn;
  expect(read("Huge", "ff".repeat(1 + 255 * 6))).toMatchObject({
    total,
    rest: Number(total % 1000003n),
  });
});

it("stops a loop that the data makes endless", () => {
  expect(read("Long", "00001000").total).toBe(8386560n);
  expect(unread("Long", "ffffffff")).toBe("limit total");
  expect(unwritten("Long", { n: 0xffffffff })).toBe("limit total");
});

it("rounds", () => {
  expect(read("Rounding", "c004000000000000 0000")).toMatchObject({
    x: -2.5,
    r: -3,
    f: -3,
    p: 0.001,
  });
  expect(read("Rounding", "3fdfffffffffffff 0000")).toMatchObject({ r: 0, f: 0 });
  expect(unread("Rounding", "7ff8000000000000 0000")).toBe("range r");
});

it("gives a checksum of joined bytes wherever they are cut", () => {
  const digits = "123456789";
  for (let cut = 0; cut <= 9; cut++) {
    const value = read(
      "Sums",
      `0${cut}${ascii(digits.slice(0, cut))}0${9 - cut}${ascii(digits.slice(cut))}`,
    );
    // The catalogues' check values, and zlib's.
    expect(value).toMatchObject({
      f8: 0xdd15,
      f16: 0x1ede,
      net: 0xf62a,
      c32: crc32(digits),
      modbus: 0x4b37,
      genibus: 0xd64e,
      ccitt: true,
      size: 11,
    });
    expect(value.adler).toBe(deflateSync(digits).subarray(-4).readUint32BE());
    expect(value).not.toHaveProperty("all");
  }
  expect(hex(read("Spelled", "fe").d)).toBe("feffff" + "fffffffffffffffe" + "c0000000" + "00c0");
});

it("skips only what depends on raw bytes with verify: false", () => {
  expect(unread("Skipped", "01 0009 01")).toBe("mismatch check");
  expect(read("Skipped", "01 0009 01", { verify: false }).check).toBe(9);
  expect(failure(() => read("Skipped", "01 0002 05", { verify: false })).path).toBe("copy");
});

it("calls the caller's functions, and checks what they give", () => {
  bothWays("Given", "03 06 0102 0201", { a: 3, b: 6, d: [1, 2], e: [2, 1] });
  expect(unwritten("Given", { a: 200, d: [1, 2] })).toBe("range b");
  const using = (twice) => failure(() => read("Given", "030601020201", { functions: { twice } }));
  expect(using(undefined)).toMatchObject({
    code: "type",
    message: expect.stringContaining('needs the function "twice"'),
  });
  expect(using(() => "6").code).toBe("type");
  expect(using(() => JSON.parse("{")).code).toBe("mismatch");
});

it("computes a flag from what it governs", () => {
  expect(
    [{ bpm: 70 }, { bpm: 300, energy: 1, wide: false }].map((value) => write("Heart", value)),
  ).toEqual(["0046", "c0012c01"]);
  expect(unwritten("Heart", {})).toBe("type bpm");
  expect([
    write("Nested", { body: { text: "a" } }),
    write("Nested", { body: { text: "abc" } }),
  ]).toEqual(["000161", "010003616263"]);
  expect(write("Rounded", { x: 1.5 })).toBe("010003");
  expect(unwritten("Rounded", { x: 1.21 })).toBe("mismatch isBig");
});

it("has empty arms, and columns that a parameter leaves out", () => {
  bothWays("Commands", "01", { tag: 1, body: { kind: "stop" } });
  expect(unwritten("Commands", { body: { kind: "ping", value: 1 } })).toBe("type body.value");
  bothWays("Table", "00 0102", { hasY: false, rows: { x: [1, 2] } });
  bothWays("Table", "01 0102", { hasY: true, rows: { x: [1], y: [2] } });
  expect(unwritten("Table", { hasY: true, rows: { x: [1], y: [2, 3] } })).toBe("range rows.y");
  expect(unwritten("Table", { hasY: true, rows: { x: [1] } })).toBe("type rows[0].y");
  expect(unwritten("Table", { hasY: false, rows: { x: [1], y: [2] } })).toBe("mismatch rows[0].y");
});

it("carries earlier items through lists and streams, at any cut", () => {
  const { items } = read("Deltas", "05fe07");
  expect(items.map(({ time, isFirst }) => [time, isFirst])).toEqual([
    [5, true],
    [3, false],
    [10, false],
  ]);
  const data = bytes("8102 8201 01aabb 02cc 8100 01");
  const { records } = module.readRecords(data);
  expect(records.map((record) => record.data && hex(record.data))).toEqual([
    undefined,
    undefined,
    "aabb",
    "cc",
    undefined,
    "",
  ]);
  for (const size of [1, 2, 5, 99])
    expect(decodeAll(module.createRecordDecoder(), data, size)).toEqual(records);
  const encoder = module.createRecordEncoder();
  expect(records.map((record) => hex(encoder.write(record))).join("")).toBe(hex(data));
  expect(failure(() => encoder.write({ isDefinition: false, id: 2, data: [] })).code).toBe("range");
  encoder.reset();
  expect(failure(() => encoder.write(records[3])).code).toBe("mismatch");
  expect(unread("Records", "8102 02aa")).toBe("mismatch records[1].data");
});

it.each([
  ["struct A { r: u8  let v = r / 1024 * 3.3 }", "rounds down"],
  ["struct A { n: u8  d: u8 within n fill 0x20 }", "never fills"],
  ['struct A { if next("!") { "!" }  t: string[u8] }', "which branch"],
  ['struct A { try { "v2" } else { "v1" }  t: string[u8] }', "which branch"],
  ["endian little  aligned struct A { a: u3  b: u5 }", "bit field"],
])("warns of %s, and still compiles", async (spec, words) => {
  const { code, diagnostics, warnings } = await compile(spec);
  expect([typeof code, diagnostics]).toEqual(["string", []]);
  expect(warnings).toMatchObject([
    { severity: "warning", line: 1, message: expect.stringContaining(words) },
  ]);
});
