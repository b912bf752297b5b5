import { type Definition, isSame } from "../names/definitions.js";
import type { Mention } from "../names/mentions.js";
import { type Place, touches } from "../source.js";
import type { Spec } from "../spec.js";

export function placeIn({ source }: Spec, { start, end }: Mention): Place {
  return { source, start, end };
}

export function mentionsOf(definition: Definition, spec: Spec): Mention[] {
  if (!spec.source.text.includes(definition.name) && !spec.source.text.includes("\\")) return [];
  return spec.mentions().filter((mention) => isSame(mention.definition, definition));
}

/** The specs in which `definition` can have a part. */
export function specsWith({ kind, place }: Definition, spec: Spec): Spec[] {
  if (!place) return [];
  return kind === "parameter" || kind === "variable"
    ? [spec]
    : spec.workspace.dependents(place.source, spec);
}

/** Where the name at `offset` is declared: once, or in each branch. An import's path leads to its file. */
export function definitionsAt(spec: Spec, offset: number): Place[] {
  const definition = spec.mentionAt(offset)?.definition;
  if (definition?.place) {
    const own = mentionsOf(definition, spec).filter(({ isDeclaration }) => isDeclaration);
    return own.length > 0 ? own.map((mention) => placeIn(spec, mention)) : [definition.place];
  }
  return spec.syntax().declarations.flatMap((each) => {
    const source =
      each.kind === "import" && touches(each.path.span, offset) && spec.imported(each.path);
    return source ? { source, start: 0, end: 0 } : [];
  });
}

/** Every use in the project of the name at `offset`. */
export function referencesAt(spec: Spec, offset: number, withDeclarations = true): Place[] {
  const definition = spec.mentionAt(offset)?.definition;
  if (!definition) return [];
  return specsWith(definition, spec).flatMap((other) =>
    mentionsOf(definition, other)
      .filter(({ isDeclaration }) => withDeclarations || !isDeclaration)
      .map((mention) => placeIn(other, mention)),
  );
}

/** The same within this file. */
export function highlightsAt(spec: Spec, offset: number): Mention[] {
  const definition = spec.mentionAt(offset)?.definition;
  return definition ? mentionsOf(definition, spec) : [];
}
