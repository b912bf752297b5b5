import { describe, expect, it } from "vitest";
import {
  createRowDecoder,
  readErg,
  readFortranErg,
  readHeaderAt,
  writeErg,
  writeFortranErg,
} from "../../generated/erg.js";
import { readNpy, writeNpy } from "../../generated/npy.js";
import { fixture, itEachReal } from "../support/files.js";
import { bytes, decodeAll, failure, hex, spelled, sum, tally } from "../support/modules.js";
import { quantitiesOf } from "../support/shipped.js";

/** The recipe of docs/formats.md. */
function columnsOf(infoText, data) {
  const lines = infoText.matchAll(/^[ \t]*(File\.[\w.]+)[ \t]*=(.*)/gm);
  const info = new Map([...lines].map(([, key, value]) => [key, value.trim()]));
  const quantities = [];
  for (let n = 1; info.has(`File.At.${n}.Type`); n++) {
    const [name, type] = [info.get(`File.At.${n}.Name`), info.get(`File.At.${n}.Type`)];
    quantities.push({ name: name && name !== "$none$" ? name : `$none$${n}`, type });
  }

  const byteOrder = info.get("File.ByteOrder") === "BigEndian" ? "big" : "little";
  const { columns } =
    info.get("File.Format") === "FORTRAN_Binary_Data"
      ? readFortranErg(data, { quantities, byteOrder })
      : readErg(data, { quantities });
  return columns;
}

describe("erg", () => {
  const quantities = quantitiesOf(Buffer.from(fixture("run.erg.info")).toString());

  it.each(["run.erg", "big.erg"])(
    "%s gives one typed array for each quantity, or a row at a time",
    (name) => {
      const data = fixture(name);
      expect(readErg(data, { quantities }).columns).toEqual({
        Time: Float64Array.of(0, 0.25, 0.5),
        "Car.v": Float32Array.of(0, 1.5, 3),
        Gear: Int8Array.of(-1, 0, 1),
        $none$: new Uint32Array(3),
      });
      const { value: header, end } = readHeaderAt(data, 0);
      expect(
        decodeAll(createRowDecoder({ header, quantities }), data.subarray(end), 5).map(
          ({ values }) => values["Car.v"],
        ),
      ).toEqual([0, 1.5, 3]);
    },
  );

  it("refuses a cut row, quantities that outgrow the record, and wrong parameters", () => {
    const data = fixture("run.erg");
    expect(failure(() => readErg(data.subarray(0, -5), { quantities }))).toMatchObject({
      code: "truncated",
      path: 'columns["Car.v"][2]',
    });
    expect(
      failure(() => readErg(data, { quantities: [...quantities, { name: "more", type: "Int" }] }))
        .code,
    ).toBe("truncated");
    expect(failure(() => readErg(data, { quantities: [{ name: "Time" }] }))).toMatchObject({
      code: "type",
      path: "quantities[0].type",
    });
  });

  const fortranInfo = (order) =>
    [
      "#INFOFILE1.1 - Do not remove this line!",
      "File.Format =\tFORTRAN_Binary_Data",
      `File.ByteOrder =\t${order}`,
      "File.Comment =",
      ...["Time", "Car.v"].flatMap((name, index) => [
        `File.At.${index + 1}.Name =\t${name}`,
        `File.At.${index + 1}.Type =\tFloat `,
      ]),
    ].join("\r\n");
  const FORTRAN_ROWS = "08000000 00000000 0000c03f 08000000 08000000 0000803e 00004040 08000000";

  it("the recipe reads both kinds of result, with tabs, CR LF and repeated padding", () => {
    const info = Buffer.from(fixture("run.erg.info")).toString().replaceAll("= ", "=\t");
    const padded = `${info.replace("3 Bytes", "1 Bytes")}File.At.5.Name = $none$\nFile.At.5.Type = 2 Bytes`;
    for (const each of [info, padded])
      expect(columnsOf(each, fixture("run.erg"))["Car.v"]).toEqual(Float32Array.of(0, 1.5, 3));
    const columns = { Time: Float32Array.of(0, 0.25), "Car.v": Float32Array.of(1.5, 3) };
    const swapped = Buffer.from(bytes(FORTRAN_ROWS)).swap32();
    expect(columnsOf(fortranInfo("LittleEndian"), bytes(FORTRAN_ROWS))).toMatchObject(columns);
    expect(columnsOf(fortranInfo("BigEndian"), swapped)).toMatchObject(columns);
  });

  it("writes Fortran rows back, and refuses markers that do not fit the quantities", () => {
    const floats = ["a", "b"].map((name) => ({ name, type: "Float" }));
    const args = { quantities: floats, byteOrder: "little" };
    const result = readFortranErg(bytes(FORTRAN_ROWS), args);
    expect(hex(writeFortranErg(result, args))).toBe(hex(bytes(FORTRAN_ROWS)));
    result.columns.$end$[1] = 4;
    expect(failure(() => writeFortranErg(result, args)).message).toContain("markers");
    expect(
      failure(() => columnsOf(fortranInfo("BigEndian"), bytes(FORTRAN_ROWS))).message,
    ).toContain("markers");
  });

  itEachReal("erg", ({ data, expected }) => {
    const listed = quantitiesOf(Buffer.from(data).toString());
    expect(tally(listed.map(({ type }) => type))).toEqual(expected.channelsByType);
    const columns = Object.fromEntries(
      listed.map(({ name }, index) => [name, [index, -index || 0]]),
    );
    const written = writeErg(
      { header: { byteOrder: "little", recordSize: 120 }, columns },
      { quantities: listed },
    );
    expect([written.length, spelled(readErg(written, { quantities: listed }).columns)]).toEqual([
      16 + 2 * 120,
      columns,
    ]);
    const info = Buffer.from(data).toString("latin1");
    expect(Object.values(spelled(columnsOf(info, written)))).toEqual(Object.values(columns));
    const row = (index) => [
      bytes("78000000"),
      written.subarray(16 + index * 120).slice(0, 120),
      bytes("78000000"),
    ];
    const asFortran = info.replace("File.Format = erg", "File.Format =\tFORTRAN_Binary_Data");
    expect(spelled(columnsOf(asFortran, Buffer.concat([0, 1].flatMap(row))))).toMatchObject(
      spelled(columnsOf(info, written)),
    );
  });
});

