import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { analyse } from "../../src/analyse.js";
import { problemsIn } from "../../src/editor/features/diagnostics.js";
import { fixesIn } from "../../src/editor/features/fixes.js";
import { applied, open, shown } from "./project.js";

const BAD = readdirSync("test/language/bad").filter((name) => name.endsWith(".fmt"));
const ALL = { start: 0, end: Infinity };

it.each(BAD)(
  "%s has the errors that the compiler reports, and each fix removes its own",
  (name) => {
    const text = readFileSync(`test/language/bad/${name}`, "utf8");
    const { spec } = open(text);
    const { diagnostics, warnings } = analyse("/p/main.fmt", text);
    expect(
      problemsIn(spec).map(({ message, hint, start }) => [
        message,
        hint,
        spec.source.positionAt(start),
      ]),
    ).toEqual(
      [...diagnostics, ...warnings].map(({ message, hint, line, column }) => [
        message,
        hint,
        { line: line - 1, character: column - 1 },
      ]),
    );
    for (const { problem, edits, title } of fixesIn(spec, ALL)) {
      const count = (each) =>
        problemsIn(each).filter(({ message }) => message === problem.message).length;
      expect(count(open(applied(edits)).spec), title).toBeLessThan(count(spec));
    }
  },
);

const struct = (members) => `struct A {\n  ${members}\n}\n`;

// prettier-ignore
it.each([
  ["size: u8  a: bytes[sise]", ["size: u8  a: bytes[size]"]],
  ["uint8_t size;", ["size: u8;"]],
  ["a: char[8]", ["a: string[8]", "a: cstring within 8"]],
  ["a: u8[]", ["a: u8[4]", "a: u8[u16]", "a: u8[..]"]],
  ["a: bytes[2]  b: u8[a.length]", ["a: bytes[2]  b: u8[len(a)]"]],
  ["n: u8  if n { a: u8 }", ["n: u8  if n != 0 { a: u8 }"]],
  ["a: u8[3\n  b: u8", ["a: u8[3]\n  b: u8"]],
  ["a: u8[3  b: u8", ["a: u8[3]  b: u8"]],
  ["“RIFF”", ['"RIFF"']],
  ['"RIFF', ['"RIFF"']],
  ["a: u8 # note", ["a: u8 // note"]],
  ["a: u8@", ["a: u8"]],
  ["a: u8 = sum(whole) & 255", ["a: u8 = sum(whole) & 255 unchecked"]],
  ["bitorder msb\n  a: u3\n  /// Doc.\n  b: bytes[1]", ["_: u5", "align 1"].map((fix) => `bitorder msb\n  a: u3\n  ${fix}\n  /// Doc.\n  b: bytes[1]`)],
  ["bitorder msb\n  a: u3 /// Doc.", ["_: u5", "align 1"].map((fix) => `bitorder msb\n  a: u3 /// Doc.\n  ${fix}`)],
  ["r: u8  let v = r / 4 * 1.5", ["r: u8  let v = r / 4.0 * 1.5", "r: u8  let v = floor(r / 4) * 1.5"]],
  ["a: u8  b: match a { 9..=1 => u8 }", []],
])("mends %j", (members, expected) => {
  const fixes = fixesIn(open(struct(members)).spec, ALL);
  expect(fixes.map(({ edits }) => applied(edits)["main.fmt"])).toEqual(expected.map(struct));
});

// prettier-ignore
it.each([
  ["/// Doc.\nstruct A { a: Bcd8 }", 'import { Bcd8 } from "std"\n\n/// Doc.\nstruct A { a: Bcd8 }'],
  ['import { F80 } from "std"\nstruct A { a: Bcd8 }', 'import { F80, Bcd8 } from "std"\nstruct A { a: Bcd8 }'],
  ["// Head.\nstruct A { a: u16 }", "// Head.\nendian big\n\nstruct A { a: u16 }"],
  ["endian big // Why.\nstruct A { a: u8 via zlib }", "endian big // Why.\nextern codec zlib\nstruct A { a: u8 via zlib }"],
  ["struct A { a: Thing }", "struct A { a: Thing }\n\nstruct Thing {}"],
  ["struct A {\n  a: u8\nstruct B {}", "struct A {\n  a: u8\n}\nstruct B {}"],
  ["struct A { a: E }\nenum E { x }", "struct A { a: E }\nenum E: u8 { x }"],
  ["struct A { a: class }\nstruct class {}", "struct A { a: ClassData }\nstruct ClassData {}"],
  ['struct A { e: E where e == "redd" }\nenum E: u8 { red }', 'struct A { e: E where e == "red" }\nenum E: u8 { red }'],
  ["struct A { n: u8  b: B(n) within n }\nstruct B(n: u8) { x: u8[n] }", "struct A { n: u8 given  b: B(n) within n }\nstruct B(n: u8) { x: u8[n] }"],
])("mends %j whole", (text, expected) => {
  expect(fixesIn(open(text).spec, ALL).map(({ edits }) => applied(edits)["main.fmt"])).toContain(expected);
  expect(problemsIn(open(expected).spec)).toEqual([]);
});

it("offers only the fixes at the cursor", () => {
  const { spec, offset } = open(struct("a: uint8_t\n  b: ¦int8_t"));
  expect(fixesIn(spec, { start: offset, end: offset }).map(({ title }) => title)).toEqual([
    "Write `i8`",
  ]);
});

it("shows an error of an imported file at the import that leads there, until it is mended", () => {
  const { spec, workspace, texts } = open({
    "a.fmt": 'import { Bcd8 } from "std"\nimport { B } from "./b.fmt"\nstruct A { b: B }',
    "b.fmt": 'import { C } from "./sub/c.fmt"\nstruct B { c: C }',
    "sub/c.fmt": "\nstruct C { x: Nope }",
  });
  const [problem, ...others] = problemsIn(spec);
  expect(others).toEqual([]);
  expect(problem.message).toBe("in c.fmt:2: unknown type `Nope`");
  expect(shown({ ...problem, source: spec.source })).toBe('a.fmt: import { B } from «"./b.fmt"»');
  expect(shown(problem.origin)).toBe("c.fmt: struct C { x: «Nope» }");
  expect(workspace.spec("/p/a.fmt")).toBe(spec);
  texts.set("/p/sub/c.fmt", "struct C { x: u8 }");
  expect(problemsIn(workspace.spec("/p/a.fmt"))).toEqual([]);
});

it("accepts what cannot be written only when asked to", () => {
  const text = "struct A { a: u8 = b  b: u8 = a }";
  expect(problemsIn(open(text).spec)).not.toEqual([]);
  expect(problemsIn(open(text, true).spec)).toEqual([]);
});
