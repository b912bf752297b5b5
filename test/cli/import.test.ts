import { appendFileSync } from "node:fs";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { analyse } from "../../src/analyse.js";
import { emit } from "../../src/emit/index.js";
import { specFromStruct } from "../../src/import/python-struct.js";
import { project } from "../support/command.js";
import { itWith } from "../support/files.js";
import { bytes, evaluate, hex } from "../support/modules.js";

// Bytes below 0x7c are never a NaN, and a first byte of 1 is a length that every Pascal string holds.
const PYTHON = `import json, struct, sys
def spell(value):
    return value.hex() if isinstance(value, bytes) else value if isinstance(value, (bool, float)) else str(value)
for line in sys.stdin:
    format = json.loads(line)
    data = bytes(1 if "p" in format else (i * 37 + 1) % 120 for i in range(struct.calcsize(format)))
    values = struct.unpack(format, data)
    print(json.dumps([data.hex(), [spell(value) for value in values], struct.pack(format, *values).hex()]))`;

const item = (codes) =>
  fc
    .tuple(
      fc.constantFrom("", "", "0", "1", "3", "17"),
      fc.constantFrom(...codes),
      fc.constantFrom("", " "),
    )
    .map((parts) => parts.join("").replace(/^(0|1|)p/, "4p"));
const formatOf = (prefixes, codes) =>
  fc
    .tuple(fc.constantFrom(...prefixes), fc.array(item(codes), { maxLength: 6 }))
    .map(([prefix, items]) => prefix + items.join(""));
const isLinux64 = process.platform === "linux" && ["x64", "arm64"].includes(process.arch);

function leaves(spec, value) {
  return Object.entries(value).flatMap(([name, field]) => {
    const type = new RegExp(`${name}: (\\S+)`).exec(spec)[1];
    const items = typeof field === "object" && !/^bytes\[\w+\]$/.test(type) ? [...field] : [field];
    return items.map((each) =>
      type.startsWith("bytes") ? hex(each) : /^[ui]/.test(type) ? String(each) : each,
    );
  });
}

itWith("python3")("sizes, values and written bytes agree with Python's struct", () => {
  const native = isLinux64
    ? [
        "IQ",
        "@b3l?",
        "b0l",
        ...fc.sample(formatOf(["", "@"], "xcbB?hHiIlLqQnNefdspP"), { numRuns: 150, seed: 1 }),
      ]
    : [];
  const formats = [
    "=IQ",
    "!IHHHHI8s8s32x32xHIHHI8x",
    ...native,
    ...fc.sample(formatOf("=<>!", "xcbB?hHiIlLqQefdsp"), { numRuns: 150, seed: 2 }),
  ];
  const answers = execFileSync("python3", ["-c", PYTHON], {
    input: formats.map((format) => JSON.stringify(format)).join("\n"),
    encoding: "utf8",
  })
    .trim()
    .split("\n");
  expect(answers).toHaveLength(formats.length);
  // One module for all, which takes a fraction of the time of one for each.
  const specs = formats.map((format, index) => specFromStruct(format, `S${index}`, "linux64"));
  const all = specs.map(
    (_spec, index) =>
      `import { S${index} } from "./${index}.fmt"\nexport struct Root${index} { fields: S${index} }`,
  );
  const load = (path) => specs[parseInt(path)];
  const module = evaluate(emit(analyse("a.fmt", all.join("\n"), { load }).plan).join("\n"));
  for (const [index, format] of formats.entries()) {
    const [data, values, packed] = JSON.parse(answers[index]);
    const root = module[`readRoot${index}`](bytes(data));
    const written = module[`writeRoot${index}`](root);
    expect([format, leaves(specs[index], root.fields), hex(written)]).toEqual([
      format,
      values,
      packed,
    ]);
  }
});

it.each([
  ["linux64", 24],
  ["linux32", 16],
  ["arm32", 16],
  ["windows64", 16],
  ["windows32", 16],
])("`blq` on %s is %i bytes", (abi, size) => {
  expect(specFromStruct("blq", "Root", abi)).toContain(`: ${size} bytes.`);
  expect(specFromStruct("bq", "Root", abi).includes("pad 3")).toBe(abi === "linux32");
});

