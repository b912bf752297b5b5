import { deepStrictEqual } from "node:assert";
import { PLYLoader } from "three/addons/loaders/PLYLoader.js";
import { expect, it } from "vitest";
import { readHeaderAt, readPly, writePly } from "../../generated/ply.js";
import { fixture, itEachReal } from "../support/files.js";
import { failure, spelled, sum, text } from "../support/modules.js";

const ENCODINGS = ["ascii", "binary_little_endian", "binary_big_endian"];
const MESH = {
  vertex: {
    x: Float32Array.of(0.1, 1, -3.5, 1e10),
    y: Float64Array.of(0.25, -2.5, 1e-30, 4),
    red: Uint8Array.of(255, 0, 7, 128),
  },
  face: {
    vertex_indices: {
      offsets: Uint32Array.of(0, 3, 7),
      values: Int32Array.of(0, 1, 2, 0, 1, 2, 3),
    },
  },
};
const encoded = (ply, encoding) => writePly({ ...ply, header: { ...ply.header, encoding } });
const latin1 = (data) => Buffer.from(data).toString("latin1");
const ascii = (declarations, body) =>
  text(`ply\nformat ascii 1.0\n${declarations}\nend_header\n${body}`);

it.each([
  ["ascii.ply", 0],
  ["little.ply", 1],
  ["big.ply", 2],
])("reads %s, and writes it from another encoding", (name, index) => {
  const { header, elements } = readPly(fixture(name));
  expect(elements).toEqual(MESH);
  expect(Object.getPrototypeOf(elements)).toBe(null);
  expect(header.elements[1]).toStrictEqual({
    name: "face",
    count: 2,
    properties: [{ countType: "uchar", type: "int", name: "vertex_indices" }],
  });
  expect(latin1(encoded(readPly(fixture("big.ply")), ENCODINGS[index]))).toBe(
    latin1(fixture(name)),
  );
});

it("reads the header alone, and skips columns", () => {
  const data = fixture("little.ply");
  expect(readHeaderAt(data, 0).end).toBe(latin1(data).indexOf("end_header\n") + 11);
  for (const name of ["little.ply", "ascii.ply"]) {
    expect(
      readPly(fixture(name), { skip: ["vertex.y", "red", "vertex_indices", "face.x"] }).elements,
    ).toEqual({ vertex: { x: MESH.vertex.x }, face: {} });
  }
});

it("keeps every note where it stood, in any encoding", () => {
  const header =
    "ply\ncomment first\nformat ascii 1.0\ncomment caf\xe9\nCreated by an exporter\nelement e 0\nobj_info \xe6\xa8\xa1\nproperty int a\ncomment\nend_header\n";
  const ply = readPly(text(header));
  expect(ply.header.notes).toEqual([
    { keyword: "comment", text: "caf\udce9" },
    { text: "Created by an exporter" },
  ]);
  expect(ply.header.elements[0].notes).toEqual([{ keyword: "obj_info", text: "模" }]);
  expect(latin1(writePly(ply))).toBe(header);
});

it("reads past a byte-order mark, and writes it back unless told not to", () => {
  const plain = fixture("ascii.ply");
  const marked = Uint8Array.from([0xef, 0xbb, 0xbf, ...plain]);
  const mesh = readPly(marked);
  expect(mesh.elements).toEqual(readPly(plain).elements);
  expect(writePly(mesh)).toEqual(marked);
  mesh.header.hasByteOrderMark = false;
  expect(writePly(mesh)).toEqual(Uint8Array.from(plain));
});

it.each(["\n", "\r\n", "\r"])("takes %j as a line end, and white space after the body", (end) => {
  const start = (encoding) =>
    [
      "ply",
      `format ${encoding} 1.0`,
      "",
      "element\tv 1",
      "property short x",
      "end_header",
      "",
    ].join(end);
  expect([...readPly(text(`${start("binary_little_endian")}\n\x01${end} `)).elements.v.x]).toEqual([
    266,
  ]);
  expect([...readPly(text(`${start("ascii")}${end}\t266 ${end}${end}`)).elements.v.x]).toEqual([
    266,
  ]);
});

