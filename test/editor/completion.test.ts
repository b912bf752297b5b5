import { describe, expect, it } from "vitest";
import { KEYWORDS } from "../../grammars/tokens.js";
import { BUILTIN_FUNCTIONS } from "../../src/check/expressions/builtins.js";
import { completionAt } from "../../src/editor/features/completion.js";
import { problemsIn } from "../../src/editor/features/diagnostics.js";
import { SETTINGS } from "../../src/editor/names/built-in.js";
import { open } from "./project.js";

const inStruct = (line) => `endian big
const N = 3
struct Root(wide: bool) {
  /// Who wrote it.
  role: Role
  head: Head
  heads: Head[2]
  body: match role { writer => Head  editor => note: cstring }
  ${line}
  tail: u8
}
struct Head { size: u8  flags: u8  local hidden = 1 }
struct Row(role: Role) { a: u8 }
enum Role: u8 { writer  editor }
`;

function completion(files) {
  const { spec, offset } = open(files);
  return completionAt(spec, offset);
}
const names = (files) => completion(files).suggestions.map(({ name }) => name);

describe("in a half-typed line", () => {
  // prettier-ignore
  it.each([
    ["x: u8[head.¦", "size flags"],
    ["x: u8[head.s¦]", "size flags"],
    ["x: u8 = max(heads[0].¦", "size flags"],
    ["let x = wide ? head.¦", "size flags"],
    ["let x = sum(h.¦ for h in heads)", "size flags"],
    ["x: Head[until it.¦", "size flags"],
    ["x: Head where it.¦", "size flags"],
    ["x: u8 as it + head.¦", "size flags"],
    ["x: match (head.¦", "size flags"],
    ["if wide { a: u8[head.¦ }", "size flags"],
    ["if role == Role.¦", "writer editor"],
    ['if role == "¦" {}', "writer editor"],
    ["let x = body.¦", "kind Head note"],
    ['if body.kind == "n¦" {}', "Head note"],
    ["x: u8 as it ¦", "back"],
    ["x: u8 for e ¦", "in"],
    ["x: bytes[..] via ¦", "slip cobs hdlc xor trim"],
  ])("%s offers just %s", (line, expected) => {
    expect(names(inStruct(line)).join(" ")).toBe(expected);
  });

  // prettier-ignore
  it.each([
    ["x: ¦", "u8 u16le f32 cstring Head Role match lazy", "role N within len f8"],
    ["x: u8[¦", "role wide N u16 len until remaining", "x tail hidden within whole"],
    ["x: u8 = ¦", "tail role crc32 whole", "u8 Head"],
    ["x: u8 ¦", "within where default scale at", "role u8 struct"],
    ["¦", "if let local pad endian", "within struct else true u8"],
    ["if wide { a: u8 }\n  ¦", "else if", "within"],
    ["if wide { a: u8 } else { b: u8[¦", "role", "a b"],
    ["if wide { a: u8 }\n  b: u8[¦", "a", "b"],
    ["x: (u8[¦]) for e in heads", "e", "it"],
    ["x: string(¦", "latin1 shiftjis", "u8"],
    ["x: match role {\n writer => ¦", "u8 Head refuse", "role"],
    ["if ¦", BUILTIN_FUNCTIONS.join(" "), "u8 let"],
  ])("%s offers %s", (line, wanted, unwanted) => {
    const offered = names(inStruct(line));
    expect(wanted.split(" ").filter((name) => !offered.includes(name))).toEqual([]);
    expect(unwanted.split(" ").filter((name) => offered.includes(name))).toEqual([]);
  });

  it.each([
    ["x: match role { ¦", "writer"],
    ["x: match role {\n writer => u8\n ¦\n}", "writer"],
    ["x: Role = ¦", "writer"],
    ["x: Row(¦", "writer"],
    ["if role == ¦", "Role.writer"],
  ])("%s leads with %s", (line, first) => {
    expect(names(inStruct(line))[0]).toBe(first);
  });

  it.each(["// head.¦", "/* ¦ */", "# ¦", '"RI¦FF"', "x: u8[1¦", "let ¦"])(
    "%s offers nothing",
    (line) => {
      expect(names(inStruct(line))).toEqual([]);
    },
  );
});

it("offers declarations at the top, and works in a file that stops short", () => {
  expect(names("¦")).toEqual(expect.arrayContaining(["struct", "enum", "import", "endian"]));
  expect(names("struct A {}\nextern ¦")).toEqual(["codec", "fn"]);
  expect(names("struct A {\n  size: u8\n  data: bytes[¦")[0]).toBe("size");
  expect(names("struct A(n: ¦")).toContain("u32");
});

it("offers what a file has yet to import", () => {
  const shared = "struct Point { x: u8 }\nstruct Line { a: Point }";
  expect(names({ "a.fmt": 'import { Point, ¦ } from "./b.fmt"', "b.fmt": shared })).toEqual([
    "Line",
  ]);
  expect(names('import { ¦ } from "std"')).toContain("Bcd8");
});

it("replaces the whole word, and tells what each name is", () => {
  const text = inStruct("x: u8[ro¦xy]");
  const { start, end, suggestions } = completion(text);
  expect(text.replace("¦", "").slice(start, end)).toBe("roxy");
  expect(suggestions).toContainEqual({
    name: "role",
    kind: "field",
    detail: "role: Role",
    doc: "Who wrote it.",
  });
  expect(suggestions.find(({ name }) => name === "slice").detail).toBe("slice(data, from, to)");
});

it("offers every keyword somewhere", () => {
  // prettier-ignore
  const lines = [
    "x: ¦", "x: u8 ¦", "x: u8[¦", "x: u8[2] ¦", "x: u8 within ¦", "x: u8 within 2 ¦", "x: u8 at 2 ¦", "x: u8 = 1 ¦",
    "x: u8 scale 2 ¦", "x: u8 as it ¦", "x: u8 via slip ¦", "x: u8 for e ¦", "x: u8 for e in heads ¦", "if wide {} ¦",
  ];
  const offered = [...lines.map(inStruct), "¦", "extern ¦", "import { A } ¦"].flatMap(names);
  expect(KEYWORDS.filter((word) => !offered.includes(word))).toEqual([]);
});

it("offers only settings that the checker takes", () => {
  for (const setting of ["endian", "bitorder"])
    for (const { name } of SETTINGS[setting])
      expect(problemsIn(open(`${setting} ${name}\nstruct A { a: u8 }`).spec)).toEqual([]);
});

it("is quick after a long chain of operators", () => {
  expect(names(inStruct(`x: u8 = ${"1 + ".repeat(60)}1 ¦`))).toContain("unchecked");
});
