import { Parser } from "binary-parser";
import * as r from "restructure";
import bin from "typed-binary";
import { kaitai, seeded, seq } from "../compilers.js";
import { binaryParser, restructure, typedBinary, viewOf } from "../peers.js";

export const title = "500,000 big-endian floats";
export const spec = "endian big\nstruct Root { samples: f32[u32] }";

const next = seeded();
export const value = { samples: Float32Array.from({ length: 500_000 }, () => next(60000) / 7) };

export const hand = {
  read(bytes) {
    const view = viewOf(bytes);
    const words = new Int32Array(view.getUint32(0));
    for (let i = 0; i < words.length; i++) words[i] = view.getInt32(4 + i * 4);
    return { samples: new Float32Array(words.buffer) };
  },
  write({ samples }) {
    const bytes = new Uint8Array(4 + samples.byteLength);
    const [view, words] = [viewOf(bytes), new Int32Array(samples.buffer)];
    view.setUint32(0, words.length);
    for (let i = 0; i < words.length; i++) view.setInt32(4 + i * 4, words[i]);
    return bytes;
  },
};

export const peers = {
  "binary-parser": binaryParser(
    new Parser().uint32be("count").array("samples", { length: "count", type: "floatbe" }),
  ),
  kaitai: {
    read: await kaitai({
      meta: { endian: "be" },
      seq: seq({ count: "u4", samples: { type: "f4", repeat: "expr", "repeat-expr": "count" } }),
    }),
  },
  restructure: restructure(new r.Struct({ samples: new r.Array(r.floatbe, r.uint32be) })),
  "typed-binary": typedBinary(bin.object({ samples: bin.dynamicArrayOf(bin.f32) }), "big"),
};
