import { deepStrictEqual } from "node:assert";
import { unzipSync, zipSync } from "fflate";
import { seeded } from "../compilers.js";

export const title = "A ZIP of 5,000 small stored entries";
export const peer = "fflate";

const next = seeded();
const entries = Array.from({ length: 5000 }, (_, index) => ({
  name: `folder${index % 40}/file${index}.txt`,
  data: Uint8Array.from({ length: 20 + next(180) }, () => next(256)),
}));
const files = Object.fromEntries(entries.map(({ name, data }) => [name, data]));
const peerWrite = () => zipSync(files, { level: 0, mtime: 1e12 });
const bytes = Buffer.from(peerWrite().buffer);
const plain = ([name, data]) => ({ name, data: Uint8Array.from(data) });

// fflate does not check the CRCs when it reads. Both work them out when they write.
export const contenders = ({ readZip, writeZip }) => ({
  read: { fmtc: () => readZip(bytes, { verify: false }), peer: () => unzipSync(bytes) },
  write: { fmtc: () => writeZip({ entries }), peer: peerWrite },
});

export function check(module) {
  const { read, write } = contenders(module);
  deepStrictEqual(
    read.fmtc().entries.map(({ name, data }) => plain([name, data])),
    entries,
  );
  deepStrictEqual(Object.entries(read.peer()).map(plain), entries);
  deepStrictEqual(Object.entries(unzipSync(write.fmtc())).map(plain), entries);
}