it("reads the spellings of numbers that exporters use", () => {
  const { x } = readPly(
    ascii(
      "element v 10\nproperty double x",
      "1e3 -2.5E-1 +.5 5. NaN -inf Infinity -1.#IND -0 0.1234567890123456789",
    ),
  ).elements.v;
  expect([...x]).toEqual([
    1000,
    -0.25,
    0.5,
    5,
    NaN,
    -Infinity,
    Infinity,
    NaN,
    -0,
    0.12345678901234568,
  ]);
});

it("takes any names, and elements without properties", () => {
  const ply = readPly(
    ascii(
      "element empty 4000000000\nelement __proto__ 1\nproperty list double uint8 constructor",
      "2 7 8",
    ),
  );
  expect(spelled(ply.elements.__proto__.constructor)).toEqual({ offsets: [0, 2], values: [7, 8] });
  for (const encoding of ENCODINGS)
    expect(readPly(encoded(ply, encoding)).header.elements.map(({ count }) => count)).toEqual([
      4000000000, 1,
    ]);
});

it.each([
  ["element v 2\nproperty int a\nproperty uchar b", "1 2\n3 256", "range", "elements.v.b[1]"],
  ["element v 2\nproperty int a", "1 1.5", "range", "elements.v.a[1]"],
  ["element v 1\nproperty float a", "1e39", "range", "elements.v.a[0]"],
  ["element v 1\nproperty float a", "1,5", "trailing", ""],
  ["element v 2\nproperty float a", "1 2x", "mismatch", "elements.v.a[1]"],
  [
    "element v 4000000000\nproperty float a\nproperty float b",
    "1 2 3",
    "truncated",
    "elements.v.b[1]",
  ],
  ["element v 1\nproperty list uint int a", "4000000000 1", "truncated", "elements.v.a[0]"],
  ["element v 1\nproperty int a\nproperty int a", "1 2", "mismatch", "elements.v"],
  ["element v 1\nproperty quad a", "1", "mismatch", "header.elements[0].properties[0].type"],
])("%j with %j is %s at %s", (declarations, body, code, path) => {
  expect(failure(() => readPly(ascii(declarations, body)))).toMatchObject({ code, path });
});

it("names the row where a binary body ends", () => {
  const data = fixture("little.ply");
  expect(failure(() => readPly(data.subarray(0, -1))).path).toBe("elements.face.vertex_indices[1]");
  expect(failure(() => readPly(data.subarray(0, -33))).path).toBe("elements.vertex.y[3]");
});

function fromScratch(changes = {}) {
  const floats = ["x", "y", "z"].map((name) => ({ name, type: "float" }));
  const elements = [
    { name: "vertex", properties: floats },
    { name: "face", properties: [{ name: "vertex_indices", type: "int", countType: "uchar" }] },
  ];
  return {
    header: { encoding: "ascii", elements, ...changes.header },
    elements: {
      vertex: { x: [0, 1 / 3, 16777216], y: [0.1, 1e-40, 2], z: [-0, 5, 6], ...changes.vertex },
      face: { vertex_indices: changes.faces ?? [[0, 1, 2]] },
    },
  };
}

it("writes from plain arrays, with the counts filled in and the shortest digits", () => {
  expect(latin1(writePly(fromScratch())).replace(/property.*\n/g, "")).toBe(
    "ply\nformat ascii 1.0\nelement vertex 3\nelement face 1\nend_header\n0 0.1 -0\n0.33333334 1e-40 5\n16777216 2 6\n3 0 1 2\n",
  );
});

it.each(ENCODINGS)("three.js reads what is written as %s", (encoding) => {
  const { attributes, index } = new PLYLoader().parse(encoded(fromScratch(), encoding).buffer);
  expect([attributes.position.array, [...index.array]]).toEqual([
    Float32Array.of(0, 0.1, -0, 1 / 3, 1e-40, 5, 16777216, 2, 6),
    [0, 1, 2],
  ]);
});

