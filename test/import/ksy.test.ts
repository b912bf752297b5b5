import { existsSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import { project } from "../support/command.js";
import { bytes, failure, spelled } from "../support/modules.js";
import { differences, kaitaiReader, leftOutOf } from "./ksy/kaitai.js";
import { translated, writeBackFault } from "./ksy/translate.js";

const sourceOf = (text) => ({ name: "root.ksy", text });
const HEAD = "meta: { id: root }\n";

describe("values", () => {
  for (const test of parse(readFileSync("test/import/ksy/cases.yaml", "utf8")))
    it(test.name, async () => {
      const source = sourceOf(
        JSON.stringify({ ...test.ksy, meta: { id: "root", ...test.ksy.meta } }),
      );
      const module = await translated(source);
      expect([...module.diagnostics, ...module.warnings, ...module.doubts]).toEqual([]);
      for (const line of test.lines ?? []) expect(module.spec).toContain(line);
      const data = bytes(test.hex);
      const value = module.read(data);
      expect(spelled(value)).toMatchObject(test.value);
      for (const name of test.absent ?? []) expect(value[name]).toBeUndefined();
      expect(writeBackFault(module, value, data)).toBeUndefined();

      const kaitai = await kaitaiReader(source);
      const type = { kind: "struct", declaration: module.root };
      // Kaitai's JavaScript gives `a_1` and `a1` one name.
      if (!test.isRenamed)
        expect(differences(value, type, kaitai(data), leftOutOf([source.text], [])).found).toEqual(
          [],
        );
      for (const digits of test.refuses ?? []) {
        expect(failure(() => module.read(bytes(digits))).code).toBe("mismatch");
        expect(() => kaitai(bytes(digits))).toThrow();
      }
    });

  it("derives sizes and tags when a value is written from nothing", async () => {
    const { write } = await translated(
      sourceOf(`${HEAD}seq:
  - { id: tag, type: u1 }
  - { id: len_body, type: u1 }
  - { id: body, size: len_body, type: { switch-on: tag, cases: { 7: note } } }
types:
  note: { seq: [{ id: text, type: strz, encoding: UTF-8 }] }`),
    );
    expect(write({ body: { kind: "Note", value: { text: "hi" } } })).toEqual(bytes("07 03 686900"));
  });
});

describe("diagnostics", () => {
  const marked = ({ line, column, length, sourceLine, message }) =>
    `${line} ${sourceLine.slice(column - 1, column - 1 + length)}: ${message}`;

  it.each([
    ["seq:\n  - id: a\n   type: u1", /^4 .*bad YAML/],
    ["seq: &a [*a]", /bad YAML: this nests too deeply/],
    ["seq: 3", /^2 3: expected a list/],
    ["seq: [{ id: a, tpye: u1 }]", /^2 tpye: unknown key/],
    ["seq: [{ id: Big, type: u1 }]", /^2 Big: `Big` is not a name/],
    ["seq: [{ id: a, type: point }]", /^2 point: unknown type/],
    ["seq: [{ id: a, type: u2 }]", /^2 u2: this needs a byte order/],
    ["seq: [{ id: a, type: str, size: 1 }]", /^2 a: text needs an `encoding`/],
    ["seq: [{ id: a }]", /^2 a: nothing says where this ends/],
    ["seq: [{ id: a, size: 1 + * 2 }]", /^2 \*: expected a value/],
    ["seq: [{ id: a, type: u1, enum: e }]", /^2 e: unknown enum/],
    ["seq: [{ id: a, size: 1 }, { id: a, size: 1 }]", /^2 a: `a` is declared twice/],
    ["seq: [{ id: a, size: b }, { id: b, type: u1 }]", /^2 b: cannot translate `a`.*before/],
    ["seq: [{ id: a, type: root }]", /always contains itself/],
    ["instances: { a: { value: 1 + nope } }", /^2 nope: `root` has no `nope`/],
  ])("%j", async (text, expected) => {
    const { spec, diagnostics } = await translated(sourceOf(HEAD + text));
    expect(spec).toBeUndefined();
    expect(diagnostics.map(marked)).toEqual([expect.stringMatching(expected)]);
  });

  it("leaves a comment and a warning for an instance that it cannot translate", async () => {
    const { spec, warnings, read } = await translated(
      sourceOf(`${HEAD}seq: [{ id: items, type: item, repeat: eos }]
types:
  item:
    seq: [{ id: link, type: u1 }]
    instances:
      other: { value: "_root.items[link].link" }
      here: { value: _io.pos }
      more: { value: other + 1 }
      fine: { value: link + 1 }`),
    );
    expect(warnings.map(({ line }) => line)).toEqual([7, 8, 9]);
    expect(spec.match(/\/\/ not translated: \w+/g)).toHaveLength(3);
    expect(read(bytes("04"))).toEqual({ items: [{ link: 4, fine: 5 }] });
  });

  it("keeps the text of a .ksy as text", async () => {
    const text = JSON.stringify('*/ x\rstruct B {}\u2028"\\\u001b');
    const { spec, read } = await translated(
      sourceOf(`meta: { id: root, title: ${text} }\ndoc: ${text}
instances: { a: { value: '"\\"\\n\\e\\\\"', doc: ${text} } }`),
    );
    expect(spec).not.toMatch(/[^\n -~]|^struct B/m);
    expect(read(bytes("")).a).toBe('"\n\u001b\\');
  });
});

describe("the command", () => {
  const FILES = {
    "specs/image/icon.ksy": `meta:
  id: icon
  title: Icon
  license: MIT
  endian: le
  imports: [/common/size]
doc: A small picture.
seq:
  - id: size
    type: size
  - id: pixel_data
    doc: Row by row.
    size: size.area
`,
    "specs/common/size.ksy": `meta: { id: size, license: CC0-1.0 }
seq: [{ id: width, type: u1 }, { id: height, type: u1 }]
instances: { area: { value: width * height } }
`,
    "bad.ksy": "meta: { id: bad, imports: [/common/size] }\n",
    "icon.bin": bytes("0201 aabb"),
  };

  it("prints a spec that stands alone", () => {
    expect(project(FILES).fmtc("import ksy specs/image/icon.ksy")).toMatchObject({
      status: 0,
      err: "",
      out: `/// Icon
///
/// Translated from icon.ksy. License: MIT.
/// With types from size.ksy. License: CC0-1.0.
endian little

/// A small picture.
struct Icon {
  size: Size
  /// Row by row.
  pixelData: bytes[size.area]
  gaps: unread
}

struct Size {
  width: u8
  height: u8

  let area = width * height
}
`,
    });
  });

  it("goes on after a failure with --out, and finds imports with --path", () => {
    const { fmtc, path } = project(FILES);
    const { status, err } = fmtc("import ksy bad.ksy missing.ksy specs/image/icon.ksy --out made");
    expect(status).toBe(1);
    expect(err).toMatch(/bad.ksy:1:28: error: cannot find[^]*does not exist[^]*2 of 3 specs/);
    expect(["bad", "icon"].map((name) => existsSync(path(`made/${name}.fmt`)))).toEqual([
      false,
      true,
    ]);
    expect(fmtc("import ksy bad.ksy --path specs").status).toBe(0);
    expect(fmtc("import ksy bad.ksy specs/image/icon.ksy").status).toBe(2);
  });

  it("takes a .ksy as the SPEC of other commands, and writes over none of its files", () => {
    const { fmtc, read } = project(FILES);
    const { out } = fmtc("dump specs/image/icon.ksy icon.bin --json");
    expect(JSON.parse(out)).toMatchObject({ size: { area: 2 }, pixelData: "aabb" });
    expect(fmtc("verify specs/image/icon.ksy icon.bin").status).toBe(0);
    expect(fmtc("encode specs/image/icon.ksy - -o specs/common/size.ksy", out).status).toBe(2);
    expect(read("specs/common/size.ksy")).toBe(FILES["specs/common/size.ksy"]);
  });
});