it("native mode follows a target's byte order and its int", () => {
  expect(specFromStruct("i", "Root", "mips32")).toMatch(/^endian big[^]*i32/);
  expect(specFromStruct("<i", "Root", "mips32")).toMatch(/^endian little/);
  expect(specFromStruct("bid", "Root", "avr")).toContain(": 7 bytes.");
});

it("imports a C header, or says where it cannot", () => {
  const header = '#include "id.h"\nstruct a { char c; id_t id; short list[N]; };\n';
  const { fmtc, read } = project({ "a.h": header, "inc/id.h": "typedef long id_t;" });
  const { out, err } = fmtc("import c a.h -I inc -D N=2 --abi arm32 --endian big --name Packet");
  expect(err).toBe("");
  expect(out).toMatch(/endian big[^]*struct Packet \{\n {2}c: u8\n {2}pad 3\n[^]*type id_t = i32/);
  expect(fmtc("fmt -", out).out).toBe(out);
  expect(fmtc("import c - -I inc", header)).toMatchObject({
    status: 1,
    out: "",
    err: expect.stringMatching(/^<stdin>:2:40: error: `N` is not defined\n/),
  });
  for (const flags of ["--type b", "--name class", "-I gone", "-D 1", "--out inc/id.h"])
    expect(fmtc(`import c a.h -I inc -D N=2 ${flags}`), flags).toMatchObject({
      status: 2,
      out: "",
    });
  expect(read("inc/id.h")).toBe("typedef long id_t;");
});

it("the notices cover the C parser", () => {
  const notices = readFileSync("dist/THIRD-PARTY-NOTICES.txt", "utf8");
  expect(notices.match(/^\S*tree-sitter\S*(?= .*\n=+\n\nThe MIT License)/gm)).toEqual([
    "tree-sitter-c",
    "web-tree-sitter",
  ]);
});

it("prints a formatted spec with its padding spelled out, or says what is wrong", () => {
  const { fmtc } = project();
  const { out } = fmtc("import struct IQ --name Pair");
  expect(out).toContain(
    "struct Pair {\n  field0: u32 // I at 0\n  pad 4 // aligns Q to 8\n  field1: u64 // Q at 8\n}",
  );
  expect(fmtc("fmt -", out).out).toBe(out);
  for (const format of ["<P", "3", "I<", "z", "2 h"])
    expect(fmtc(["import", "struct", format])).toMatchObject({
      status: 1,
      out: "",
      err: expect.stringMatching(/^error: [^\n]+\n$/),
    });
});

it("replaces a spec that has been edited only with --force", () => {
  const { fmtc, path, read } = project({
    "a.h": "struct a { char c; };",
    "a.ksy": "meta: {id: a}\nseq: [{id: x, type: u1}]",
  });
  for (const [command, spec] of [
    ["import c a.h -o c.fmt", "c.fmt"],
    ["import ksy a.ksy --out specs", "specs/a.fmt"],
  ]) {
    expect([fmtc(command).status, fmtc(command).status]).toEqual([0, 0]);
    const imported = read(spec);
    appendFileSync(path(spec), "// mine\n");
    expect(fmtc(command).err).toContain("--force replaces it");
    expect(read(spec)).toBe(`${imported}// mine\n`);
    expect([fmtc(`${command} --force`).status, read(spec)]).toEqual([0, imported]);
  }
});

it("is named where its notations are taken for specs", () => {
  const { fmtc } = project({ "a.h": "", "a.ksy": "", data: "" });
  expect(fmtc("build a.ksy").err).toContain("`fmtc import ksy a.ksy` makes a spec of it");
  expect(fmtc("dump a.h data").err).toContain("`fmtc import c a.h` makes a spec of it");
  expect(fmtc("dump data a.ksy").err).toContain("name the spec first");
});
