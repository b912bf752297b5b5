// A writer that spares itself the reading back has to give just what one that never does would give.
import fc from "fast-check";
import { expect, it } from "vitest";
import { generate } from "../../src/compile.js";
import { evaluate, hex } from "../support/modules.js";
import { fuzzParameters } from "./parameters.js";
import { choices } from "./properties.js";

/** Three structs that look ahead in many ways, at numbers so small that any bytes often fit. */
function specThatLooksAhead({ below, chance, pick }) {
  let names = 0;
  const name = () => `f${names++}`;
  // prettier-ignore
  const test = () => pick([
    "remaining > 0", "remaining > 0", "remaining >= 2", "remaining == 0", `peek(u8) == ${below(3)}`,
    `peek(u8, ${below(3)}) < 1`, "peek(u16) > 1", 'next(hex"01")', '!next(hex"01 02")',
    "peek(u8, remaining - 1) == 1",
  ]);
  const condition = () => (chance(4) ? `${test()} ${pick(["&&", "||"])} ${test()}` : test());
  // prettier-ignore
  const type = (inner) => pick([
    "u8", "u8", "u8", "u16", "bytes[u8]", "bytes[..]", inner, inner, `${inner}[u8]`, `${inner}[2]`,
    `${inner}[..]`, `${inner}[..] within u8`, `${inner} within u8`, `${inner} within 3`,
    `${inner}[term hex"02"]`, `${inner}[u8] within vlq`, `${inner} via xor(1) within u8`,
  ]);
  const block = (inner, depth) => {
    const nested = () => `{ ${block(inner, depth + 1)} }`;
    const field = () => `${name()}: ${type(inner)}`;
    const other = () => pick(['hex"01"', "align 2", `let ${name()} = true`, `let ${name()} = 2`]);
    const branch = () => `if ${condition()} ${nested()} ${chance(3) ? `else ${nested()}` : ""}`;
    const attempt = () => `try ${nested()} else ${nested()}`;
    const window = () => `${nested()} within u8`;
    const kinds = [field, field, field, other];
    if (depth < 2) kinds.push(branch, branch, branch, attempt, window);
    return Array.from({ length: 1 + below(depth ? 2 : 3) }, () => pick(kinds)()).join("\n");
  };
  const structs = Object.entries({ Root: "Middle", Middle: "Inner", Inner: "u8" });
  return `endian big\n${structs.map(([own, inner]) => `struct ${own} { ${block(inner, 0)} }`).join("\n")}`;
}

/** `value` with some parts changed, dropped, or taken from `other`. */
function edited(value, other, random) {
  const { below, chance } = random;
  if (other !== undefined && chance(12)) return other;
  if (typeof value === "number") return chance(6) ? below(3) : value;
  if (typeof value === "boolean") return value !== chance(8);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    const items = Array.from(value, (item, index) => edited(item, other?.[index], random));
    return chance(3) ? [...items.slice(below(2)), ...items.slice(0, below(2))] : items;
  }
  const entries = Object.keys({ ...value, ...other }).flatMap((key) => {
    if (!(key in value)) return chance(4) ? [[key, other[key]]] : [];
    return chance(14) ? [] : [[key, edited(value[key], other?.[key], random)]];
  });
  return Object.fromEntries(entries);
}

const parameters = fuzzParameters(60);

it(`noting doubts misses nothing that reading back finds (seed ${parameters.seed})`, () => {
  const counts = { spared: 0, refused: 0 };
  for (const seed of fc.sample(fc.nat(), parameters)) {
    let state = seed;
    const random = choices(
      (count) => ((state = (Math.imul(state, 1103515245) + 12345) >>> 0) >>> 16) % count,
    );
    const spec = specThatLooksAhead(random);
    const code = generate(spec, {}).files?.[0].declarations.join("\n");
    if (!code?.includes("if (w.isInDoubt)")) continue;
    const mode = { isForced: false, wasInDoubt: false };
    const { readRoot, writeRoot } = evaluate(
      code.replaceAll("if (w.isInDoubt)", "if ((mode.wasInDoubt = w.isInDoubt) || mode.isForced)"),
      { mode },
    );
    const outcome = (action) => {
      try {
        return { value: action() };
      } catch (error) {
        if (error.name !== "FormatError") throw error;
        return { error: error.message };
      }
    };
    const values = Array.from({ length: 100 }, () => {
      const bytes = Uint8Array.from({ length: random.below(10) }, () => random.below(4));
      return outcome(() => readRoot(bytes, { trailing: "ignore" })).value ?? [];
    }).flat();
    for (let round = 0; round < 100 && values.length > 0; round++) {
      const value = edited(random.pick(values), random.pick(values), random);
      const [checked, actual] = [true, false].map((isForced) => {
        Object.assign(mode, { isForced, wasInDoubt: false });
        return outcome(() => hex(writeRoot(value)));
      });
      expect(actual, `${spec}\n${JSON.stringify(value)}`).toEqual(checked);
      if (actual.error ? mode.wasInDoubt : !mode.wasInDoubt)
        counts[actual.error ? "refused" : "spared"]++;
    }
  }
  expect(Math.min(counts.spared, counts.refused)).toBeGreaterThan(parameters.numRuns / 2);
});
