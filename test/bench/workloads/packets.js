import { Parser } from "binary-parser";
import * as r from "restructure";
import { kaitai, seeded, seq } from "../compilers.js";
import { binaryParser, viewOf } from "../peers.js";

export const title = "30,000 MPEG-TS packets";
export const spec = `endian big
struct Root { packets: Packet[..] }
stream struct Packet {
  hex"47"  error: flag  start: flag  priority: flag  pid: u13
  scrambling: u2  adaptation: u2  counter: u4  payload: bytes[184]
}`;

const next = seeded();
const packet = (_, index) => ({
  error: false,
  start: next(9) === 0,
  priority: false,
  pid: next(8192),
  scrambling: 0,
  adaptation: 1,
  counter: index % 16,
  payload: new Uint8Array(184).fill(index),
});
export const value = { packets: Array.from({ length: 30_000 }, packet) };

const wordOf = (each) => (each.error << 15) | (each.start << 14) | (each.priority << 13) | each.pid;
const byteOf = (each) => (each.scrambling << 6) | (each.adaptation << 4) | each.counter;
const unpack = (word, byte, payload) => ({
  error: word > 0x7fff,
  start: (word & 0x4000) !== 0,
  priority: (word & 0x2000) !== 0,
  pid: word & 0x1fff,
  scrambling: byte >> 6,
  adaptation: (byte >> 4) & 3,
  counter: byte & 15,
  payload,
});

export const hand = {
  read(bytes) {
    const { buffer, byteOffset } = bytes;
    const packets = new Array(bytes.length / 188);
    for (let i = 0, at = 0; i < packets.length; i++, at += 188) {
      packets[i] = unpack(
        (bytes[at + 1] << 8) | bytes[at + 2],
        bytes[at + 3],
        new Uint8Array(buffer, byteOffset + at + 4, 184),
      );
    }
    return { packets };
  },
  write({ packets }) {
    const bytes = new Uint8Array(packets.length * 188);
    const view = viewOf(bytes);
    for (let i = 0, at = 0; i < packets.length; i++, at += 188) {
      const each = packets[i];
      view.setInt32(at, (0x47 << 24) | (wordOf(each) << 8) | byteOf(each));
      bytes.set(each.payload, at + 4);
    }
    return bytes;
  },
};

// restructure has bit fields only for flags, so the numbers are packed around it.
const packed = new r.Array(
  new r.Struct({ sync: r.uint8, word: r.uint16be, byte: r.uint8, payload: new r.Buffer(184) }),
);
const bits = seq({
  sync: { contents: [0x47] },
  error: "b1",
  start: "b1",
  priority: "b1",
  pid: "b13",
  scrambling: "b2",
  adaptation: "b2",
  counter: "b4",
  payload: { size: 184 },
});
const packetParser = new Parser()
  .uint8("sync", { assert: 0x47 })
  .bit1("error")
  .bit1("start")
  .bit1("priority")
  .bit13("pid")
  .bit2("scrambling")
  .bit2("adaptation")
  .bit4("counter")
  .buffer("payload", { length: 184 });
export const peers = {
  "binary-parser": {
    ...binaryParser(new Parser().array("packets", { readUntil: "eof", type: packetParser })),
    plain: ({ packets }) => ({
      packets: packets.map((each) => unpack(wordOf(each), byteOf(each), each.payload)),
    }),
  },
  kaitai: {
    read: await kaitai({
      meta: { endian: "be" },
      seq: seq({ packets: { type: "packet", repeat: "eos" } }),
      types: { packet: { seq: bits } },
    }),
  },
  restructure: {
    read: (bytes) => ({
      packets: packed
        .fromBuffer(bytes)
        .map(({ word, byte, payload }) => unpack(word, byte, payload)),
    }),
    write: ({ packets }) =>
      packed.toBuffer(
        packets.map((each) => ({
          sync: 0x47,
          word: wordOf(each),
          byte: byteOf(each),
          payload: each.payload,
        })),
      ),
  },
};
