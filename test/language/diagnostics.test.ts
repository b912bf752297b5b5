import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { compile, formatDiagnostic } from "../../src/index.js";
import { bytes, load } from "../support/modules.js";

describe("each bad spec gets exactly the messages beside it", () => {
  for (const file of readdirSync("test/language/bad").filter((name) => name.endsWith(".fmt"))) {
    it(file, async () => {
      const { code, diagnostics } = await compile(
        readFileSync(`test/language/bad/${file}`, "utf8"),
        { fileName: file },
      );
      expect(code).toBeUndefined();
      expect(diagnostics.filter(({ hint }) => !hint)).toEqual([]);
      await expect(
        diagnostics.map((diagnostic) => `${formatDiagnostic(diagnostic)}\n`).join("\n"),
      ).toMatchFileSnapshot(`bad/${file.replace(".fmt", ".txt")}`);
    });
  }
});

it("escapes control characters in the line that it shows", async () => {
  const { diagnostics } = await compile("struct A { a: \x1b[2Ju8 }");
  expect(formatDiagnostic(diagnostics[0])).toContain("a: \\u001b[2Ju8");
});

describe("imports", () => {
  const files = {
    "specs/shared/geometry.fmt":
      'endian big\nimport { Unit } from "../unit.fmt"\nstruct Vector { x: u16  unit: Unit }\ntype Pair = u16[2]',
    "specs/unit.fmt": "enum Unit: u8 { metre = 1 }",
    "specs/a.fmt": 'import { B } from "./b.fmt"\nstruct A { b: B }',
    "specs/b.fmt": 'import { A } from "./a.fmt"\nstruct B { n: u8 }',
  };
  const options = { fileName: "specs/main.fmt", readImport: (path) => files[path] };

  it("keep their own byte order, and come into a module that stands alone", async () => {
    const module = await load(
      'endian little\nimport { Vector, Pair } from "./shared/geometry.fmt"\nstruct Root { v: Vector  p: Pair  n: u16 }',
      options,
    );
    expect(module.readRoot(bytes("0001 01 00020003 0400"))).toEqual({
      v: { x: 1, unit: "metre" },
      p: [2, 3],
      n: 4,
    });
    expect(module.readVector).toBeUndefined();
  });

  it("may not form a cycle", async () => {
    const { diagnostics } = await compile(files["specs/a.fmt"], {
      ...options,
      fileName: "specs/a.fmt",
    });
    expect(diagnostics).toMatchObject([
      {
        file: "specs/b.fmt",
        line: 1,
        message: "these imports form a cycle: specs/a.fmt -> specs/b.fmt -> specs/a.fmt",
      },
    ]);
  });
});

describe("extreme specs are refused", () => {
  const chain = (count, line) =>
    Array.from({ length: count }, (_, index) => line(index)).join("\n");
  it.each([
    ["parentheses", `struct A { let a = ${"(".repeat(50_000)}1${")".repeat(50_000)} }`, /nests/],
    ["operators", `struct A { n: u8  let a = n${" + n".repeat(50_000)} }`, /nests/],
    ["blocks", `struct A { n: bool ${"if n { ".repeat(5000)}${"}".repeat(5000)} }`, /nests/],
    ["arrays", `struct A { a: u8${"[1]".repeat(5000)} }`, /nests/],
    ["digits", `struct A { let a = ${"9".repeat(100_000)} }`, /digits/],
    ["shifts", "struct A { let a = 1 << 1000000000000 }", /never fits/],
    [
      "squares",
      `struct A { a0: u8\n${chain(60, (i) => `let a${i + 1} = a${i} * a${i}`)} }`,
      /bits/,
    ],
    ["padding", "struct A { pad 1 << 60 }", /from 0 to/],
    [
      "aliases that double",
      `struct A { a: T30(1) }\ntype T0(n: u8) = u8\n${chain(30, (i) => `type T${i + 1}(n: u8) = match n { 0 => T${i}(n)  _ => T${i}(n) }`)}`,
      /expands/,
    ],
    [
      "arguments that double",
      `struct A { n: u8  a: T30(n) }\ntype T0(n: u8) = u8[n]\n${chain(30, (i) => `type T${i + 1}(n: u8) = T${i}(n & n)`)}`,
      /expands/,
    ],
  ])("%s", async (_name, spec, message) => {
    expect((await compile(spec)).diagnostics[0].message).toMatch(message);
  });

  it("but a long chain of structs is not", async () => {
    const { analyse } = await import("../../src/analyse.js");
    expect(
      analyse(
        "a.fmt",
        `${chain(3000, (i) => `struct S${i} { n: u8  inner: S${i + 1} }`)}\nstruct S3000 { n: u8 }`,
      ).plan.entries[0].fixedBits,
    ).toBe(3001 * 8);
  });
});

it("asks for a byte order where a type of `std` is used", async () => {
  const { diagnostics } = await compile('import { F80 } from "std"\nstruct A { a: F80 }', {
    fileName: "a.fmt",
  });
  expect(diagnostics.map(({ file, line, column }) => [file, line, column])).toEqual([
    ["a.fmt", 2, 15],
  ]);
});
