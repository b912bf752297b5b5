import { deepStrictEqual } from "node:assert";
import { crc32 } from "node:zlib";
import extractChunks from "png-chunks-extract";
import { seeded } from "../compilers.js";

export const title = "A PNG of 1 MB in 8 kB chunks";
export const peer = "png-chunks-extract";

const next = seeded();
const chunks = [
  ["IHDR", Buffer.from("00000400000004000802000000", "hex")],
  ["tEXt", Buffer.from("Title\0Noise")],
  ...Array.from({ length: 128 }, () => [
    "IDAT",
    Buffer.from(Array.from({ length: 8192 }, () => next(256))),
  ]),
  ["IEND", Buffer.alloc(0)],
];
const stored = chunks.map(([type, data]) => {
  const chunk = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  chunk.writeUint32BE(data.length);
  chunk.writeUint32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return chunk;
});
const bytes = Buffer.concat([Buffer.from("89504e470d0a1a0a", "hex"), ...stored]);

// Both check every CRC. The peer does not write.
export const contenders = ({ readPng, writePng }, ours) => ({
  read: { fmtc: () => readPng(bytes), peer: () => extractChunks(bytes) },
  write: { fmtc: () => writePng(ours) },
});

/** Gives the value to write. */
export function check(module) {
  const ours = module.readPng(bytes);
  const { read, write } = contenders(module, ours);
  deepStrictEqual(
    ours.chunks.slice(2).map(({ type, body }) => [type, Buffer.from(body.value)]),
    chunks.slice(2),
  );
  deepStrictEqual(
    read.peer().map(({ name, data }) => [name, Buffer.from(data)]),
    chunks,
  );
  deepStrictEqual(Buffer.from(write.fmtc()), bytes);
  return ours;
}
