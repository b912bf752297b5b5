import { describe, expect, it } from "vitest";
import { formatting } from "../../src/editor/features/format.js";
import { hoverAt } from "../../src/editor/features/hover.js";
import { offsetHints } from "../../src/editor/features/offsets.js";
import { outlineOf } from "../../src/editor/features/symbols.js";
import * as shape from "../../src/editor/protocol/shapes.js";
import { edited, Source } from "../../src/editor/source.js";
import { open, SHIPPED } from "./project.js";

const SPEC = `endian big
const LIMIT = 255
/// A reading.
struct Sensor {
  hex"AA 55"
  /// How it measures.
  mode: u3
  channel: u13
  role: Role
  count: u8
  samples: i16[count]
  if mode > 1 { stamp: u64 }
  body: match role { writer => Point  _ => points: Point[2] }
  let total = count + LIMIT
}
struct Point { x: u8 }
enum Role: u8 { writer = 16  editor  .. }
`;

describe("hover", () => {
  // prettier-ignore
  it.each([
    ["mode >", { signature: "mode: u3", doc: "How it measures.", typescript: "mode: number", facts: ["offset 2 (0x02), size 3 bits, bits 7 to 5"] }],
    ["channel", { facts: ["offset 2 (0x02), size 13 bits, bits 4 to 0 of byte +1"] }],
    ["samples", { typescript: "samples: Int16Array", facts: ["offset 6 (0x06), size varies"] }],
    ["stamp", { typescript: "stamp?: bigint", facts: ["offset samples+0, size 8 bytes"] }],
    ["body", { typescript: 'body: SensorBody\n\ntype SensorBody =\n  | { kind: "Point"; value: Point }\n  | { kind: "points"; value: Point[] }' }],
    ["total", { signature: "let total = count + LIMIT", typescript: "total: number", facts: [] }],
    ["Point ", { typescript: "interface Point {\n  x: number;\n}", facts: ["1 byte, big-endian"] }],
    ["Sensor", { doc: "A reading.", facts: ["at least 7 bytes, big-endian"] }],
    ["Role", { typescript: 'type Role = "writer" | "editor" | number;' }],
    ["editor", { typescript: '"editor"', facts: ["value 17 (0x11)"] }],
    ["LIMIT\n}", { signature: "const LIMIT = 255", facts: ["value 255 (0xFF)"] }],
    ["i16", { typescript: "number", facts: ["size 2 bytes, from -32768 to 32767"] }],
  ])("on %j", (word, expected) => {
    expect(hoverAt(open(SPEC).spec, SPEC.indexOf(word))).toMatchObject(expected);
  });

  it("tells of a field in another file, and of std", () => {
    const main =
      'import { P } from "./p.fmt"\nimport { Bcd8 } from "std"\nstruct A { p: P  a: Bcd8[p.y] }';
    const { spec } = open({ "main.fmt": main, "p.fmt": "struct P { x: u8\n y: u8 /// Down.\n}" });
    expect(hoverAt(spec, main.indexOf("y]"))).toMatchObject({
      doc: "Down.",
      facts: ["offset 1 (0x01), size 1 byte"],
    });
    expect(hoverAt(spec, main.indexOf("Bcd8[")).doc).toMatch(/^Two decimal digits/);
    expect(hoverAt(spec, main.indexOf("struct"))).toBeUndefined();
  });

  it("keeps backticks of a spec inside the fence", () => {
    const { spec, offset } = open('const ¦A = "```"');
    expect(shape.hover(spec.source, hoverAt(spec, offset)).contents.value).toMatch(
      /^````fmt\nconst A = "```"\n````/,
    );
  });
});

