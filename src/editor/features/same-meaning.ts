// A rename is tried out, and the result is compared with the original.
import { nodesOf } from "../../layout/traverse.js";
import type { Value } from "../../model/model.js";
import { type Definition, isSame } from "../names/definitions.js";
import type { Mention } from "../names/mentions.js";
import type { Edit, Place, Source } from "../source.js";
import type { Spec } from "../spec.js";

type Names = [before: string, after: string];

function lineOf(source: Source, offset: number): string {
  return `line ${source.positionAt(offset).line + 1}`;
}

/** Why the letters of a name may matter in `spec`, in a way that no comparison would show. */
export function dependenceOnSpelling(definition: Definition, spec: Spec): string | undefined {
  const { name, kind } = definition;
  const [error] = spec.definitions().observed.hasErrors ? spec.checked().errors : [];
  if (
    error &&
    ((kind === "item" && spec.uses(definition.place!.source)) || hasStrayUse(name, spec))
  ) {
    const { source, start } = spec.placeOf(error.span);
    return `an error may hide a use of it; mend ${source === spec.source ? lineOf(source, start) : "the imported file"} first`;
  }
  const leak = spec
    .mentions()
    .find(({ leaks }) =>
      leaks?.some((arm) =>
        arm.place ? isSame(arm, definition) : arm.name === name && kind !== "field",
      ),
    );
  if (leak) return `${lineOf(spec.source, leak.start)} uses it as text, through \`kind\``;
  return kind === "item" ? useAsText(definition, spec) : undefined;
}

/** Whether the word is somewhere that the parser skipped, or the checker could not follow. */
function hasStrayUse(name: string, spec: Spec): boolean {
  const known = new Set(
    spec.mentions().flatMap(({ definition, start }) => (definition ? start : [])),
  );
  return spec
    .syntax()
    .tokens.some(({ image, startOffset }) =>
      image === name
        ? !known.has(startOffset)
        : image === `"${name}"` && !known.has(startOffset + 1),
    );
}

function useAsText({ owner }: Definition, spec: Spec): string | undefined {
  const definitions = spec.definitions();
  const own = definitions.of(owner!).name;
  const isOwn = (value: Value | undefined): boolean =>
    value?.kind === "enum" && value.declaration.name === own;
  const nodes = spec.allPlans().flatMap(nodesOf);
  if (
    (owner!.kind === "enum" && !owner!.base) ||
    nodes.some((node) => node.kind === "enum" && node.context.text && isOwn(node.value))
  )
    return `\`${own}\` is read as text, so the data holds the names of its items`;
  const looksUp = [...definitions.observed.results.values()].some(
    (result) => result.kind === "index" && result.object.value.kind === "record",
  );
  return looksUp && nodes.some((node) => node.kind === "for" && isOwn(node.key?.value))
    ? `the items of \`${own}\` are the keys of a record, which is looked into by text`
    : undefined;
}

/** How `after`, which is `before` with `edits`, differs in more than a name. */
export function changeOfMeaning(
  before: Spec,
  after: Spec,
  edits: Edit[],
  names: Names,
): string | undefined {
  const moved = ({ source: { path }, start }: Omit<Place, "end">): string => {
    let at = start;
    for (const edit of edits)
      if (edit.end <= start && edit.source.path === path)
        at += edit.text.length - (edit.end - edit.start);
    return `${path}:${at}`;
  };
  const unmoved = ({ source, start }: Omit<Place, "end">): string => `${source.path}:${start}`;

  const isNew = (place: string): boolean =>
    before.checked().errors.every(({ span }) => moved(before.placeOf(span)) !== place);
  const error = after.checked().errors.find(({ span }) => isNew(unmoved(after.placeOf(span))));
  if (error) return error.message;

  const link = ({ source }: Spec, { start, definition }: Mention, key: typeof moved): string =>
    `${key({ source, start })} ${definition?.place ? key(definition.place) : definition?.kind}`;
  const links = after.mentions().map((mention) => link(after, mention, unmoved));
  const changed = before
    .mentions()
    .find((mention, index) => link(before, mention, moved) !== links[index]);
  if (changed)
    return `\`${changed.name}\` in ${lineOf(before.source, changed.start)} would stand for something else`;

  const [first, second] = [before, after].map((spec) => spec.definitions().observed.resolved);
  const isAlike = links.length === before.mentions().length && areAlike(first, second, names);
  return isAlike ? undefined : "the spec would mean something else";
}

/** Compares two models, but for their spans, their comments and the one name. They have cycles. */
function areAlike(first: unknown, second: unknown, names: Names): boolean {
  const twins = new Map<object, object>();
  const pairs: [object, object][] = [[[first], [second]]];
  for (const [left, right] of pairs) {
    const keys = Object.keys(left);
    if (keys.length !== Object.keys(right).length) return false;
    for (const key of keys) {
      const [a, b]: unknown[] = [Reflect.get(left, key), Reflect.get(right, key)];
      if (Object.is(a, b) || key === "doc" || (a === names[0] && b === names[1])) continue;
      if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
      if ("file" in a || twins.get(a) === b) continue;
      // What the one shares, the other has to: so a use of another variable is a difference.
      if (twins.has(a)) return false;
      twins.set(a, b);
      pairs.push([a, b]);
    }
  }
  return true;
}
