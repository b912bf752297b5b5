import { expect, it } from "vitest";
import { analyse } from "../../src/analyse.js";
import { readBackFor } from "../../src/layout/doubts.js";
import { ascii, examples } from "../support/examples.js";
import { bytes, decodeAll, failure, hex } from "../support/modules.js";

const stopsAtZero = {
  decode: (data) => data.subarray(0, data.includes(0) ? data.indexOf(0) : undefined),
  encode: (data) => data,
};
const { module, read, write, bothWays, unread, unwritten } = examples(
  `
endian big
extern codec stopsAtZero
struct Either { try { n: u8 where n < 4  s: string[n]  let long = n > 1 } else try { "x"  m: u8 } else { rest: bytes[..] } }
export struct Deep { try { "("  a: Deep  "]" } else try { "("  b: Deep  ")" } else { "." } }
export struct Limited { try { xs: u8[u8] } else { rest: bytes[..] } }
stream struct Tried { try { a: u16 where a < 256  b: u8 } else { c: u8 } }
export struct Versioned { version: u8  if version == 1 { n: u8 } else { refuse "only version 1 is covered" }  body: match n { 3 => u8  2..=9 => refuse "compressed"  _ => u16 } }
export struct Ahead { if next("A") { "A" } else { refuse "no A" }  let left = remaining  xs: u8[while peek(u8) > 0]  end: u8 }
export struct Glued { head: Number  n: u8 }
text struct Number { n: u8 }
export struct Escaped { s: string(utf8escape)[..] }
export struct Coded { s: string[..] via stopsAtZero within 4 }
export struct Masked { d: bytes[..] via xor(1) within 2 }
export struct Kept { a: u8  b: u8  x: bytes[u8] at a movable  y: bytes[u8] at b movable  gaps: unread }
export struct Closed { a: u8  b: u8  x: bytes[u8] at a packed  y: bytes[u8] at b packed  gaps: unread }
export struct Odd { o: u8  d: bytes[u8] at o movable(2)  gaps: unread }
export struct Listed { items: Placed[u8]  gaps: unread }
export struct Folded { a: u16le  x: Named at a packed  gaps: unread }
struct Named { o: u16le  v: cstring at o packed }
export struct Hollow { offsets: u8[2]  xs: (bytes[0] at o packed) for o in offsets  gaps: unread }
export struct Shifted { bits: u8[2]  let low = 3 << bits[bits[0]] % 8  let high = 3 << bits[bits[0]] % 99 }
struct Placed { o: u8  v: u8 at o packed }
export struct Nested { a: u8  b: u8  x: Placed at a packed  y: Placed at b packed }
export struct Lapped { a: u8  b: u8  x: u16 at a movable  y: u16 at b }
export struct Fresh { a: u8  x: Loose at a movable }
struct Loose { o: u8  v: u8 at o movable }
export struct Ended { offsets: u8[1]  first: u8 movable  xs: (u8 at o packed) for o in offsets  links: (Link at previous.next ?? first movable)[until it.next == 0] }
export struct Flagged { try { a: u8[term 0]  if remaining > 0 { t: bytes[..] } } else { a: u8[..]  let lacksEnd = true } }
export struct Amended { flags: u8 = (given(flags) ?? 2) | (any(c > 127 for c in codePoints(name)) ? 1 : 0) unchecked  if flags & 2 != 0 { x: u8 default 0 }  name: string[u8] }
fn lastE(d: bytes) = max(i for i in 0..len(d) if d[i] == 0x45)
export struct Searched { local end = lastE(peek(bytes))  { "E"  d: bytes[2]  let tail = slice(d, 1, 2) } at end  gaps: unread }
export struct Shared { if next("a") { w: u16  let n = w & 255 } else { n: u8 } }
export struct Zeros { a: u8  t: u8 movable  b: u8  d: bytes[u8] at a movable  e: u8 at b movable  gaps: unread }
export struct Marked { { "E"  n: u8 } at last("E")  gaps: unread }
export struct Table { n: u8  offsets: u8[n]  items: (cstring at o movable) for o in offsets }
export struct Inner { a: u8  b: u8  name: string[u8]  table: bytes[u8] at a movable  cell: u8 at b }
export struct Boxes { index: u8 movable[u8]  data: bytes[..]  let dataOffset = offsetof(data) }
export struct Chain { first: u8 movable  links: (Link at previous.next ?? first movable)[until it.next == 0] }
struct Link { name: string[u8]  next: u8 movable }
export struct Overlaid { a: u8  pad 1  b: u8  check: u8 = xor(raw(..b))  v: u8 at 1 }
stream(2) struct Packet { hex"47"  d: bytes[u8] }
`,
  { codecs: { stopsAtZero } },
);