describe("offsets", () => {
  // `expected` is the spec, with each hint in `«»` at its place.
  it.each([
    'endian little struct A { "AB"«@ 0» a: u3«@ 2, bits 0 to 2» b: u5«@ 2, bits 3 to 7» s: cstring«@ 3» pad 2«@ s+0» c: u16«@ s+2» let d = c }',
    "endian big aligned struct A { a: u8«@ 0» b: u32«@ 4» }",
    "struct A { t: u8«@ 0» m: match t {«@ 1»\n1 => u8\n_ => cstring\n}\nz: u8«@ m+0» far: u8 at 9«@ 9» { a: u8«@ t * 2» b: u8«@ (t * 2)+1» } at t * 2 y: u8«@ m+1» }",
    "struct A { a: u8«@ 0» b: Nope«@ 1» c: u8«@ b+0» }\nstruct Unused { a: u8«@ 0» b: u8«@ 1» }",
    "struct A { bitorder msb a: B«@ 0» bitorder lsb b: B«@ 1» }\nstruct B { x: u1«@ 0, bit 7 or 0, bit 0» y: u7«@ 0, bits 6 to 0 or 0, bits 1 to 7» }",
    "struct A { f: bool«@ 0» endian f ? little : big a: u4«@ 1» b: u4«@ 1, after 4 bits» }",
    "text struct A { a: u8 newline }",
  ])("%j", (expected) => {
    const { spec } = open(expected.replace(/«.*?»/g, ""));
    const { source } = spec;
    const edits = offsetHints(spec).map(({ offset, label }) => ({
      source,
      start: offset,
      end: offset,
      text: `«${label}»`,
    }));
    expect(edited(source, edits)).toBe(expected);
  });
});

it("outlines declarations with their members, also around an error", () => {
  const flat = ({ name, kind, detail, children }) =>
    [`${kind} ${name}${detail ? ` (${detail})` : ""}`, ...children.map(flat)].join(", ");
  const { spec } = open(
    "endian big\nstruct A { a: u8[2]\n b: ]\n if true { local c = 1 } }\nenum E: u8 { x = 1 .. }\nfn f() = 1\ntype T =",
  );
  expect(outlineOf(spec).map(flat)).toEqual([
    "struct A, field a (u8[2]), field b, local c (1)",
    "enum E (u8), item x (1)",
    "fn f",
    "broken T",
  ]);
});

describe("formatting", () => {
  it("restores a shipped spec, wherever it is untidy", () => {
    const tidy = SHIPPED["wav.fmt"];
    expect(formatting(open(tidy).spec)).toEqual([]);
    for (const text of [
      ` ${tidy}`,
      tidy.trimEnd(),
      `${tidy}\n\n`,
      tidy.replaceAll("\n  ", "\n\t"),
      tidy.replace("\n\n", "\n\n\n"),
    ]) {
      const { spec } = open(text);
      expect(edited(spec.source, formatting(spec))).toBe(tidy);
    }
  });

  it("keeps the line ends, and leaves text that does not parse", () => {
    const [edit] = formatting(open("struct A { a:u8 }\r\n").spec);
    expect(shape.textEdit(edit).newText).toBe("struct A {\r\n  a: u8\r\n}");
    expect(formatting(open("struct A { a:u8[ }").spec)).toEqual([]);
  });
});

it("counts positions in UTF-16, after any characters and line ends", () => {
  const source = new Source("a.fmt", "\ufeff/*😀é*/ a\r\n\u2028\u0085\t𝒳 b\rc\n\r\nd");
  const expected = { a: [0, 9], b: [1, 6], c: [2, 0], d: [4, 0] };
  for (const [letter, [line, character]] of Object.entries(expected)) {
    expect(source.positionAt(source.text.indexOf(letter))).toEqual({ line, character });
    expect(source.text[source.offsetAt({ line, character })]).toBe(letter);
  }
  expect(source.offsetAt({ line: 2, character: 99 })).toBe(source.text.indexOf("c") + 1);
  expect(source.offsetAt({ line: 99, character: 0 })).toBe(source.text.length);
  expect(source.offsetAt({ line: 0, character: 0 })).toBe(0);
});
