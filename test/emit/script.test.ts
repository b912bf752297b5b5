import { readFileSync } from "node:fs";
import { transformSync } from "esbuild";
import { expect, it } from "vitest";
import { CodePrinter } from "../../src/emit/code/print.js";
import { HELPERS } from "../../src/emit/module/helpers.js";
import { Linker } from "../../src/emit/module/linker.js";
import { scriptFrom } from "../../src/emit/script.js";
import { declarationsOf } from "../support/modules.js";

/** The script is, token for token, what another compiler makes of the declarations. */
function expectSameAsEsbuild(declarations) {
  const options = { minifyWhitespace: true, legalComments: "none" };
  const tsconfigRaw = { compilerOptions: { useDefineForClassFields: false } };
  const script = scriptFrom(declarations).replace(/^("use strict"|exports\.\w+ = \w+);$/gm, "");
  const source = declarations.join("\n").replace(/^export /gm, "");
  const lines = (text) =>
    transformSync(text, { ...options, loader: "ts", tsconfigRaw }).code.split(";");
  // First as JavaScript, which refuses any type that is left; then fields move as the source's do.
  expect(lines(transformSync(script, options).code)).toEqual(lines(source));
}

it("every helper loses its types and nothing else", () => {
  const linker = new Linker([...HELPERS.values()], { types: new Set(), values: new Set() }, true);
  const printer = new CodePrinter(linker);
  expectSameAsEsbuild(linker.helpers.map((each) => printer.expression(each.code(linker.reached))));
});

it.each(["ply", "midi"])("so does the module of %s", (name) =>
  expectSameAsEsbuild(declarationsOf(readFileSync(`formats/${name}.fmt`, "utf8"))),
);

it.each([
  "function f<T>(this: T, a?: number, ...b: T[]): a is 1 { let c!: T; return g<T>(a!, c)!; }",
  "const a = ((b + 1) /* as */ as unknown as (1 | 2)) * (c satisfies D), e = f<number>;",
  "const a = <T>(b: T, { c }: C = {}): { d: T } => ({ d: b }) as const;",
  "class A<T> extends B<T> implements C, D<T> { declare a: 1; b?: 2; private async *c() {} }",
  "function f(a: 1): 1;\nfunction f(a: number) { try {} catch (error: unknown) {} }",
  "declare const a: 1;",
])("and %s", (text) => expectSameAsEsbuild([text]));

it("a script is strict, gives the exported values, and holds no comment", () => {
  const script = scriptFrom([
    "/** </script> */\nexport interface A { a: 1 }",
    "/** </script> */\nexport const a = 1, b: string = '/* kept */'; // </script>",
    "export function self(this: unknown) { return this; }",
    "class Hidden { readonly c: number = 3; d?: 1; }",
    "export class Shown extends Hidden {}",
  ]);
  const exports = {};
  new Function("exports", script)(exports);
  const { a, b, self, Shown, ...rest } = exports;
  expect([a, b, self(), Object.entries(new Shown()), rest]).toEqual([
    1,
    "/* kept */",
    undefined,
    [["c", 3]],
    {},
  ]);
  expect(script).not.toContain("</script>");
});

it("TypeScript that is more than types is refused", () =>
  expect(() => scriptFrom(["enum A { b }"])).toThrow("TSEnumDeclaration"));