it("reads the first block that fits, and leaves nothing of the others", () => {
  bothWays("Either", "026869", { n: 2, s: "hi", long: true });
  bothWays("Either", "7805", { m: 5 });
  bothWays("Either", "02ff00", { rest: [2, 255, 0] });
  expect(unwritten("Either", { rest: [1, 65] })).toBe("mismatch s");
  expect(unwritten("Either", { s: "a", m: 1 })).toBe("mismatch m");
  for (const size of [1, 2, 9])
    expect(decodeAll(module.createTriedDecoder(), bytes("000102 09 000304 00"), size)).toEqual([
      { a: 1, b: 2 },
      { c: 9 },
      { a: 3, b: 4 },
      { c: 0 },
    ]);
});

it("does not catch a limit, and has one of its own", () => {
  expect(failure(() => read("Limited", "020102", { maxItems: 1 })).code).toBe("limit");
  expect(read("Deep", ascii("((.))"))).toEqual({ b: { b: {} } });
  const error = failure(() => read("Deep", ascii(`${"(".repeat(60)}.${")".repeat(60)}`)));
  expect(error).toMatchObject({
    code: "limit",
    message: expect.stringContaining("maxRetriedBytes"),
  });
});

it("refuses with the spec's words, both ways", () => {
  bothWays("Versioned", "010307", { version: 1, n: 3, body: 7 });
  expect(failure(() => read("Versioned", "02")).message).toBe(
    "refused at offset 0x1: only version 1 is covered",
  );
  expect(failure(() => read("Versioned", "010400")).message).toBe(
    "body: refused at offset 0x2: compressed",
  );
  expect([
    unwritten("Versioned", { version: 2 }),
    unwritten("Versioned", { version: 1, n: 2, body: 0 }),
  ]).toEqual(["mismatch", "mismatch body"]);
});

it("writes only what reads back", () => {
  expect(write("Ahead", { xs: [1, 2], end: 0 })).toBe("41010200");
  expect(unwritten("Ahead", { xs: [1, 0, 2], end: 0 })).toBe("mismatch xs");
  expect(unwritten("Ahead", { xs: [1], end: 5 })).toBe("mismatch end");
  expect(unwritten("Ahead", { left: 9, xs: [], end: 0 })).toBe("mismatch left");
  expect(unwritten("Ahead", { left: 1 + 1e-9, xs: [], end: 0 })).toBe("mismatch left");
  expect(unwritten("Glued", { head: { n: 1 }, n: 0x32 })).toMatch(/^mismatch/);
  expect(unwritten("Escaped", { s: "\udcc3\udca9" })).toBe("encoding s");
  const target = new Uint8Array(9).fill(7);
  expect(failure(() => module.writeAheadInto({ xs: [0], end: 0 }, target, 0)).code).toBe(
    "mismatch",
  );
  expect(target).toEqual(new Uint8Array(9).fill(7));
});

it("reads back only where the compiler cannot tell", () => {
  const needs = (members) =>
    readBackFor(analyse("a.fmt", `endian big  struct A { ${members} }`).plan.entries[0], false);
  expect(
    [
      "n: u8  s: string[n]  rest: u16[..]",
      "o: u8  d: u8 at o movable",
      "c: cstring within 8  align 4",
    ].map(needs),
  ).toEqual(["none", "none", "none"]);
  expect(["if remaining > 0 { a: u8 }", "w: word"].map(needs)).toEqual(["values", "values"]);
});

it("fills up a window after a codec that bears it", () => {
  bothWays("Coded", "68690000", { s: "hi" });
  expect(unwritten("Masked", { d: [5] })).toBe("mismatch d");
});

const edited = (name, digits, edit) => {
  const value = read(name, digits);
  edit(value);
  return write(name, value);
};

it("keeps unread bytes, and moves them with the data before them", () => {
  const file = "0307 ee 0111 eeee 0122 ee";
  const gaps = [
    [2, [0xee]],
    [5, [0xee, 0xee]],
    [9, [0xee]],
  ].map(([offset, bytes]) => ({ offset, bytes }));
  for (const name of ["Kept", "Closed"]) {
    bothWays(name, file, { a: 3, b: 7, x: [0x11], y: [0x22], gaps });
    expect(edited(name, file, (value) => (value.x = [1, 2]))).toBe("0308ee020102eeee0122ee");
  }
  expect(edited("Closed", file, (value) => (value.x = []))).toBe("0306ee00eeee0122ee");
  expect(edited("Kept", "0206 0111 0000 0122", (value) => (value.x = [1, 2]))).toBe(
    "0206020102000122",
  );
  expect(edited("Kept", "0205 0111 01 0122", (value) => (value.x = [1, 2]))).toBe(
    "0206020102010122",
  );
  expect(edited("Odd", "02 00 02aabb", () => {})).toBe("020002aabb");
  expect(edited("Listed", "01 04 eeee 07", ({ items }) => items.unshift({ v: 9 }))).toBe(
    "020506eeee0907",
  );
  expect(write("Kept", { x: [1], y: [] })).toBe("0204010100");
  bothWays("Marked", "aa 4507 bb", {
    n: 7,
    gaps: [
      { offset: 0, bytes: [0xaa] },
      { offset: 3, bytes: [0xbb] },
    ],
  });
  expect(unwritten("Kept", { x: [], y: [], gaps: [{ offset: -1, bytes: [] }] })).toBe(
    "range gaps[0].offset",
  );
});

