// Times one workload, in a process of its own, and prints the medians as JSON.
import { deepStrictEqual, ok } from "node:assert";
import { fmtc } from "./compilers.js";
import { race } from "./measure.js";

/** Whether `actual` holds all that `expected` does. Peers add fields and use other arrays. */
function holds(actual, expected) {
  if (typeof expected !== "object") return actual === expected;
  const isList = Array.isArray(expected) || ArrayBuffer.isView(expected);
  return isList
    ? actual.length === expected.length &&
        expected.every((item, index) => holds(actual[index], item))
    : Object.keys(expected).every((key) => holds(actual[key], expected[key]));
}

/** Calls `action` on each of many arguments and keeps the results, as a server would. */
function perMessage(action, argument, calls, name) {
  const copy = Buffer.isBuffer(argument) ? Buffer.from : structuredClone;
  const copies = Array.from({ length: 64 }, () => copy(argument));
  const loop = `// ${name}\nconst kept = new Array(64); return () => { for (let i = 0; i < ${calls}; i++) kept[i & 63] = action(copies[i & 63]); return kept; };`;
  return new Function("action", "copies", loop)(action, copies);
}

const { title, spec, value, hand, peers, callsEach } = await import(
  `./workloads/${process.argv[2]}.js`
);
const module = await fmtc(spec);
const contenders = { fmtc: { read: module.readRoot, write: module.writeRoot }, hand, ...peers };
// A Buffer, as a file or a socket gives.
const bytes = Buffer.from(Uint8Array.from(hand.write(value)).buffer);

const [readers, writers] = [{}, {}];
for (const [name, { read, write, plain = (result) => result, input = value }] of Object.entries(
  contenders,
)) {
  ok(holds(plain(read(bytes)), value), `${name} reads ${title} wrongly`);
  readers[name] = callsEach
    ? perMessage(read, bytes, callsEach, `read ${name}`)
    : () => read(bytes);
  if (!write) continue;
  deepStrictEqual(Buffer.compare(write(input), bytes), 0, `${name} writes ${title} wrongly`);
  writers[name] = callsEach
    ? perMessage(write, input, callsEach, `write ${name}`)
    : () => write(input);
}
console.log(JSON.stringify({ title, read: race(readers), write: race(writers) }));
