// Changes one part of a value, as a user might, often to something that no reader gives.

const NUMBERS = [0, 1, -1, 0.26, 99, 100, 256, -129, 65536, 1e10, 1e300, 1e-300, NaN, Infinity];

function paths(value, path = []) {
  if (typeof value !== "object") return [];
  // A long array would crowd out everything else.
  const keys = Object.keys(value).slice(Array.isArray(value) ? -3 : 0);
  return keys.flatMap((key) => [[...path, key], ...paths(value[key], [...path, key])]);
}

const partAt = (value, path) =>
  path.reduce(
    (part, key) => (typeof part === "object" && Object.hasOwn(part, key) ? part[key] : undefined),
    value,
  );

function changed(part, random) {
  if (typeof part === "boolean") return !part;
  if (typeof part === "string")
    return random.pick([part.slice(1), part + random.pick([..."aM1 *;\n\0é€\u{1f600}\ud800"])]);
  if (typeof part === "bigint") return random.pick([part + 1n, part - 1n, -part, part * 256n]);
  if (typeof part === "number")
    return random.pick([part + 1, part - 1, -part, random.pick(NUMBERS), random.pick(NUMBERS)]);
  if (Array.isArray(part))
    return random.pick([
      [],
      part.slice(1),
      part.slice(0, -1),
      part.toReversed(),
      [...part, structuredClone(part[0] ?? 0)],
    ]);
  const keys = Object.keys(part);
  const dropped = keys.length > 0 && random.pick(keys);
  return Object.fromEntries(Object.entries(part).filter(([key]) => key !== dropped));
}

/** Edits `holder.value` in place, and gives the path. Parts of `donor` add fields and swap arms. */
export function edit(holder, donor, random) {
  const fits = (path) => {
    const parent = partAt(holder, path.slice(0, -1));
    return (
      typeof parent === "object" && !(Array.isArray(parent) && !(path.at(-1) <= parent.length))
    );
  };
  const isGraft = random.chance(3);
  const all = isGraft ? paths(donor).filter(fits) : paths(holder);
  const added = all.filter((path) => partAt(holder, path) === undefined);
  const path = random.pick(added.length > 0 && random.chance(2) ? added : all);
  partAt(holder, path.slice(0, -1))[path.at(-1)] = isGraft
    ? partAt(donor, path)
    : changed(partAt(holder, path), random);
  return path.slice(1);
}

/** Makes a text or an array of numbers in `value` longer or shorter, unless its path `isRigid`. */
export function resize(value, isRigid, random) {
  const all = paths(value).filter((path) => {
    const part = partAt(value, path);
    const isNumbers = Array.isArray(part) && part.every((item) => typeof item === "number");
    return (isNumbers || typeof part === "string") && !isRigid(path);
  });
  if (all.length === 0) return;
  const path = random.pick(all);
  const [part, size] = [partAt(value, path), random.below(9)];
  partAt(value, path.slice(0, -1))[path.at(-1)] =
    typeof part === "string" ? "z".repeat(size) : Array(size).fill(random.pick([0, 9]));
}
