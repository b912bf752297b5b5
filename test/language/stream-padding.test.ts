import { expect, it } from "vitest";
import { examples } from "../support/examples.js";
import { bytes, decodeAll, failure } from "../support/modules.js";

const { module } = examples(`endian little
stream struct Entry { size: u32  crc: u8 = xor(raw(size))  pad size  align 8  mark: u8 where mark == 7 }
stream struct Fixed { a: u8  pad 100_000_000  b: u8 }
stream struct Summed { size: u16  pad size  mark: u8  total: u16 = sum(raw(size..mark)) }
`);

const MEBIBYTE = new Uint8Array(2 ** 20);

function entry(size, mark = 7) {
  const head = new Uint8Array(Uint32Array.of(size, 0).buffer).subarray(0, 5);
  head[4] = head.reduce((a, b) => a ^ b);
  return Buffer.concat([
    head,
    new Uint8Array(Math.ceil((5 + size) / 8) * 8 - 5),
    Uint8Array.of(mark),
  ]);
}

it("passes 3 GiB of padding without holding it, and keeps count of the offsets", () => {
  const decoder = module.createEntryDecoder();
  const before = process.memoryUsage().arrayBuffers;
  decoder.push(bytes("000000c0 c0 000000"));
  for (let count = 0; count < 3072; count++) decoder.push(MEBIBYTE);
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 22);
  expect(decoder.push(bytes("07"))).toEqual([{ size: 3 * 2 ** 30, crc: 0xc0, mark: 7 }]);
  expect(failure(() => decoder.push(entry(1, 9))).offset).toBe(3 * 2 ** 30 + 9 + 8);
});

it("passes constant padding too", () => {
  const decoder = module.createFixedDecoder();
  decoder.push(bytes("01"));
  for (let left = 1e8; left > 0; left -= MEBIBYTE.length) decoder.push(MEBIBYTE.subarray(0, left));
  expect(decoder.push(bytes("02"))).toEqual([{ a: 1, b: 2 }]);
});

it.each([1000, 9000, 1e6])("gives the same in chunks of %i", (size) => {
  const decode = (file) =>
    decodeAll(module.createEntryDecoder({ maxRecordBytes: 100 }), file, size);
  const good = [entry(30_001), entry(3), entry(50_000)];
  expect(decode(Buffer.concat(good)).map((record) => record.size)).toEqual([30_001, 3, 50_000]);
  for (const bad of [entry(40_000, 9), entry(40_000).subarray(0, 30_000)]) {
    const alone = failure(() => module.readEntryAt(Buffer.concat([good[0], bad]), good[0].length));
    expect(failure(() => decode(Buffer.concat([good[0], bad]))).message).toBe(alone.message);
  }
});

it("holds padding that a checksum covers", () => {
  const file = Buffer.concat([bytes("204e"), new Uint8Array(20_000).fill(1), bytes("0000 00")]);
  const { message } = failure(() => module.readSummed(file));
  expect(failure(() => decodeAll(module.createSummedDecoder(), file, 1000)).message).toBe(message);
});
