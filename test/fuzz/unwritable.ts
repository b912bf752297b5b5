// The values that a reader gives and a writer may refuse, each with its reason.

function nodesOf(node, seen = new Set()) {
  if (typeof node !== "object" || seen.has(node)) return seen;
  seen.add(node);
  for (const child of Object.values(node)) nodesOf(child, seen);
  return seen;
}

export const has = (spec, test) => [...nodesOf(spec.root)].some(test);

/** Whether the error is about a field that passes `test`. */
function isAbout(error, spec, test) {
  const name = error.path.split(".").at(-1);
  return has(spec, (node) => node.name === name && test(node));
}

/** A checksum is worked out before placed data is laid over the padding that it covers. */
export function isSumOverPadding(error, spec) {
  return (
    error.message.includes("would not be read back") &&
    has(spec, (node) => node.offset && node.kind === "placed") &&
    isAbout(error, spec, ({ role }) => role === "checksum")
  );
}

/** A `let` looked ahead at what the value does not keep, such as padding or the spelling of a number. */
export function isLookAheadChanged(error, spec) {
  return (
    error.message.includes("read back as") && isAbout(error, spec, ({ kind }) => kind === "peek")
  );
}

/**
 * A damaged offset led into bytes that the writer tidies, such as a `bool` above 1, so that the two
 * no longer agree. A container has no such bytes.
 */
function isOverTidiedBytes(error, spec) {
  const isContainer = "givesWay" in spec.root;
  return !isContainer && error.message.includes("overlaps other bytes");
}

/** A damaged offset led into the links of a chain, whose own offsets change when that data is packed. */
function isOverLinks(error, spec) {
  const name = /^\w+/.exec(error.path)?.[0];
  return (
    error.message.includes("overlaps other bytes") &&
    has(spec, (node) => node.kind === "chain" && node.name === name)
  );
}

/** A varint with needless bytes is written shorter, which leaves data at a fixed offset beyond an open end. */
function isPastShortenedEnd(error, spec, input) {
  return (
    error.message.includes("placed after the last member") &&
    error.offset < input.length &&
    has(spec, ({ kind }) => kind === "varint")
  );
}

/** A block of a `try` failed on what the value does not keep, and fits the zeros that take its place. */
function isEarlierBlockFitting(error, spec) {
  const name = error.path.split(".").at(-1);
  const declares = (block) => block.some((member) => member.name === name);
  return (
    error.message.includes("is given as absent, but would be read back") &&
    has(spec, ({ kind, blocks }) => kind === "try" && blocks.slice(0, -1).some(declares))
  );
}

export function isUnwritable(error, spec, input) {
  return [
    isSumOverPadding,
    isLookAheadChanged,
    isOverTidiedBytes,
    isOverLinks,
    isPastShortenedEnd,
    isEarlierBlockFitting,
  ].some((applies) => applies(error, spec, input));
}
