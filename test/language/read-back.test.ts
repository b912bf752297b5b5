import { describe, expect, it } from "vitest";
import { failure, hex, load } from "../support/modules.js";

describe("a writer reads back only once it comes to a doubt", async () => {
  // `counted` is called once to write, and again if the bytes are read back.
  const module = await load(`endian big
    extern fn counted(n: u8): u8
    struct Tail { probe: Probe  n: u8  if remaining > 0 { rest: bytes[..] } }
    export struct Framed { probe: Probe  inner: Optional within u8  n: u8 }
    export struct Followed { probe: Probe  inner: Optional  n: u8 }
    export struct Padded { probe: Probe  inner: Optional within 3 }
    export struct Tried { probe: Probe  try { "A"  a: u8 } else { b: u16 } }
    export struct Placed { probe: Probe  to: u8  inner: Tested at to }
    export struct Summed { probe: Probe  to: u8  pad 1  sum: u8 = xor(raw(to..to))  v: u8 at to }
    struct Probe { n: u8 = counted(1) }
    struct Optional { k: u8  if remaining > 0 { more: u8 } }
    struct Tested { k: u8  if k > 0 { items: u8[while peek(u8) > 0] } }`);
  const readsBack = (name, value) => {
    let calls = 0;
    const functions = { counted: (n) => (calls++, n) };
    module[`write${name}`]({ probe: {}, ...value }, { functions });
    return calls > 1;
  };

  it("which is not the end of a window that follows its content", () => {
    expect(readsBack("Tail", { n: 1 })).toBe(false);
    expect(readsBack("Framed", { inner: { k: 1 }, n: 2 })).toBe(false);
    expect(readsBack("Tail", { n: 1, rest: [2] })).toBe(true);
    expect(failure(() => readsBack("Tail", { n: 1, rest: [] })).path).toBe("rest");
  });

  it("but any other place where more could remain", () => {
    expect(failure(() => readsBack("Followed", { inner: { k: 1 }, n: 2 })).code).toBe("mismatch");
    expect(failure(() => readsBack("Padded", { inner: { k: 1 } })).path).toBe("inner.more");
  });

  it("which is not the first block of a try", () => {
    expect(readsBack("Tried", { a: 1 })).toBe(false);
    expect(readsBack("Tried", { b: 1 })).toBe(true);
    expect(failure(() => readsBack("Tried", { b: 0x4101 })).code).toBe("mismatch");
  });

  it("also in data at an offset", () => {
    expect(readsBack("Placed", { inner: { k: 0 } })).toBe(false);
    expect(failure(() => readsBack("Placed", { inner: { k: 1, items: [0] } })).path).toBe(
      "inner.items",
    );
  });

  it("or to data that lies in padding", () => {
    expect(readsBack("Summed", { v: 1 })).toBe(false);
    expect(readsBack("Summed", { to: 2, v: 1 })).toBe(true);
  });
});

describe("a condition that looks ahead in its own struct is tried there", async () => {
  const module = await load(`extern fn counted(n: u8): u8
    struct Events { n: u8 = counted(1)  events: Event[..] within u8  after: u8 }
    export struct Ended { n: u8 = counted(1)  events: Event[term hex"FF"] }
    export struct Split { n: u8 = counted(1)  head: Head  after: u8 }
    struct Head { if next("AB") { let version = 2  "AB" } else { first: u8 } }
    struct Event {
      if peek(u8) >= 0x80 { status: u8 }
      data: u8
      if data == 0 && remaining > 0 { note: u8 }
    }`);
  const written = (name, value) => {
    let calls = 0;
    const functions = { counted: (n) => (calls++, n) };
    const digits = hex(module[`write${name}`]({ after: 9, ...value }, { functions }));
    return calls > 1 ? `${digits}, read back` : digits;
  };
  const refused = (name, value) => failure(() => written(name, value)).code;

  it("so that nothing is read back while it agrees", () => {
    const events = [{ status: 0x90, data: 1 }, { data: 2 }, { data: 0 }];
    expect(written("Events", { events })).toBe("01049001020009");
    expect(written("Split", { head: { version: 2 } })).toBe("01414209");
    expect(written("Split", { head: { first: 7 } })).toBe("010709");
  });

  it("and a value that a reader would take otherwise is refused", () => {
    expect(refused("Events", { events: [{ data: 0x80 }, { data: 1 }] })).toBe("mismatch");
    expect(refused("Events", { events: [{ status: 1, data: 1 }] })).toBe("mismatch");
  });

  it("but what follows the struct is not taken on trust", () => {
    expect(refused("Events", { events: [{ data: 0 }, { data: 1 }] })).toBe("mismatch");
    expect(refused("Ended", { events: [{ data: 0 }] })).toBe("mismatch");
    expect(refused("Split", { head: { first: 0x41 }, after: 0x42 })).toBe("mismatch");
    expect(written("Split", { head: { first: 0x41 } })).toBe("014109, read back");
  });
});

