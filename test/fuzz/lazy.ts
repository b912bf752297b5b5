// Opening a file gives what reading it gives, whichever members are lazy and however bytes come.
import { deepStrictEqual, equal, ok } from "node:assert";
import { analyse, lazyEverywhere } from "../../src/analyse.js";
import { Report } from "../../src/diagnostics/report.js";
import { emit } from "../../src/emit/index.js";
import { parse } from "../../src/syntax/parse.js";
import { evaluate, hex } from "../support/modules.js";
import { outcome } from "./calls.js";

/** The offsets in a spec at which `lazy` may stand: before a field's or an arm's type, or a group. */
function placesIn(node, places = []) {
  if (typeof node !== "object" || !node) return places;
  if (node.kind === "group") places.push(node.span.start);
  if (node.kind === "field" || ("patterns" in node && node.type))
    if (!["refusal", "empty"].includes(node.type.kind)) places.push(node.type.span.start);
  for (const [key, part] of Object.entries(node)) if (key !== "span") placesIn(part, places);
  return places;
}

/** `source` with `lazy` at about half of the places where the compiler takes it. */
export function withLazyMarks(source, shared, random) {
  let places = placesIn(parse("spec.fmt", source, new Report()).declarations)
    .map((place) => source.slice(0, place).replace(/\(+$/, "").length)
    .filter(() => random.chance(2))
    .sort((a, b) => a - b);
  for (;;) {
    const marked = places.reduceRight(
      (text, at) => `${text.slice(0, at)}lazy ${text.slice(at)}`,
      source,
    );
    const refused = analyse("spec.fmt", marked, { load: () => shared }).diagnostics.map(
      ({ line, column }) =>
        marked.split("\n", line - 1).join("\n").length + column - (line > 1 ? 0 : 1),
    );
    const kept = places.filter((at, index) => !refused.includes(at + 5 * index));
    if (kept.length === places.length) return marked;
    places = kept;
  }
}

/** Has the samples, which are short, span many pages and outgrow the cache. */
export function withTinyPages(code) {
  if (!code.includes("class Pages")) return code;
  const tiny = code
    .replace("PAGE_BYTES = 4096", "PAGE_BYTES = 2")
    .replace(/RUN_BYTES = .*/, "RUN_BYTES = 4;");
  ok(tiny.includes("PAGE_BYTES = 2") && tiny.includes("RUN_BYTES = 4"));
  return tiny;
}

/** The module by which `fmtc dump` reads a large file. */
export function lazyEverywhereModule(main, shared, traced) {
  const { plan } = analyse("spec.fmt", main, { load: () => shared });
  return evaluate(withTinyPages(emit(lazyEverywhere(plan, traced)).join("\n")));
}

const isLazy = (value) => typeof value?.load === "function";

/** All of a lazy member, in one of the ways that it offers. `waits`: only those that give promises. */
async function whole(member, waits, random) {
  const value = waits ? await member.load() : member.get();
  if (!("at" in member) || random.chance(2)) return value;
  const [from, to] = [0, 0].map(() => random.below(2 * value.length + 3) - value.length - 1);
  deepStrictEqual(
    waits ? await member.load(from, to) : member.slice(from, to),
    value.slice(from, to),
  );
  const items = [];
  if (waits) for await (const item of member) items.push(item);
  else items.push(...member);
  deepStrictEqual(items, [...value]);
  if (!waits) deepStrictEqual([member.length, member.at(from)], [value.length, value.at(from)]);
  return value;
}

async function plain(value, waits, random) {
  if (isLazy(value)) {
    // A part first, which has to find its way alone. Its failure is the whole's too.
    if (value.slice && random.chance(2)) await value.load(random.below(4), -1).catch(() => {});
    return whole(value, waits, random);
  }
  if (typeof value !== "object" || ArrayBuffer.isView(value)) return value;
  const copy = Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value));
  for (const [key, part] of Object.entries(value)) {
    const read = await plain(part, waits, random);
    if (read !== undefined) copy[key] = read;
  }
  return copy;
}

const described = ({ name, code, path, offset, message }) => ({
  name,
  code,
  path,
  offset,
  message,
});

export async function checkOpening(module, opener, bytes, options, random, counts) {
  const expected = outcome(() => module.readRoot(bytes, options));
  if (expected.error?.code === "limit") return;
  const read = (offset, length) => bytes.slice(offset, offset + length);
  const size = bytes.length;
  const [open, source, waits] = random.pick([
    [opener.openRoot, bytes, false],
    [opener.openRoot, { size, read }, false],
    [opener.loadRoot, { size, read }, random.chance(2)],
    [opener.loadRoot, { size, read: async (...range) => read(...range) }, true],
  ]);
  let actual;
  try {
    actual = { value: await plain(await open(source, options), waits, random) };
  } catch (error) {
    if (error.name !== "FormatError") throw error;
    actual = { error };
  }
  const what = `${open.name} of ${hex(bytes)}`;
  equal(!actual.error, !expected.error, `${what}: ${actual.error ?? `not ${expected.error}`}`);
  counts.opened++;
  if (!expected.error) {
    deepStrictEqual(actual.value, expected.value, `${what} differs`);
    if (opener !== module || random.chance(2)) return;
    const [lazily, plainly] = [opener.openRoot(bytes, options), expected.value].map((value) =>
      outcome(() => hex(module.writeRoot(value, options))),
    );
    return deepStrictEqual(lazily, plainly, `${what} is written otherwise`);
  }
  // Of several faults, opening meets those outside lazy members first. A single one is the same.
  const [mine, theirs] = [actual.error, expected.error].map(described);
  if (mine.path === theirs.path && mine.code === theirs.code)
    deepStrictEqual(mine, theirs, `${what}: ${mine.message} is not ${theirs.message}`);
}
