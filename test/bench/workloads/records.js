import { Parser } from "binary-parser";
import * as r from "restructure";
import bin from "typed-binary";
import { kaitai, seeded, seq } from "../compilers.js";
import { binaryParser, restructure, typedBinary, viewOf } from "../peers.js";

export const title = "100,000 fixed records";
export const spec = `endian little
struct Root { points: Point[u32] }
struct Point { x: f32  y: f32  z: f32  red: u8  green: u8  blue: u8  alpha: u8 }`;

const next = seeded();
// With `& 255` V8 holds it as a small integer, as it does a byte that was read, and not as a double.
const channel = () => next(256) & 255;
const point = () => ({
  x: next(9999) / 8,
  y: next(9999) / 16,
  z: -next(9999) / 4 - 0.5,
  red: channel(),
  green: channel(),
  blue: channel(),
  alpha: 255,
});
export const value = { points: Array.from({ length: 100_000 }, point) };

export const hand = {
  read(bytes) {
    const view = viewOf(bytes);
    const count = view.getUint32(0, true);
    const points = new Array(count);
    for (let i = 0, at = 4; i < count; i++, at += 16) {
      points[i] = {
        x: view.getFloat32(at, true),
        y: view.getFloat32(at + 4, true),
        z: view.getFloat32(at + 8, true),
        red: bytes[at + 12],
        green: bytes[at + 13],
        blue: bytes[at + 14],
        alpha: bytes[at + 15],
      };
    }
    return { points };
  },
  write({ points }) {
    const count = points.length;
    const buffer = new ArrayBuffer(4 + count * 16);
    const view = new DataView(buffer);
    view.setUint32(0, count, true);
    for (let i = 0, at = 4; i < count; i++, at += 16) {
      const { x, y, z, red, green, blue, alpha } = points[i];
      view.setFloat32(at, x, true);
      view.setFloat32(at + 4, y, true);
      view.setFloat32(at + 8, z, true);
      view.setInt32(at + 12, red | (green << 8) | (blue << 16) | (alpha << 24), true);
    }
    return new Uint8Array(buffer);
  },
};

const fields = (float, byte) => ({
  x: float,
  y: float,
  z: float,
  red: byte,
  green: byte,
  blue: byte,
  alpha: byte,
});
export const peers = {
  "binary-parser": binaryParser(
    new Parser().uint32le("count").array("points", {
      length: "count",
      type: new Parser()
        .floatle("x")
        .floatle("y")
        .floatle("z")
        .uint8("red")
        .uint8("green")
        .uint8("blue")
        .uint8("alpha"),
    }),
  ),
  kaitai: {
    read: await kaitai({
      meta: { endian: "le" },
      seq: seq({ count: "u4", points: { type: "point", repeat: "expr", "repeat-expr": "count" } }),
      types: { point: { seq: seq(fields("f4", "u1")) } },
    }),
  },
  restructure: restructure(
    new r.Struct({ points: new r.Array(new r.Struct(fields(r.floatle, r.uint8)), r.uint32le) }),
  ),
  "typed-binary": typedBinary(
    bin.object({ points: bin.dynamicArrayOf(bin.object(fields(bin.f32, bin.u8))) }),
    "little",
  ),
};
