import { describe, expect, it } from "vitest";
import { definitionsAt, referencesAt } from "../../src/editor/features/navigation.js";
import { Refusal, rename, renameTarget } from "../../src/editor/features/rename.js";
import { changeOfMeaning } from "../../src/editor/features/same-meaning.js";
import { applied, open, SHIPPED, shown } from "./project.js";

function renamed(files, name) {
  const { spec, offset } = open(files);
  return applied(rename(spec, offset, name));
}

const PROJECT = {
  "top.fmt":
    'import { Line } from "./line.fmt"\nstruct Top { line: Line  a: u8[line.from.x]  x: u8 }',
  "line.fmt": 'import { Point } from "./sub/point.fmt"\nstruct Line { from: Point  b: u8[from.x] }',
  "sub/point.fmt": "struct Point { x: u8 }",
  "other.fmt": "struct Point { x: u8 }",
};
const at = (file, word) => ({ ...PROJECT, [file]: PROJECT[file].replace(word, `¦${word}`) });

describe("definition", () => {
  const found = (files) => {
    const { spec, offset } = open(files);
    return definitionsAt(spec, offset).map(shown);
  };

  it("crosses imports, also to a file that this one does not import", () => {
    expect(found(at("top.fmt", "x]"))).toEqual(["point.fmt: struct Point { «x»: u8 }"]);
    expect(found(at("line.fmt", "Point"))).toEqual(["point.fmt: struct «Point» { x: u8 }"]);
    expect(found(at("line.fmt", "sub/"))).toEqual(["point.fmt: «»struct Point { x: u8 }"]);
  });

  it("leads into std", () => {
    expect(found('import { Bcd8 } from "std"\nstruct A { a: ¦Bcd8 }')).toEqual([
      expect.stringMatching(/^std\.fmt: type «Bcd8» = /),
    ]);
  });

  it("gives each branch, and works past errors", () => {
    expect(
      found("struct A {\nf: Nope\nif f {\nn: u8\n} else {\nn: i8\n}\nb: u8[oops + ¦n] }"),
    ).toEqual(["main.fmt: «n»: u8", "main.fmt: «n»: i8"]);
  });

  it("knows every name in the shipped specs", () => {
    const { workspace } = open(SHIPPED);
    for (const name of Object.keys(SHIPPED)) {
      const spec = workspace.spec(`/p/${name}`);
      const known = new Set(
        spec.mentions().flatMap(({ definition, start }) => (definition ? start : [])),
      );
      const missed = spec
        .syntax()
        .tokens.filter(
          ({ tokenType, image, startOffset }) =>
            tokenType.name === "Identifier" && image !== "_" && !known.has(startOffset),
        );
      expect(missed.map(({ image, startLine }) => `${name}:${startLine} ${image}`)).toEqual([]);
    }
  });
});

it("references are found in every spec that leads to the declaration, and in no other", () => {
  const { spec, offset } = open(at("sub/point.fmt", "x:"));
  expect(referencesAt(spec, offset, false).map(shown)).toEqual([
    "line.fmt: struct Line { from: Point  b: u8[from.«x»] }",
    "top.fmt: struct Top { line: Line  a: u8[line.from.«x»]  x: u8 }",
  ]);
  expect(referencesAt(spec, offset)).toHaveLength(3);
});

