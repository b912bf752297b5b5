import { basename } from "node:path";
import type { Definition } from "../names/definitions.js";
import type { Mention } from "../names/mentions.js";
import type { Edit, Place } from "../source.js";
import type { Spec } from "../spec.js";
import { mentionsOf, placeIn, specsWith } from "./navigation.js";
import { changeOfMeaning, dependenceOnSpelling } from "./same-meaning.js";

/** Its message tells the user why. */
export class Refusal extends Error {}

function renameable(spec: Spec, offset: number): [Mention, Definition] {
  const mention = spec.mentionAt(offset);
  if (!mention) throw new Refusal("there is no name here to rename");
  const { name, definition } = mention;
  if (!definition || definition.kind === "broken")
    throw new Refusal(`\`${name}\` has no declaration, or one with an error`);
  if (!definition.place) throw new Refusal(`\`${name}\` is part of the language`);
  const { path } = definition.place.source;
  if (path === spec.workspace.std.path) throw new Refusal(`\`${name}\` is declared in \`std\``);
  if (path.split(/[\\/]/).includes("node_modules"))
    throw new Refusal(`\`${name}\` is declared in an installed package`);
  return [mention, definition];
}

/** The name that a rename at `offset` would change. Throws a `Refusal` if there is none. */
export function renameTarget(spec: Spec, offset: number): Place {
  return placeIn(spec, renameable(spec, offset)[0]);
}

/** The edits to every spec of the project. Throws a `Refusal` unless each then means what it did. */
export function rename(spec: Spec, offset: number, name: string): Edit[] {
  const [, definition] = renameable(spec, offset);
  if (!/^[A-Za-z_]\w*$/.test(name))
    throw new Refusal(
      "a name is made of ASCII letters, digits and `_`, and does not start with a digit",
    );
  if (name === definition.name) return [];
  const specs = specsWith(definition, spec);
  const edits = specs.flatMap((each) =>
    mentionsOf(definition, each).map((mention) => ({ ...placeIn(each, mention), text: name })),
  );
  const after = spec.workspace.after(edits);
  for (const before of specs) {
    const renamed = after.spec(before.source.path)!;
    const reason =
      dependenceOnSpelling(definition, before) ??
      changeOfMeaning(before, renamed, edits, [definition.name, name]);
    const where = before === spec ? "" : `in ${basename(before.source.path)}, `;
    if (reason)
      throw new Refusal(`cannot rename \`${definition.name}\` to \`${name}\`: ${where}${reason}`);
  }
  return edits;
}