it("refuses a constant that is given otherwise than its branch has it", async () => {
  const { writeRoot } = await load(
    'struct Root { if next("A") { "A"  n: u8  let version = 2 } else { m: u8 } }',
  );
  expect(hex(writeRoot({ n: 1, version: 2 }))).toBe("4101");
  expect(failure(() => writeRoot({ n: 1, version: 3 })).path).toBe("version");
});

it("refuses more after what is read to the end", async () => {
  const { writeItems, writeAligned } = await load(`struct Items { items: Item[..] }
    struct Item { isLast: bool  if isLast { rest: bytes[..] } }
    export struct Aligned { data: bytes[..]  align 4 }`);
  const [last, other] = [{ isLast: true, rest: [7] }, { isLast: false }];
  expect(hex(writeItems({ items: [other, last] }))).toBe("000107");
  expect(failure(() => writeItems({ items: [last, other] })).path).toBe("items");
  expect(hex(writeAligned({ data: [1, 2, 3, 4] }))).toBe("01020304");
  expect(failure(() => writeAligned({ data: [1] })).path).toBe("data");
});

it("compares a large array unless it is read from the place and in the order that it was written", async () => {
  const { writeShifted, writeTurned } = await load(`endian big
    struct Shifted { if next("A") { _: u8 } else { let isEarly = true }  data: bytes[2000 + 0 * remaining]  _: bytes[..] }
    export struct Turned { let isLittle = peek(u8) == 1  endian isLittle ? little : big  words: u16[..] }`);
  const data = Uint8Array.from({ length: 2000 }, (_, index) => index);
  expect(writeShifted({ isEarly: true, data })).toEqual(data);
  expect(failure(() => writeShifted({ data })).path).toBe("data[1]");
  const words = new Uint16Array(2000).fill(0x0102);
  expect(failure(() => writeTurned({ words })).path).toBe("words[0]");
});

it("keeps many pieces apart, whether they fit a shared buffer or outgrow it", async () => {
  const { readRoot, writeRoot } = await load(`endian little
    struct Root { items: Item[u16] }
    struct Item { to: u32  body: Body at to }
    struct Body { data: bytes[u32]  pad 2  to: u32  tag: u16 at to }`);
  const sizes = [0, 3, 250, 600, 1, 70_000, 5, 255, 256, 40_000, 40_000, 9];
  const bodies = sizes.map((size, tag) => ({ data: new Uint8Array(size).fill(tag + 1), tag }));
  const file = writeRoot({ items: bodies.map((body) => ({ body })) });
  const { items } = readRoot(file);
  expect(items.map(({ body: { data, tag } }) => ({ data, tag }))).toEqual(bodies);
  const paddings = items.map(({ to, body }) =>
    file.subarray(to + 4 + body.data.length).slice(0, 2),
  );
  expect(new Set(paddings.map(hex))).toEqual(new Set(["0000"]));
});

it("gives each reader its own empty bytes", async () => {
  const { readRoot } = await load(`struct Root { n: u8  let none = hex"" }`);
  const { none } = readRoot(Uint8Array.of(1));
  structuredClone(none, { transfer: [none.buffer] });
  expect([...readRoot(Uint8Array.of(1)).none]).toEqual([]);
});