describe("rename", () => {
  it("crosses imports", () => {
    expect(renamed(at("line.fmt", "Point"), "Spot")).toEqual({
      "line.fmt": PROJECT["line.fmt"].replaceAll("Point", "Spot"),
      "sub/point.fmt": "struct Spot { x: u8 }",
    });
    expect(Object.keys(renamed(at("top.fmt", "x]"), "y")).sort()).toEqual([
      "line.fmt",
      "sub/point.fmt",
      "top.fmt",
    ]);
  });

  // `@` marks each place that has to change. It is `old`, like some that must not.
  it.each([
    "struct A { @: u8  b: bytes[@]  c: u8 = sum(raw(@..b)) & 1  d: u8 = offsetof(@) }\nstruct B { old: u8 }",
    "struct A { a: u8 = @  @: u8 where @ > 0 } // old\nconst old = 1",
    "struct A { f: bool  if f { @: u8 } else { @: i8 }  let b = @ }",
    "struct A { b: B[2] }\nstruct B { @: u8  let d = previous.@ ?? latest(@) ?? 0 }",
    "struct A { b: B(previous.@ ?? 0)[until it.@ == 0] }\nstruct B(old2: u8) { @: u8 }",
    "struct A { old: u8[2]  b: (u8[@]) for @ in old  let c = sum(old2 for old2 in old) }",
    "type T(@: u8) = bytes[@]\nstruct A { old: u8  t: T(old) }",
    'const @ = "AB"\nstruct A { s: string[4] padded @  b: bytes[term @]  c: bytes[2] = @  if next(@) { d: u8 } }',
    "const @ = 2\nconst B = @ * 2\nfn f(old: u8) = old\nstruct A { a: u8[@]  align @ fill @ }\nenum E: u8 { x = @ }",
    "type @ = u8\nstruct A { a: bytes[@]  b: u8 within @  c: bytes[1] = bytesOf(@, 1) }",
    "fn @(n: u8) = n\nstruct A { old: u8  a: u8[@(old)] }",
    "extern codec @\nstruct A { old: u8[..] via @ within 2 }",
    "struct A { a: u8[..] via slip keep @ within 2  n: u8 = len(@) }",
    'enum E: u8 { @  b }\nstruct A { e: E default @  f: E = E.@  m: match e { @ => u8  _ => i8 }  r: R(@)  let x = e == "@"  s: string[3] = "old" }\nstruct R(e: E) {}',
    'struct A { t: u8  u: match t { 1 => @  2 => B }  if u.kind == "@" { a: u8[u.@.x] }  let k = match u.kind { "@" => 1  _ => 0 } }\nstruct @ { x: u8 }\nstruct B {}',
    'struct A { t: u8  u: match t { 1 | 3 => @: cstring  2 => B  4 => @: cstring }  let n = "@" != u.kind ? 0 : len(u.@)  old: u8 }\nstruct B {}',
  ])("%j, from each place", (marked) => {
    const pieces = marked.split("@");
    for (let index = 1; index < pieces.length; index++) {
      const text = `${pieces.slice(0, index).join("old")}o¦ld${pieces.slice(index).join("old")}`;
      expect(renamed(text, "fresh")).toEqual({ "main.fmt": pieces.join("fresh") });
    }
  });

  // prettier-ignore
  it.each([
    ["struct A { ¦a: u8  b: u8 }", "b", /declared twice/],
    ["struct ¦A {}\nstruct B {}", "BInput", /cannot be called/],
    ["struct A { b: ¦B }\nstruct B { x: u8 }", "u8", /built-in type/],
    ["struct A { f: bool  if f { ¦a: u8 } else { b: u8 } }", "b", /would stand for something else/],
    ["const N = 2\nstruct A { ¦a: u8  b: u8[N] }", "N", /would stand for something else/],
    ["struct A { ¦a: u8  b: bytes[u8] }", "u8", /would stand for something else/],
    ["struct A { ¦a: u8  b: bytes[remaining] }", "remaining", /would stand for something else/],
    ["struct A { ¦a: u8  b: u8 where it > 0 }", "it", /would stand for something else/],
    ["fn f(¦a: u8, d: bytes) = sum(a + b for b in d)", "b", /would stand for something else/],
    ["fn ¦f(d: bytes) = 1\nstruct A { d: bytes[2]  n: u8 = len(d) }", "len", /would stand for something else/],
    ["struct A { ¦a: bool  if a { b: u8 } }", "true", /something else/],
    ["struct A { ¦a: u8 }", "_", /something else/],
    ["enum E: u8 { ¦a  b }\nstruct A { e: E  m: match e { b => u8  a => i8 } }", "_", /something else/],
    ['struct A { t: u8  u: match t { 1 => ¦a: cstring  2 => B }  let k = u.kind == "b" }\nstruct B {}', "b", /something else/],
    ["struct A { t: u8  u: match t { 1 => ¦a: cstring  2 => b: cstring } }", "b", /something else/],
    ['struct A { t: u8  u: match t { 1 => ¦B  2 => cstring }  local k = u.kind  if k == "B" { a: u8 } }\nstruct B {}', "C", /as text, through `kind`/],
    ['const K = "B"\nstruct A { t: u8  u: match t { 1 => ¦B  2 => cstring }  if u.kind == K { a: u8 } }\nstruct B {}', "C", /as text, through `kind`/],
    ["text struct A { e: E }\nenum E: u8 { ¦a }", "b", /read as text/],
    ['struct A { es: E[2]  r: u8 for e in es by e  let x = r["a"] }\nenum E: u8 { ¦a }', "b", /keys of a record/],
    ["struct A { ¦n: u8\n  b: u8[n +\n}", "m", /an error may hide a use of it; mend line 2/],
    ['import { Bcd8 } from "std"\nstruct A { a: ¦Bcd8 }', "B", /declared in `std`/],
    ["struct A { a: ¦u8 }", "B", /part of the language/],
    ["struct A { a: ¦Nope }", "B", /no declaration/],
    ["struct A { ¦a: u8 }", "1é", /ASCII letters/],
    ["¦struct A { a: u8 }", "b", /no name here/],
    [{ "a.fmt": "struct ¦A {}", "b.fmt": 'import { A } from "./a.fmt"\nstruct B { a: A }' }, "B", /in b\.fmt, `B` is declared twice/],
    [{ "a.fmt": "struct ¦A {}", "b.fmt": 'import { A from "./a.fmt"\nstruct B { a: A }' }, "C", /in b\.fmt, an error may hide/],
    [{ "a.fmt": "enum E: u8 { ¦x }", "b.fmt": 'import { E } from "./a.fmt"\ntext struct B { e: E }' }, "y", /in b\.fmt, `E` is read as text/],
    [{ "a.fmt": 'import { ¦B } from "./node_modules/b.fmt"', "node_modules/b.fmt": "struct B {}" }, "C", /installed package/],
  ])("refuses %j to %s", (files, name, reason) => {
    expect(() => renamed(files, name)).toThrow(Refusal);
    expect(() => renamed(files, name)).toThrow(reason);
  });

  it("refuses std before a new name is asked for", () => {
    const { spec, offset } = open('import { ¦Bcd8 } from "std"');
    expect(() => renameTarget(spec, offset)).toThrow("`Bcd8` is declared in `std`");
  });

  it("goes on past an error that has nothing to do with the name", () => {
    expect(renamed("struct A { ¦a: u8  b: Nope[a] }", "count")).toEqual({
      "main.fmt": "struct A { count: u8  b: Nope[count] }",
    });
  });

  it("compares the models too, and not only the names", () => {
    const [one, other] = [1, 2].map((count) => open(`struct A { a: u8[${count}] }`).spec);
    expect(changeOfMeaning(one, other, [], ["a", "a"])).toBe("the spec would mean something else");
  });
});
