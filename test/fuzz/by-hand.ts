/** The value as a caller would write it by hand: plain arrays, and nothing that it can leave out. */
export function byHand(value, isNeedless) {
  if (typeof value !== "object") return value;
  if (Array.isArray(value) || ArrayBuffer.isView(value))
    return Array.from(value, (item) => byHand(item, isNeedless));
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, part]) =>
      isNeedless.get(key)?.(part) ? [] : [[key, byHand(part, isNeedless)]],
    ),
  );
}

/** For each field that is derived or has a default, whether a given value can be left out. */
export function omissions(node, names = new Map(), seen = new Set()) {
  if (typeof node !== "object" || seen.has(node)) return names;
  seen.add(node);
  // Only the unique names: the awkward ones are used again in other structs.
  const isDerived =
    node.kind === "let" ||
    (node.role && !["tag", "offsets", "pointer", "start"].includes(node.role));
  if (!node.isNeeded && (isDerived || node.fallback) && /^x\d/.test(node.name))
    names.set(node.name, (given) => isDerived || given === node.fallback);
  if (/^x\d/.test(node.flag)) names.set(node.flag, () => true);
  for (const child of Object.values(node)) omissions(child, names, seen);
  return names;
}