it("keeps offsets in an array with their data", () => {
  expect(edited("Table", "02 0503 6200 6100", (value) => (value.items[1] = "bcd"))).toBe(
    "020703626364006100",
  );
  expect(write("Table", { offsets: [0, 0, 0], items: ["a", "", "b"] })).toBe(
    "03040607610000" + "6200",
  );
  expect(unwritten("Table", { offsets: [3, 4], items: ["a".repeat(300), ""] })).toBe(
    "range offsets[1]",
  );
});

it("leaves data that has not changed where it is, and shares no byte that is yet to be filled in", () => {
  expect(edited("Nested", "0204 03aa 05bb", () => {})).toBe("020403aa05bb");
  expect(edited("Lapped", "0203 aabbcc", () => {})).toBe("0203aabbcc");
  expect(read("Fresh", write("Fresh", { a: 1, x: { v: 0 } })).x.v).toBe(0);
  expect(
    read(
      "Ended",
      write("Ended", { offsets: [0], first: 9, xs: [7], links: [{ name: "", next: 0 }] }),
    ),
  ).toMatchObject({ xs: Uint8Array.of(7), links: [{ next: 0 }] });
  expect([write("Flagged", { a: [1] }), write("Flagged", { a: [1], lacksEnd: true })]).toEqual([
    "0100",
    "01",
  ]);
});

it("amends what the caller gives", () => {
  expect([{ name: "a" }, { flags: 4, name: "é" }].map((value) => write("Amended", value))).toEqual([
    "02000161",
    "0502c3a9",
  ]);
});

it("writes data that the reader searches for", () => {
  bothWays("Searched", "4500 450102", {
    d: [1, 2],
    tail: [2],
    gaps: [{ offset: 0, bytes: [0x45, 0] }],
  });
  expect(unwritten("Searched", { d: [0x45, 0] })).toBe("mismatch d");
});

it("does not ignore an edit to what one branch stores and the other computes", () => {
  expect(unwritten("Shared", { w: 0x6105, n: 6 })).toBe("mismatch n");
  expect(write("Shared", { w: 0x6106 })).toBe("6106");
});

it("keeps an offset that points into other data", () => {
  expect(edited("Zeros", "030406 00 0000 22", (value) => (value.d = [1, 1]))).toBe(
    "030608020101000022",
  );
  expect(edited("Inner", "0305 00 020708", (value) => (value.name = "a"))).toBe("04060161020708");
  expect(edited("Boxes", "020304 aabb", (value) => (value.index = [3, 4, 4]))).toBe("03040505aabb");
});

it("follows a chain of offsets without recursion, and stops in a loop", () => {
  expect(edited("Chain", "01 016104 016200", (value) => (value.links[0].name = "abc"))).toBe(
    "010361626306016200",
  );
  expect(unread("Chain", "01 016101")).toMatch(/^limit/);
});

it("lays data over padding, unless a checksum would then be wrong", () => {
  bothWays("Overlaid", "01 00 03 02", { a: 1, b: 3, check: 2, v: 0 });
  expect(unwritten("Overlaid", { a: 1, b: 3, v: 4 })).toBe("mismatch check");
});

it("confirms a record that resync has found on those that follow", () => {
  const data = bytes("4700 ff 47014747 00 470101 4700 47020102 4705");
  for (const size of [1, 2, 3, 99]) {
    const skipped = [];
    const decoder = module.createPacketDecoder({
      resync: true,
      onSkip: ({ offset, length }) => skipped.push([offset, length]),
    });
    expect(decodeAll(decoder, data, size).map(({ d }) => hex(d))).toEqual([
      "47",
      "",
      "01",
      "",
      "0102",
    ]);
    expect(skipped).toEqual([
      [0, 3],
      [17, 2],
    ]);
  }
  expect(module.createPacketDecoder().push(bytes("4700"))).toHaveLength(1);
  expect(decodeAll(module.createPacketDecoder({ resync: true }), bytes("4700"), 1)).toHaveLength(1);
});

it("leaves empty data where it lies in an unread range", () =>
  expect(write("Hollow", read("Hollow", "02 04 aabbcc"))).toBe("0204aabbcc"));

it("shifts by an item of a list", () =>
  expect(read("Shifted", "01 42")).toMatchObject({ low: 12, high: 3n << 66n }));

it("writes data that lay over the offset which leads to it", () => {
  const value = read("Folded", "0000 aa");
  expect(read("Folded", write("Folded", value)).x.v).toBe("");
});
