import { describe, expect, it } from "vitest";
import { analyse } from "../../src/analyse.js";
import { examples } from "../support/examples.js";
import { bytes, failure, hex } from "../support/modules.js";
import { promising, sourceOf, sparseSource } from "../support/sources.js";

const { module } = examples(`endian little
struct Cloud { count: u64  indexOffset: u64  index: lazy Index at indexOffset  points: lazy Point[count] }
struct Index { names: cstring[u8] }
struct Point { x: i32  kind: Kind }
enum Kind: u32 { none  some }
export struct Log { version: u8  lines: lazy Line[..] }
struct Line { text: string[u16] }
export struct Counted { lines: lazy Line[u8] }
export struct Sums { n: u8  data: lazy bytes[n]  sum: u8 = sum(data) % 256 }
export struct Glance { n: u40  data: lazy u16[n]  let last = data[len(data) - 1] }
export struct Shelf { boxes: Box[u32] }
struct Box { size: u32  data: lazy bytes[size] }
export struct Wide { width: u8  rows: lazy Row(width)[u32]  "END" }
struct Row(width: u8) { cells: u16[width] }
export struct Open { width: u8  rows: lazy Row(width)[..] }
export struct Keyed { key: bytes[4]  rest: lazy bytes[..] }
export struct Heavy { body: bytes[u64]  last: bytes[..] within 0  rest: lazy bytes[..] }
export struct Table { rows: lazy columns[u32] Point }
export struct Clock { ticks: lazy Tick[..] }
struct Tick { delta: u8  let time = (previous.time ?? 0) + delta }
export struct Packed {
  crc: u8 = sum(data) % 256
  lazy { label: string[u8]  data: lazy bytes[u8] } at 2
}
export struct Choice { { try { lines: lazy Line[..] } else { raw: bytes[..] } } within u8 }
export struct Ended { a: u8  items: lazy u8[term 0] }
export struct Point2 { point: lazy Point  after: u8 }
`);

const u64 = (value) => new Uint8Array(BigUint64Array.of(BigInt(value)).buffer);
const line = (text) => [
  ...new Uint8Array(Uint16Array.of(text.length).buffer),
  ...Buffer.from(text),
];
const problem = (action) => (({ code, path, offset }) => [code, path, offset])(failure(action));

describe("past 4 GiB", () => {
  const [count, size] = [750_000_000, 16 + 6e9];
  const cloud = (...parts) =>
    sparseSource(size + 4, [
      [0, u64(count)],
      [8, u64(size)],
      [size, bytes("01 6869 00")],
      ...parts,
    ]);

  it("reads only what is asked for", () => {
    const source = cloud([size - 8, bytes("fbffffff 01000000")]);
    const { points, index } = module.openCloud(source);
    expect([points.length, points.at(-1), points.at(count), points.at(-count - 1)]).toEqual([
      count,
      { x: -5, kind: "some" },
      undefined,
      undefined,
    ]);
    expect(index.get()).toEqual({ names: ["hi"] });
    expect(source.bytesRead).toBeLessThan(20_000);
  });

  it("names the path and the exact offset of a fault", async () => {
    const source = cloud([size - 4, bytes("07")]);
    const expected = ["mismatch", `points[${count - 1}].kind`, size - 4];
    expect(problem(() => module.openCloud(source).points.slice(-2))).toEqual(expected);
    const { points } = await module.loadCloud(promising(source));
    await expect(points.load(-1)).rejects.toMatchObject({ name: "FormatError", offset: size - 4 });
  });

  it("lets an expression take one item", () => {
    const source = sparseSource(5 + 6e9, [
      [0, u64(3e9).subarray(0, 5)],
      [3 + 6e9, bytes("3412")],
    ]);
    expect([module.openGlance(source).last, source.bytesRead < 20_000]).toEqual([0x1234, true]);
  });
});