it.each([
  [{ vertex: { y: [1] } }, "range", "elements.vertex.y"],
  [{ vertex: { y: undefined } }, "type", "elements.vertex.y"],
  [{ vertex: { w: [1, 2, 3] } }, "mismatch", "elements.vertex"],
  [{ vertex: { z: [1, 2, "3"] } }, "type", "elements.vertex.z[2]"],
  [{ faces: [[0], [1, 0.5]] }, "range", "elements.face.vertex_indices[1][1]"],
  [{ faces: [Array(256).fill(0)] }, "range", "elements.face.vertex_indices[0]"],
  [{ faces: { offsets: [0, 4], values: [1] } }, "range", "elements.face.vertex_indices.offsets"],
  [{ header: { notes: [{ keyword: "comment", text: "a\nb" }] } }, "range", "header.notes[0].text"],
  [{ header: { notes: [{ text: "element hidden 1" }] } }, "mismatch", "header.notes[0]"],
  [
    { header: { elements: [{ name: "two words", properties: [] }] } },
    "range",
    "header.elements[0].name",
  ],
])("refuses to write %j", (changes, code, path) => {
  expect(failure(() => writePly(fromScratch(changes)))).toMatchObject({ code, path });
});

itEachReal("ply", ({ data, expected }) => {
  const ply = readPly(data);
  const { header, elements } = ply;
  const notes = [
    header.leadingNotes,
    header.notes,
    ...header.elements.flatMap((element) =>
      [element, ...element.properties].map((each) => each.notes),
    ),
  ].flat();
  const noted = (keyword) =>
    notes.filter((note) => note?.keyword === keyword).map((note) => note.text);
  const described = header.elements.map(({ name, count, properties }) => ({
    name,
    count,
    properties: properties.map(({ name: property, type, countType }) => {
      const column = elements[name][property];
      return {
        name: property,
        type,
        sum: spelled(sum(countType ? column.values : column)),
        ...(countType && { countType, items: column.values.length }),
      };
    }),
  }));
  expect(expected).toMatchObject({
    format: header.encoding,
    headerBytes: readHeaderAt(data, 0).end,
    comments: noted("comment"),
    objInfo: noted("obj_info"),
    elements: described,
  });
  for (const encoding of ENCODINGS) {
    const again = readPly(encoded(ply, encoding));
    expect(again.header).toEqual({ ...header, encoding });
    deepStrictEqual(again.elements, elements);
  }
});

it.each(ENCODINGS)("holds 64-bit integers and half floats as %s", (encoding) => {
  const properties = ["int64 a", "uint64 b", "half c", "float16 d", "list uint64 int64 e"];
  const ply = readPly(
    ascii(
      ["element v 1", ...properties].join("\nproperty "),
      "-9223372036854775808 18446744073709551615 1.5 -0.25 1 7\n",
    ),
  );
  expect(readPly(encoded(ply, encoding)).elements.v).toEqual({
    a: BigInt64Array.of(-(2n ** 63n)),
    b: BigUint64Array.of(2n ** 64n - 1n),
    c: Float32Array.of(1.5),
    d: Float32Array.of(-0.25),
    e: { offsets: Uint32Array.of(0, 1), values: BigInt64Array.of(7n) },
  });
});

it("reads NaN and infinity as C libraries print them", () => {
  const read = (token) => readPly(ascii("element v 2\nproperty float x", `${token}\n2\n`));
  const nans = ["-nan(ind)", "nan(snan)", "NaN(0x7fc00000)", "nan()", "NaNQ", "-1.#IND00e+000"];
  for (const token of nans) expect(read(token).elements.v.x).toEqual(Float32Array.of(NaN, 2));
  expect(read("-1.#INF00e+000").elements.v.x[0]).toBe(-Infinity);
  expect(failure(() => read("nan(ind")).code).toBe("mismatch");
});