describe("npy", () => {
  const made = JSON.parse(Buffer.from(fixture("tables.json")).toString());

  it.each([
    [
      "matrix.npy",
      { descr: ">f4", fortranOrder: true, shape: [2, 3] },
      Float32Array.of(0, 3, 1, 4, 2, 5),
    ],
    [
      "vector.npy",
      { descr: "<i8", fortranOrder: false, shape: [3] },
      BigInt64Array.of(1n, -2n, 2n ** 60n),
    ],
    ["scalar.npy", { descr: "<f2", fortranOrder: false, shape: [] }, Float32Array.of(1.5)],
  ])("reads %s, and writes it from scratch as NumPy does", (name, header, data) => {
    expect(readNpy(fixture(name))).toMatchObject({ header, data });
    expect(writeNpy({ header, data: [...data] })).toEqual(fixture(name));
  });

  it("reads records as columns, each in its own byte order", () => {
    expect(readNpy(fixture("records.npy")).columns).toEqual({
      id: Uint16Array.of(1, 2),
      weight: Float64Array.of(0.5, -0.25),
    });
  });

  it("refuses data that disagrees with the shape", () => {
    expect(
      failure(() => writeNpy({ header: { descr: "<f8", shape: [2, 2] }, data: [1] })),
    ).toMatchObject({ code: "range", path: "data" });
  });

  it.each([
    ["text", { strings: ["up", "d😀wn"] }],
    ["bigText", { strings: ["up"] }],
    ["byteText", { strings: ["aÿ", ""] }],
    ["void", { items: [bytes("0100")] }],
    ["complex", { data: Float32Array.of(1, 2, 3, -4) }],
    ["dates", { data: BigInt64Array.of(2n) }],
    ["spans", { data: BigInt64Array.of(5n) }],
    ["longDouble", { items: [] }],
    ["aligned", { columns: { f3: Int16Array.of(0), $0004: Uint8Array.of(0) } }],
    ["latin1", { columns: { µ: Uint8Array.of(1), "it's": Uint8Array.of(2) } }],
    ["utf8", { major: 3, columns: { 温: Uint8Array.of(1) } }],
    ["titled", { header: { fields: [{ title: "Title", name: "a" }] } }],
    ["wide", { headerLength: 502 }],
    [
      "mixed",
      {
        records: [
          {
            values: {
              name: { strings: ["ab"] },
              p: { data: Float32Array.of(1, 2) },
              inner: { records: [{ values: { z: { data: Float64Array.of(0, 1) } } }] },
            },
          },
        ],
      },
    ],
  ])("reads NumPy's %s, and writes the same bytes", (name, expected) => {
    const value = readNpy(bytes(made.npy[name]));
    expect(value).toMatchObject(expected);
    expect(hex(writeNpy(value))).toBe(made.npy[name]);
  });

  it("reads headers in other spellings, and writes them back", () => {
    for (const digits of made.spellings) {
      const value = readNpy(bytes(digits));
      for (const { data, columns } of [value, readNpy(writeNpy(value))])
        expect(data ?? columns.a).toEqual(Int16Array.of(1, -2));
    }
  });

  it("refuses an edit that another writer's spelling would hide", () => {
    const value = readNpy(bytes(made.spellings[0]));
    value.header.shape = [1, 2];
    expect(failure(() => writeNpy(value)).path).toBe("header.shape");
    delete value.header.entries;
    expect(readNpy(writeNpy(value)).header.shape).toEqual([1, 2]);
  });

  it("makes room for a header that grows", () => {
    const value = readNpy(fixture("records.npy"));
    value.header.fields.push({ name: "x".repeat(60), descr: "|u1" });
    value.columns["x".repeat(60)] = [1, 2];
    for (const headerLength of [118, undefined])
      expect(readNpy(writeNpy({ ...value, headerLength })).headerLength).toBe(182);
  });

  it("follows a new type, and refuses text that is too long for it", () => {
    const value = readNpy(bytes(made.npy.text));
    value.header.descr = "<U4";
    expect(readNpy(writeNpy(value)).strings).toEqual(value.strings);
    value.header.descr = "<U3";
    expect(failure(() => writeNpy(value)).path).toBe("strings[1]");
  });

  it("says that objects are pickled", () => {
    expect(failure(() => readNpy(bytes(made.npy.objects))).message).toContain("pickle");
  });

  itEachReal("npy", ({ data: bytes, expected }) => {
    const { major, minor, headerLength, header, data, columns } = readNpy(bytes);
    const descr = header.descr ?? header.fields.map((field) => [field.name, field.descr]);
    const total = data
      ? sum(data)
      : Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, sum(column)]));
    const first = data
      ? [...data.slice(0, 6)]
      : [Object.values(columns).map((column) => Number(column[0]))];
    expect(expected).toMatchObject({
      version: [major, minor],
      dataOffset: 10 + headerLength,
      descr,
      fortranOrder: header.fortranOrder,
      shape: header.shape,
      sum: total,
      firstValuesInFileOrder: first,
    });
  });
});