describe("items of uneven size", () => {
  const texts = Array.from({ length: 9000 }, (_, index) => `${index}`.repeat(200));
  const file = Buffer.concat([bytes("01"), ...texts.map((text) => Uint8Array.from(line(text)))]);

  it("are walked once", () => {
    const source = sourceOf(file);
    const { lines } = module.openLog(source);
    expect(source.bytesRead).toBe(4096);
    expect(lines.length).toBe(9000);
    expect(source.bytesRead).toBeLessThan(file.length * 1.01);
    source.bytesRead = 0;
    expect([lines.at(700).text, lines.at(-1).text]).toEqual([texts[700], texts[8999]]);
    expect(source.bytesRead).toBeLessThan(40_000);
  });

  it("come in order from a Blob", async () => {
    const { lines } = await module.loadLog(new Blob([file]));
    const seen = [];
    for await (const { text } of lines) seen.push(text);
    expect(seen).toEqual(texts);
  });

  it("can be loaded at the same time", async () => {
    const { lines } = await module.loadLog(promising(sourceOf(file)));
    const places = [8000, 5, 4000, 8999];
    const loaded = await Promise.all(places.map((at) => lines.load(at, at + 1)));
    expect(loaded.map(([{ text }]) => text)).toEqual(places.map((at) => texts[at]));
  });

  it("know the items before them", () => {
    const { ticks } = module.openClock(new Uint8Array(50_000).fill(2));
    expect([ticks.at(40_000).time, ticks.at(9).time, ticks.at(20_000).time]).toEqual([
      80_002, 20, 40_002,
    ]);
  });

  it("tell of bytes after the root when the last is reached", () => {
    const file = Uint8Array.of(2, ...line("a"), ...line("b"), 0);
    const { lines } = module.openCounted(file);
    expect(lines.at(0)).toEqual({ text: "a" });
    expect(problem(() => lines.slice())).toEqual(problem(() => module.readCounted(file)));
    expect([...module.openCounted(file, { trailing: "ignore" }).lines]).toHaveLength(2);
  });
});

it("asks a source that gives promises for each header once", async () => {
  const [count, stride] = [2000, 100_004];
  const size = new Uint8Array(Uint32Array.of(stride - 4).buffer);
  const headers = Array.from({ length: count }, (_, index) => [4 + index * stride, size]);
  const source = sparseSource(4 + count * stride, [[0, u64(count).subarray(0, 4)], ...headers]);
  const { boxes } = await module.loadShelf(promising(source));
  expect([boxes.length, boxes[1999].data.length]).toEqual([count, stride - 4]);
  expect(source.bytesRead).toBeLessThan(count * 4096 * 1.1);
});

it("keeps no block for the sake of a few bytes", () => {
  const { key } = module.openKeyed(sourceOf(new Uint8Array(10_000)));
  expect(key.buffer.byteLength).toBe(4);
});

it("waits for more than its cache holds, and for nothing at the file's end", async () => {
  const size = 2 ** 23;
  const source = sparseSource(size, [[0, u64(size - 8)]]);
  const { body, rest } = await module.loadHeavy(promising(source));
  expect([body.length, rest.length]).toEqual([size - 8, 0]);
});

it("steps over items whose size their arguments give", () => {
  const { rows } = module.openWide(bytes("02 02000000 0100 0200 0300 0400 454e44"));
  expect([...rows.at(1).cells]).toEqual([3, 4]);
});

it("gives the items before one that is cut short", () => {
  const file = bytes("02 0100 0200 0300");
  const { rows } = module.openOpen(file);
  expect([...rows.at(0).cells]).toEqual([1, 2]);
  expect(problem(() => [...rows])).toEqual(problem(() => module.readOpen(file)));
});

it("is its value to JSON", () => {
  const file = Uint8Array.of(1, ...line("a"));
  expect(JSON.stringify(module.openLog(file))).toBe(JSON.stringify(module.readLog(file)));
});

it("slices columns by rows, and names the row of a fault", () => {
  const { rows } = module.openTable(
    bytes("03000000 01000000 00000000 02000000 01000000 03000000 09000000"),
  );
  expect(rows.slice(1, 2)).toEqual({ x: Int32Array.of(2), kind: ["some"] });
  expect(problem(() => rows.slice(1))).toEqual(["mismatch", "rows[2].kind", 24]);
});

it("gives anything else by `get`", () => {
  const { point, after } = module.openPoint2(bytes("07000000 01000000 09"));
  expect([point.get(), after, "length" in point]).toEqual([{ x: 7, kind: "some" }, 9, false]);
});

it("verifies a checksum of a lazy member at once, unless told not to", () => {
  expect(problem(() => module.openSums(bytes("02 0102 04")))).toEqual(["mismatch", "sum", 3]);
  expect(hex(module.openSums(bytes("02 0102 04"), { verify: false }).data.get())).toBe("0102");
});

