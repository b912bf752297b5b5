import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { codecs, findTool, folderWith } from "../support/files.js";
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { analyse } from "../../src/analyse.js";
import { compile } from "../../src/index.js";
import { fromJson, jsonText } from "../../src/inspect/json.js";
import { bytes, declarationsOf, decodeAll, evaluate, failure, hex } from "../support/modules.js";
import { bulkTypeErrors, ownTypeErrors } from "../support/typecheck.js";

function unaligned(data) {
  const buffer = new Uint8Array(data.length + 5).fill(0xee);
  buffer.set(data, 3);
  return buffer.subarray(3, 3 + data.length);
}

/** `null` stands for what is absent. Bytes are spelled with two digits each. */
function expectPaths(value, paths) {
  for (const [path, expected] of Object.entries(paths))
    expect([
      path,
      path
        .split(".")
        .reduce(
          (part, step) =>
            step === "length" && typeof part === "string" ? part.length / 2 : part?.[step],
          value,
        ) ?? null,
    ]).toEqual([path, expected]);
}

const known = new Map();

/** Many cases share a spec, also from one file to the next. */
function compiled(spec) {
  if (!known.has(spec)) {
    const declarations = declarationsOf(spec);
    const { declaration } = analyse("case.fmt", spec).plan.entries[0];
    known.set(spec, { declarations, declaration, module: evaluate(declarations.join("\n")) });
  }
  return known.get(spec);
}

async function check(test, modules) {
  const spec = test.spec ?? readFileSync(`formats/${test.format}.fmt`, "utf8");
  if (test.diagnostic) {
    const [first] = (await compile(spec)).diagnostics;
    expect(first?.line).toBe(test.diagnostic.line);
    return expect(`${first.message} ${first.hint}`).toContain(test.diagnostic.mentions);
  }
  modules.set(spec, compiled(spec));
  const { module, declaration } = modules.get(spec);
  const type = { kind: "struct", declaration };
  const capitalised = declaration.name.replace(/^./, (first) => first.toUpperCase());
  const [readWith, readAtWith, write, writeInto, sizeOf] = [
    "read?",
    "read?At",
    "write?",
    "write?Into",
    "sizeOf?",
  ].map((name) => module[name.replace("?", capitalised)]);

  const options = { codecs, ...test.options };
  const read = (data) => readWith(data, options);
  const readAt = (data, offset) => readAtWith(data, offset, options);
  const json = (value) => JSON.parse(jsonText({ value, type }));
  /** What `value` is written as, or nothing if the case allows a refusal and there is one. */
  const tryWrite = (value) => {
    try {
      return write(value);
    } catch (error) {
      if (!test.orRefuse || error.name !== "FormatError") throw error;
    }
  };

  if (test.resync) {
    const name = Object.keys(module).find((key) => /^create.*Decoder$/.test(key));
    for (const size of [1, 100, 1e6])
      expectPaths(decodeAll(module[name]({ resync: true }), bytes(test.hex), size), test.expect);
    return;
  }

  if (test.readsBack) {
    const written = tryWrite(fromJson(test.write, type));
    return written
      ? expect(json(read(written))).toMatchObject(test.write)
      : expect(test.orRefuse).toBe(true);
  }

  if (test.edit) {
    const value = read(bytes(test.hex));
    new Function("v", test.edit)(value);
    if (test.error) return expect(failure(() => write(value))).toMatchObject(test.error);
    const written = tryWrite(value);
    if (!written) return expect(test.orRefuse).toBe(true);
    const [tool, ...flags] = test.judge?.split(" ") ?? [];
    if (tool && findTool(tool))
      execFileSync(tool, [...flags, join(folderWith({ edited: written }), "edited")]);
    return expectPaths(json(read(written)), test.expect);
  }

  if (test.write) {
    const value = fromJson(test.write, type);
    if (test.error) return expect(failure(() => write(value))).toMatchObject(test.error);
    expect(hex(write(value))).toBe(hex(bytes(test.written)));
    return expect(hex(write(read(bytes(test.written))))).toBe(hex(bytes(test.written)));
  }
  const input = bytes(test.hex);
  if (test.error) return expect(failure(() => read(input))).toMatchObject(test.error);
  const essence = (value) =>
    test.samples ? json(value).data.samples : test.elements ? json(value).elements : json(value);
  const expected = test.value ?? test.samples ?? test.elements;
  const expectValue = (value) =>
    expected
      ? expect(essence(value)).toEqual(expected)
      : expectPaths(json(value), test.expect ?? {});
  for (const data of [input, unaligned(input), input.slice().buffer]) expectValue(read(data));
  expectValue(readAt(Uint8Array.of(1, 2, 3, ...input), 3).value);

  const written = write(structuredClone(read(input)));
  if (test.written !== null) expect(hex(written)).toBe(hex(bytes(test.written ?? test.hex)));
  // What only the options let through is corrected.
  if (!test.options) expectValue(read(written));
  expect(sizeOf(read(input))).toBe(written.length);
  const target = new Uint8Array(written.length + 4).fill(0xee);
  expect(writeInto(read(input), target, 2)).toBe(written.length + 2);
  expect(hex(target)).toBe(`eeee${hex(written)}eeee`);
}

for (const file of readdirSync("test/cases")) {
  describe(file, () => {
    const modules = new Map();
    for (const test of JSON.parse(readFileSync(`test/cases/${file}`, "utf8")))
      it(test.name, () => check(test, modules));

    it("every module type-checks", () => {
      expect(modules.size).toBeGreaterThan(0);
      const files = [...modules.values()].map(({ declarations }, index) => [
        `case${index}.ts`,
        declarations,
      ]);
      expect(ownTypeErrors(Object.fromEntries(files), undefined, bulkTypeErrors)).toEqual([]);
    });
  });
}
