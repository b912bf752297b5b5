import { Parser } from "binary-parser";
import * as r from "restructure";
import { kaitai, seeded, seq } from "../compilers.js";
import { binaryParser, viewOf } from "../peers.js";

export const title = "100,000 tagged records";
export const spec = `endian little
struct Root { items: Item[..] }
struct Item { tag: u8  size: u8  body: match tag { 1 => Move  2 => Reading  _ => bytes[..] } within size }
struct Move { x: i16  y: i16 }
struct Reading { time: u32  level: f32 }`;

const next = seeded();
const makers = [
  () => ({ tag: 1, size: 4, body: { kind: "Move", value: { x: next(999) - 500, y: next(999) } } }),
  () => ({
    tag: 2,
    size: 8,
    body: { kind: "Reading", value: { time: next(60000), level: next(999) / 4 + 0.125 } },
  }),
  (size = 1 + next(12)) => ({
    tag: 9,
    size,
    body: { kind: "bytes", value: new Uint8Array(size).fill(size) },
  }),
];
export const value = { items: Array.from({ length: 100_000 }, () => makers[next(3)]()) };

export const hand = {
  read(bytes) {
    const [view, items] = [viewOf(bytes), []];
    const { buffer, byteOffset } = bytes;
    for (let at = 0; at < bytes.length;) {
      const tag = bytes[at];
      const size = bytes[at + 1];
      let body;
      if (tag === 1)
        body = {
          kind: "Move",
          value: { x: view.getInt16(at + 2, true), y: view.getInt16(at + 4, true) },
        };
      else if (tag === 2)
        body = {
          kind: "Reading",
          value: { time: view.getUint32(at + 2, true), level: view.getFloat32(at + 6, true) },
        };
      else body = { kind: "bytes", value: new Uint8Array(buffer, byteOffset + at + 2, size) };
      items.push({ tag, size, body });
      at += 2 + size;
    }
    return { items };
  },
  write({ items }) {
    const count = items.length;
    let total = 0;
    for (let i = 0; i < count; i++) {
      const { tag, body } = items[i];
      total += tag === 1 ? 6 : tag === 2 ? 10 : 2 + body.value.length;
    }
    const bytes = new Uint8Array(total);
    const view = viewOf(bytes);
    for (let i = 0, at = 0; i < count; i++) {
      const { tag, body } = items[i];
      const content = body.value;
      let size;
      if (tag === 1) {
        view.setInt16(at + 2, content.x, true);
        view.setInt16(at + 4, content.y, true);
        size = 4;
      } else if (tag === 2) {
        view.setUint32(at + 2, content.time, true);
        view.setFloat32(at + 6, content.level, true);
        size = 8;
      } else {
        // For a few bytes, a loop is quicker than `set`.
        size = content.length;
        for (let j = 0; j < size; j++) bytes[at + 2 + j] = content[j];
      }
      bytes[at] = tag;
      bytes[at + 1] = size;
      at += 2 + size;
    }
    return bytes;
  },
};

const KINDS = { 1: "Move", 2: "Reading", 9: "bytes" };
const item = (tag, size, content) => ({
  tag,
  size,
  body: { kind: KINDS[tag], value: tag === 9 ? (content.data ?? content) : content },
});
const choices = {
  1: new Parser().int16le("x").int16le("y"),
  2: new Parser().uint32le("time").floatle("level"),
};
const itemParser = new Parser()
  .uint8("tag")
  .uint8("size")
  .choice({ tag: "tag", choices, defaultChoice: new Parser().buffer("data", { length: "size" }) });
const versioned = new r.Array(
  new r.VersionedStruct(r.uint8, {
    header: { size: r.uint8 },
    1: { x: r.int16le, y: r.int16le },
    2: { time: r.uint32le, level: r.floatle },
    9: { data: new r.Buffer("size") },
  }),
);
const kaitaiTypes = {
  item: {
    seq: seq({
      tag: "u1",
      size: "u1",
      body: { size: "size", type: { "switch-on": "tag", cases: { 1: "move", 2: "reading" } } },
    }),
  },
  move: { seq: seq({ x: "s2", y: "s2" }) },
  reading: { seq: seq({ time: "u4", level: "f4" }) },
};
export const peers = {
  "binary-parser": {
    ...binaryParser(new Parser().array("items", { readUntil: "eof", type: itemParser })),
    plain: ({ items }) => ({ items: items.map((each) => item(each.tag, each.size, each)) }),
  },
  kaitai: {
    read: await kaitai({
      meta: { endian: "le" },
      seq: seq({ items: { type: "item", repeat: "eos" } }),
      types: kaitaiTypes,
    }),
    plain: ({ items }) => ({ items: items.map(({ tag, size, body }) => item(tag, size, body)) }),
  },
  restructure: {
    read: (bytes) => versioned.fromBuffer(bytes),
    plain: (items) => ({ items: items.map((each) => item(each.version, each.size, each)) }),
    input: value.items.map(({ tag, size, body }) => ({
      version: tag,
      size,
      ...(tag === 9 ? { data: body.value } : body.value),
    })),
    write: (items) => versioned.toBuffer(items),
  },
};
