import { Parser } from "binary-parser";
import * as r from "restructure";
import bin from "typed-binary";
import { kaitai, seq } from "../compilers.js";
import { binaryParser, restructure, typedBinary } from "../peers.js";

export const title = "An 18-byte header, one call each";
export const spec =
  "endian little\nstruct Root { version: u8  type: u8  length: u16  source: u16  sequence: u32  time: u32  status: i32 }";
export const value = {
  version: 1,
  type: 7,
  length: 300,
  source: 4001,
  sequence: 123456,
  time: 987654321,
  status: -5,
};
export const callsEach = 20_000;

// Neither makes a `DataView`, which would take longer than all the rest.
export const hand = {
  read: (b) => ({
    version: b[0],
    type: b[1],
    length: b[2] | (b[3] << 8),
    source: b[4] | (b[5] << 8),
    sequence: (b[6] | (b[7] << 8) | (b[8] << 16) | (b[9] << 24)) >>> 0,
    time: (b[10] | (b[11] << 8) | (b[12] << 16) | (b[13] << 24)) >>> 0,
    status: b[14] | (b[15] << 8) | (b[16] << 16) | (b[17] << 24),
  }),
  write({ version, type, length, source, sequence, time, status }) {
    const b = new Uint8Array(18);
    b[0] = version;
    b[1] = type;
    b[2] = length;
    b[3] = length >> 8;
    b[4] = source;
    b[5] = source >> 8;
    putWord(b, 6, sequence);
    putWord(b, 10, time);
    putWord(b, 14, status);
    return b;
  },
};

function putWord(bytes, at, word) {
  bytes[at] = word;
  bytes[at + 1] = word >> 8;
  bytes[at + 2] = word >> 16;
  bytes[at + 3] = word >> 24;
}

const fields = (u8, u16, u32, i32) => ({
  version: u8,
  type: u8,
  length: u16,
  source: u16,
  sequence: u32,
  time: u32,
  status: i32,
});
export const peers = {
  "binary-parser": binaryParser(
    new Parser()
      .uint8("version")
      .uint8("type")
      .uint16le("length")
      .uint16le("source")
      .uint32le("sequence")
      .uint32le("time")
      .int32le("status"),
  ),
  kaitai: {
    read: await kaitai({ meta: { endian: "le" }, seq: seq(fields("u1", "u2", "u4", "s4")) }),
  },
  restructure: restructure(new r.Struct(fields(r.uint8, r.uint16le, r.uint32le, r.int32le))),
  "typed-binary": typedBinary(bin.object(fields(bin.u8, bin.u16, bin.u32, bin.i32)), "little"),
};
