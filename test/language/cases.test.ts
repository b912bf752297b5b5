import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { analyse } from "../../src/analyse.js";
import { compile } from "../../src/index.js";
import { fromJson, jsonText } from "../../src/inspect/json.js";
import { bytes, codeOf, evaluate, failure, hex } from "../support/modules.js";
import { typeErrors } from "../support/typecheck.js";

function unaligned(data) {
  const buffer = new Uint8Array(data.length + 5).fill(0xee);
  buffer.set(data, 3);
  return buffer.subarray(3, 3 + data.length);
}

async function check(test, modules) {
  const spec = test.spec ?? readFileSync(`formats/${test.format}.fmt`, "utf8");
  if (test.diagnostic) {
    const [first] = (await compile(spec)).diagnostics;
    expect(first?.line).toBe(test.diagnostic.line);
    return expect(`${first.message} ${first.hint}`).toContain(test.diagnostic.mentions);
  }
  if (!modules.has(spec)) modules.set(spec, await codeOf(spec));
  const module = evaluate(modules.get(spec));
  const { declaration } = analyse("case.fmt", spec).plan.entries[0];
  const type = { kind: "struct", declaration };
  const capitalised = declaration.name.replace(/^./, (first) => first.toUpperCase());
  const [read, readAt, write, writeInto, sizeOf] = [
    "read?",
    "read?At",
    "write?",
    "write?Into",
    "sizeOf?",
  ].map((name) => module[name.replace("?", capitalised)]);

  if (test.write) {
    const value = fromJson(test.write, type);
    if (test.error) return expect(failure(() => write(value))).toMatchObject(test.error);
    expect(hex(write(value))).toBe(hex(bytes(test.written)));
    return expect(hex(write(read(bytes(test.written))))).toBe(hex(bytes(test.written)));
  }
  const input = bytes(test.hex);
  if (test.error) return expect(failure(() => read(input))).toMatchObject(test.error);
  const json = (value) => JSON.parse(jsonText({ value, type }));
  const essence = (value) =>
    test.samples ? json(value).data.samples : test.elements ? json(value).elements : json(value);
  const expected = test.value ?? test.samples ?? test.elements;
  for (const data of [input, unaligned(input), input.slice().buffer])
    expect(essence(read(data))).toEqual(expected);
  expect(essence(readAt(Uint8Array.of(1, 2, 3, ...input), 3).value)).toEqual(expected);

  const written = write(structuredClone(read(input)));
  if (test.written !== null) expect(hex(written)).toBe(hex(bytes(test.written ?? test.hex)));
  expect(essence(read(written))).toEqual(expected);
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
      expect(
        typeErrors(
          Object.fromEntries([...modules.values()].map((code, index) => [`case${index}.ts`, code])),
        ),
      ).toEqual([]);
    });
  });
}
