// Changes one leaf of a value, as a user might, often to something that cannot be stored.

const NUMBERS = [0, 1, -1, 0.26, 99, 100, 256, -129, 65536, 1e10, 1e300, 1e-300, NaN, Infinity];

function paths(value, path = []) {
  if (typeof value !== "object") return [path];
  return Object.keys(value).flatMap((key) => paths(value[key], [...path, key]));
}

function changed(leaf, random) {
  if (typeof leaf === "boolean") return !leaf;
  if (typeof leaf === "string") return leaf + random.pick([..."a *\0é€\u{1f600}\ud800"]);
  if (typeof leaf === "bigint") return random.pick([leaf + 1n, -leaf, leaf * 256n]);
  return random.pick([leaf + 1, -leaf, random.pick(NUMBERS), random.pick(NUMBERS)]);
}

/** Edits `value` in place, and says what it did. */
export function edit(value, random) {
  const all = paths(value);
  if (all.length === 0) return "nothing";
  const path = random.pick(all);
  const parent = path.slice(0, -1).reduce((part, key) => part[key], value);
  parent[path.at(-1)] = changed(parent[path.at(-1)], random);
  return `${path.join(".")} = ${JSON.stringify(String(parent[path.at(-1)]))}`;
}
