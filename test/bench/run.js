// `npm run bench [-- workloads values formats ply lazy scaling streams compiler editor facts]`
import { execFileSync } from "node:child_process";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { editor } from "./editor.js";
import { printTable, ratio } from "./measure.js";

const WORKLOADS = ["records", "strings", "packets", "floats", "tagged", "header"];
const FORMATS = ["zip", "midi", "png", "wav"];

/** Each part has a process of its own, so that none is tuned by what ran before. */
function part(script, ...args) {
  const path = fileURLToPath(new URL(script, import.meta.url));
  return JSON.parse(
    execFileSync(process.execPath, ["--expose-gc", path, ...args], {
      stdio: ["ignore", "pipe", "inherit"],
    }),
  );
}

function comparison({ fmtc, hand, ...peers }) {
  const [best, time] = Object.entries(peers).sort((a, b) => a[1] - b[1])[0];
  return {
    lead: time / fmtc,
    cells: [ratio(fmtc / hand), best, ratio(time / fmtc), ratio(time / hand)],
  };
}

const HEAD = [
  "Workload",
  "Time, over hand-written",
  "Best peer",
  "Speed, over peer",
  "Hand-written, over peer",
];

const SECTIONS = {
  workloads(names = WORKLOADS) {
    const results = names.map((name) => part("workload.js", name));
    for (const [direction, title] of [
      ["read", "Reading"],
      ["write", "Writing"],
    ]) {
      const rows = results.map((result) => ({
        title: result.title,
        ...comparison(result[direction]),
      }));
      const mean = rows.reduce((product, { lead }) => product * lead, 1) ** (1 / rows.length);
      printTable(title, HEAD, [
        ...rows.map((row) => [row.title, ...row.cells]),
        ["Geometric mean", "", "", ratio(mean), ""],
      ]);
    }
  },
  values() {
    const results = ["scaled", "fletcher8", "fletcher16", "internet"].map((name) =>
      part("values.js", name),
    );
    printTable(
      "Conversions and checksums: time, over hand-written",
      ["Workload", "Reading", "Writing"],
      results.map(({ title, read, write }) => [
        title,
        ratio(read.fmtc / read.hand),
        ratio(write.fmtc / write.hand),
      ]),
    );
  },
  formats(names = FORMATS) {
    const lead = ({ fmtc, peer }) => (peer ? ratio(peer / fmtc) : "The peer does not write");
    printTable(
      "Shipped formats: speed, over peer",
      ["Workload", "Peer", "Reading", "Writing"],
      names
        .map((name) => part("format.js", name))
        .map(({ title, peer, read, write }) => [title, peer, lead(read), lead(write)]),
    );
  },
  ply() {
    const rows = ["binary", "ascii"].map((encoding) => part("ply.js", encoding));
    printTable(
      "PLY",
      [...HEAD, "Memory, over input and columns"],
      rows.map(({ title, read, memory }) => [title, ...comparison(read).cells, ratio(memory)]),
    );
  },
  lazy() {
    const lead = ({ peer, ...own }) => ratio(peer / Object.values(own)[0]);
    printTable(
      "The sum of one field, lazily: speed, over binary-parser",
      ["Workload", "From bytes", "From a source"],
      ["records", "tagged", "packets"]
        .map((name) => part("lazy.js", name))
        .map(({ title, inMemory, fromFile }) => [title, lead(inMemory), lead(fromFile)]),
    );
  },
  scaling() {
    printTable(
      "Ten times the input",
      ["Case", "Time", "Memory"],
      part("scaling.js").map(({ title, time, memory }) => [title, ratio(time), ratio(memory)]),
    );
  },
  streams() {
    const { ratios, growth } = part("streams.js");
    const rows = Object.entries(ratios).map(([title, value]) => [
      `${title} in 64 KiB chunks: time, over one buffer`,
      ratio(value),
    ]);
    printTable(
      "Streams",
      ["Measure", "Result"],
      [...rows, ["Growth of the process over 5 GB", `${growth.toFixed(0)} MB`]],
    );
  },
  compiler() {
    const { first, build, edit, idle, kaitai, help, node, some, many, readerBytes } =
      part("compiler.js");
    const against = (time, other) =>
      `${ratio(time / other)} (${time.toFixed(2)} s and ${other.toFixed(2)} s)`;
    printTable(
      "The compiler",
      ["Measure", "Result"],
      [
        ["Build of a new 100-line spec, over Kaitai's compiler", against(build, kaitai)],
        ["The same after one field has changed", against(edit, kaitai)],
        ["The same with an empty cache, as on first use", against(first, kaitai)],
        ["Build with nothing to do, over bare `node`", against(idle, node)],
        ["`--help`, over bare `node`", against(help, node)],
        ["2,000 structs, over 200", against(many, some)],
        ["A five-field reader, minified and gzipped", `${readerBytes} bytes`],
      ],
    );
  },
  editor,
  facts() {
    printTable("Awkward bytes", ["", "fmtc", "Kaitai Struct", "binary-parser"], part("facts.js"));
  },
};

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
const chosen = process.argv.slice(2);
for (const name of chosen.length > 0 ? chosen : Object.keys(SECTIONS)) {
  if (WORKLOADS.includes(name)) SECTIONS.workloads([name]);
  else if (FORMATS.includes(name)) SECTIONS.formats([name]);
  else if (name in SECTIONS) await SECTIONS[name]();
  else
    throw new Error(
      `choose from ${[...Object.keys(SECTIONS), ...WORKLOADS, ...FORMATS].join(", ")}`,
    );
}