it("verifies a checksum of a member of a lazy group when that is read whole", () => {
  const { label, data } = module.openPacked(bytes("09 00 01 61 02 0102"));
  expect([label.get(), hex(data.slice(1))]).toEqual(["a", "02"]);
  for (const whole of [() => data.get(), () => data.slice(0, 2), () => [...data]])
    expect(problem(whole)).toEqual(["mismatch", "crc", 0]);
});

it("takes the same block of a `try` as reading does", () => {
  expect(module.openChoice(bytes("03 0100 61")).lines.at(0)).toEqual({ text: "a" });
  expect(Object.keys(module.openChoice(bytes("03 0200 61")))).toEqual(["raw"]);
});

it("holds each access to the limits", () => {
  const file = Uint8Array.of(1, ...line("a"), ...line("b"), ...line("c"));
  const { lines } = module.openLog(file, { maxItems: 2 });
  expect(problem(() => lines.length)).toEqual(problem(() => module.readLog(file, { maxItems: 2 })));
});

describe("a source", () => {
  const file = Uint8Array.of(1, ...line("a".repeat(9000)));

  it("that gives too few bytes is truncated, even in a `try`", () => {
    const short = {
      size: file.length,
      read: (at, length) => file.subarray(at, Math.min(at + length, 5000)),
    };
    expect(problem(() => module.openLog(short).lines.at(0)).slice(0, 2)).toEqual([
      "truncated",
      "lines[0]",
    ]);
    expect(failure(() => module.openChoice({ size: 9, read: () => bytes("03") })).code).toBe(
      "truncated",
    );
  });

  it("has its own errors pass through", async () => {
    const error = new RangeError("gone");
    const read = (at, length) => {
      if (at > 0) throw error;
      return file.subarray(0, length);
    };
    const source = { size: file.length, read };
    expect(() => module.openLog(source).lines.at(0)).toThrow(error);
    const { lines } = await module.loadLog(promising(source));
    await expect(lines.load()).rejects.toBe(error);
  });

  it("that gives promises is for `load` alone", async () => {
    const source = promising(sourceOf(file));
    const { lines } = await module.loadLog(source);
    for (const action of [
      () => module.openLog(source),
      () => lines.at(0),
      () => module.writeLog({ version: 1, lines }),
    ])
      expect(failure(action)).toMatchObject({
        code: "type",
        message: expect.stringContaining("`load`"),
      });
  });

  it("has to be one", async () => {
    for (const source of [undefined, "file", { size: NaN, read: () => file }, new Blob([file])])
      expect(failure(() => module.openLog(source)).code).toBe("type");
    await expect(module.loadLog(5)).rejects.toMatchObject({ code: "type" });
  });
});

it("writes lazy members where they stand, and leaves the value alone", () => {
  const shelf = module.openShelf(sourceOf(bytes("02000000 01000000 aa 02000000 bbcc")));
  const boxes = [shelf.boxes[1], { data: [1] }];
  expect(hex(module.writeShelf({ boxes }))).toBe("0200000002000000bbcc0100000001");
  expect(boxes[0].data.at(0)).toBe(0xbb);
});

describe("the mark", () => {
  const messages = (spec) => analyse("a.fmt", spec).diagnostics.map(({ message }) => message);

  it.each([
    [
      "struct A { a: lazy cstring[u8]  b: u8 }",
      "only reading this tells where it ends, and `b` comes after it",
    ],
    [
      "struct A { b: B[2] }  struct B { a: lazy cstring }",
      "only reading this tells where it ends, and more comes after it",
    ],
    ["struct A { a: lazy u8 }", "a single number cannot be lazy"],
    [
      "struct A { a: lazy bytes[..] via slip keep k }",
      "`keep` adds a field, so this cannot be lazy by itself",
    ],
  ])("is refused in %s", (spec, message) => expect(messages(spec)).toEqual([message]));

  it("is still free as a name", () => {
    expect(messages("struct A { lazy: u8  a: u8[lazy]  b: lazy u8[lazy] }")).toEqual([]);
    expect(messages("struct A { a: lazy  b: lazy[2] }  struct lazy { x: u8 }")).toEqual([]);
  });
});

it("goes through a list with a terminator more than once", () => {
  const { items } = module.openEnded(bytes("09 0102 00"));
  expect([items.length, [...items], [...items.get()], [...items]]).toEqual([
    2,
    [1, 2],
    [1, 2],
    [1, 2],
  ]);
});
