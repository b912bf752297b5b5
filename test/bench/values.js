// Times one conversion or checksum against hand-written code, and prints the medians as JSON.
import { deepStrictEqual } from "node:assert";
import { fmtc, seeded } from "./compilers.js";
import { race } from "./measure.js";

const next = seeded();

const scaled = {
  title: "100,000 records of three scaled fields",
  spec: `endian little
    struct Root { fixes: Fix[..] }
    struct Fix { lat: i32 scale 1e-7  lon: i32 scale 1e-7  heat: u8 scale 0.5 offset -40 }`,
  value: () => ({
    fixes: Array.from({ length: 100_000 }, () => ({
      lat: next(9e8) / 1e7,
      lon: next(18e8) / 1e7,
      heat: next(256) / 2 - 40,
    })),
  }),
  read(bytes) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const fixes = new Array(bytes.length / 9);
    for (let i = 0, at = 0; i < fixes.length; i++, at += 9)
      fixes[i] = {
        lat: view.getInt32(at, true) / 1e7,
        lon: view.getInt32(at + 4, true) / 1e7,
        heat: bytes[at + 8] * 0.5 - 40,
      };
    return { fixes };
  },
  write({ fixes }) {
    const bytes = new Uint8Array(fixes.length * 9);
    const view = new DataView(bytes.buffer);
    for (let i = 0, at = 0; i < fixes.length; i++, at += 9) {
      const fix = fixes[i];
      view.setInt32(at, Math.round(fix.lat * 1e7), true);
      view.setInt32(at + 4, Math.round(fix.lon * 1e7), true);
      bytes[at + 8] = Math.round((fix.heat + 40) * 2);
    }
    return bytes;
  },
};

/** Messages of up to 1,500 bytes, each with the checksum `name` of its size and data. */
const messages = (name, checksum) => ({
  title: `2,000 messages with \`${name}\``,
  spec: `import { ${name} } from "std"
    endian big
    struct Root { messages: Message[..] }
    struct Message { data: bytes[u16]  check: u16 = ${name}(raw(data)) }`,
  value: () => ({
    messages: Array.from({ length: 2000 }, () => ({
      data: Uint8Array.from({ length: next(1500) }, () => next(256)),
    })),
  }),
  read(bytes) {
    const list = [];
    for (let at = 0; at < bytes.length;) {
      const end = at + 2 + ((bytes[at] << 8) | bytes[at + 1]);
      const check = (bytes[end] << 8) | bytes[end + 1];
      if (check !== checksum(bytes, at, end)) throw new Error("wrong checksum");
      list.push({
        data: new Uint8Array(bytes.buffer, bytes.byteOffset + at + 2, end - at - 2),
        check,
      });
      at = end + 2;
    }
    return { messages: list };
  },
  write({ messages: list }) {
    const bytes = new Uint8Array(list.reduce((size, { data }) => size + data.length + 4, 0));
    const view = new DataView(bytes.buffer);
    let at = 0;
    for (const { data } of list) {
      const end = at + 2 + data.length;
      view.setUint16(at, data.length);
      bytes.set(data, at + 2);
      view.setUint16(end, checksum(bytes, at, end));
      at = end + 2;
    }
    return bytes;
  },
});

function fletcher8(bytes, at, end) {
  let a = 0;
  let b = 0;
  for (; at < end; at++) b = (b + (a = (a + bytes[at]) | 0)) | 0;
  return ((a & 255) << 8) | (b & 255);
}

function fletcher16(bytes, at, end) {
  let a = 0;
  let b = 0;
  while (at < end) {
    // The sums stay below 2^31 for this many bytes.
    for (const stop = Math.min(end, at + 4000); at < stop; at++) b += a += bytes[at];
    a %= 255;
    b %= 255;
  }
  return (b << 8) | a;
}

function internet(bytes, at, end) {
  let sum = 0;
  for (; at + 1 < end; at += 2) sum += (bytes[at] << 8) | bytes[at + 1];
  if (at < end) sum += bytes[at] << 8;
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return 0xffff - sum;
}

const CASES = {
  scaled,
  fletcher8: messages("fletcher8", fletcher8),
  fletcher16: messages("fletcher16", fletcher16),
  internet: messages("internet", internet),
};

const { title, spec, read, write, value: make } = CASES[process.argv[2]];
const { readRoot, writeRoot } = await fmtc(spec);
const value = make();
const bytes = Buffer.from(write(value).buffer);
deepStrictEqual(Buffer.compare(writeRoot(value), bytes), 0);
deepStrictEqual(readRoot(bytes), read(bytes));
console.log(
  JSON.stringify({
    title,
    read: race({ fmtc: () => readRoot(bytes), hand: () => read(bytes) }),
    write: race({ fmtc: () => writeRoot(value), hand: () => write(value) }),
  }),
);
