// Times the PLY reader, and prints the medians as JSON.
import { deepStrictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import { parseSync } from "@loaders.gl/core";
import { PLYLoader as LoadersPly } from "@loaders.gl/ply";
import { PLYLoader as ThreePly } from "three/addons/loaders/PLYLoader.js";
import { fmtc, seeded } from "./compilers.js";
import { race } from "./measure.js";
import { viewOf } from "./peers.js";

const [VERTICES, FACES] = [30_000, 60_000];
const isText = process.argv[2] === "ascii";
const header = [
  `ply\nformat ${isText ? "ascii" : "binary_little_endian"} 1.0\nelement vertex ${VERTICES}`,
  ...["x", "y", "z"].map((name) => `property float ${name}`),
  ...["red", "green", "blue"].map((name) => `property uchar ${name}`),
  `element face ${FACES}\nproperty list uchar int vertex_indices\nend_header\n`,
].join("\n");

const next = seeded();
const vertices = Array.from({ length: VERTICES }, () => [
  ...[0, 1, 2].map(() => (next(60000) - 30000) / 10000),
  next(256),
  next(256),
  next(256),
]);
const faces = Array.from({ length: FACES }, () => [
  3,
  next(VERTICES),
  next(VERTICES),
  next(VERTICES),
]);
const binaryRows = () =>
  [
    ...vertices.map((row) => [
      new Uint8Array(Float32Array.from(row.slice(0, 3)).buffer),
      Uint8Array.from(row.slice(3)),
    ]),
    ...faces.map((row) => [Uint8Array.of(3), new Uint8Array(Int32Array.from(row.slice(1)).buffer)]),
  ].flat();
const textRows = () =>
  [
    ...vertices.map((row) =>
      row.map((number, column) => (column < 3 ? number.toFixed(6) : number)),
    ),
    ...faces,
  ].map((row) => Buffer.from(`${row.join(" ")}\n`));
const bytes = Uint8Array.from(
  Buffer.concat([Buffer.from(header), ...(isText ? textRows() : binaryRows())]),
);

function newColumns() {
  const [x, y, z] = [0, 1, 2].map(() => new Float32Array(VERTICES));
  const [red, green, blue] = [0, 1, 2].map(() => new Uint8Array(VERTICES));
  return { x, y, z, red, green, blue, indices: new Int32Array(FACES * 3) };
}

// The readers by hand know this one header, and check nothing.
function binaryByHand() {
  const columns = newColumns();
  const { x, y, z, red, green, blue, indices } = columns;
  const view = viewOf(bytes);
  let at = header.length;
  for (let i = 0; i < VERTICES; i++, at += 15) {
    x[i] = view.getFloat32(at, true);
    y[i] = view.getFloat32(at + 4, true);
    z[i] = view.getFloat32(at + 8, true);
    red[i] = bytes[at + 12];
    green[i] = bytes[at + 13];
    blue[i] = bytes[at + 14];
  }
  for (let i = 0; i < FACES * 3; i += 3, at += 13) {
    indices[i] = view.getInt32(at + 1, true);
    indices[i + 1] = view.getInt32(at + 5, true);
    indices[i + 2] = view.getInt32(at + 9, true);
  }
  return columns;
}

function textByHand() {
  const columns = newColumns();
  const { x, y, z, red, green, blue, indices } = columns;
  let at = header.length;
  const number = () => {
    const isNegative = bytes[at] === 0x2d;
    let [i, digits, scale] = [isNegative ? at + 1 : at, 0, 1];
    for (; bytes[i] >= 0x30; i++) digits = digits * 10 + bytes[i] - 0x30;
    if (bytes[i] === 0x2e)
      for (i++; bytes[i] >= 0x30; i++, scale *= 10) digits = digits * 10 + bytes[i] - 0x30;
    at = i + 1;
    return (isNegative ? -digits : digits) / scale;
  };
  for (let i = 0; i < VERTICES; i++) {
    x[i] = number();
    y[i] = number();
    z[i] = number();
    red[i] = number();
    green[i] = number();
    blue[i] = number();
  }
  for (let i = 0; i < FACES * 3;)
    for (let count = number(); count > 0; count--) indices[i++] = number();
  return columns;
}

const { readPly } = await fmtc(readFileSync("formats/ply.fmt", "utf8"));
const firstOfThree = (list) => list.filter((_, index) => index % 3 === 0);
const contenders = {
  fmtc: [
    () => readPly(bytes),
    ({ elements }) => [elements.vertex.x, elements.face.vertex_indices.values],
  ],
  hand: [isText ? textByHand : binaryByHand, ({ x, indices }) => [x, indices]],
  three: [
    () => new ThreePly().parse(bytes.buffer),
    ({ attributes, index }) => [firstOfThree(attributes.position.array), index.array],
  ],
  "loaders.gl": [
    () => parseSync(bytes.buffer, LoadersPly),
    ({ attributes, indices }) => [firstOfThree(attributes.POSITION.value), indices.value],
  ],
};
for (const [name, [read, essence]] of Object.entries(contenders)) {
  deepStrictEqual(
    essence(read()).map((list) => [...list]),
    [vertices.map(([x]) => Math.fround(x)), faces.flatMap((row) => row.slice(1))],
    `${name} reads the mesh wrongly`,
  );
}

const read = race(
  Object.fromEntries(Object.entries(contenders).map(([name, [action]]) => [name, action])),
);

globalThis.kept = undefined;
globalThis.gc();
globalThis.gc();
const before = process.memoryUsage();
const { elements } = readPly(bytes);
const after = process.memoryUsage();
const columnBytes = [
  ...Object.values(elements.vertex),
  ...Object.values(elements.face.vertex_indices),
].reduce((total, column) => total + column.byteLength, 0);
const memory =
  (after.heapUsed + after.arrayBuffers - before.heapUsed - before.arrayBuffers + bytes.length) /
  (columnBytes + bytes.length);
console.log(JSON.stringify({ title: `PLY, ${process.argv[2]}`, read, memory }));
