// Sums one field over all the records of a workload, without keeping them, and prints the medians as JSON.
import { equal } from "node:assert";
import { fmtc } from "./compilers.js";
import { race } from "./measure.js";

const FIELDS = { records: ["points", "x"], tagged: ["items", "size"], packets: ["packets", "pid"] };

const name = process.argv[2];
const [list, field] = FIELDS[name];
const { title, spec, value, hand, peers } = await import(`./workloads/${name}.js`);
const { openRoot } = await fmtc(spec.replace(`${list}: `, `${list}: lazy `));
const bytes = Buffer.from(Uint8Array.from(hand.write(value)).buffer);

/** A loop of its own for each contender, so that none shares what the engine has learnt. */
const summing = (contender, read) =>
  new Function(
    "read",
    "bytes",
    `// ${contender}\nreturn () => { let sum = 0; for (const item of read(bytes).${list}) sum += item.${field}; return sum; };`,
  )(read, bytes);

const file = {
  size: bytes.length,
  read: (offset, length) => bytes.subarray(offset, offset + length),
};
const contenders = {
  bytes: summing("bytes", openRoot),
  peer: summing("peer", peers["binary-parser"].read),
};
const expected = value[list].reduce((sum, item) => sum + item[field], 0);
const fromFile = summing("file", () => openRoot(file));
for (const sum of Object.values(contenders)) equal(sum(), expected);
const inMemory = race(contenders);
equal(fromFile(), expected);
console.log(
  JSON.stringify({ title, inMemory, fromFile: race({ file: fromFile, peer: contenders.peer }) }),
);
