import type { Member, Model, Source, Variable } from "../../model/model.js";
import { isLandmark } from "../../model/offsets.js";
import { allMembers, looksAhead, partsOf, variablesOf } from "../../model/walk.js";

const IGNORED = "Derived: the writer ignores it.";

function noteFor(source: Source): string | undefined {
  switch (source.kind) {
    case "computed":
      return IGNORED;
    case "length":
      return source.isLeast
        ? "Derived when it is left out, or is too small for what it counts."
        : IGNORED;
    case "measured":
      return source.always ? IGNORED : "Derived from what it counts, when that is there.";
    case "tag":
      return source.tags.every(([, tag]) => tag !== undefined)
        ? IGNORED
        : "Derived from the kind; needed for a kind with several tags.";
    case "offset":
      return "Derived when it is left out: the writer then chooses the place.";
    case "input":
      return undefined;
  }
}

/** Whether some `=` has `given(variable)`. */
function isAsked(members: Member[], variable: Variable): boolean {
  return members.some(
    (member) =>
      member.kind === "field" &&
      member.source.kind === "computed" &&
      partsOf(member.source.expr).some(
        (part) => part.kind === "given" && part.path[0] === variable,
      ),
  );
}

/** For each field that the writer can do without, what its doc comment says of that. */
export function omissionNotes(model: Model): Map<Variable, string> {
  const notes = new Map<Variable, string>();
  const members = model.declarations.flatMap((struct) =>
    struct.kind === "struct" ? allMembers(struct.members) : [],
  );
  for (const member of members) {
    for (const variable of variablesOf(member)) {
      let note: string | undefined = "";
      if (variable.filled) note = IGNORED;
      else if (member.kind === "let" && isLandmark(variable, member.expr))
        note =
          "Derived. The writer takes it as where the member was, for offsets that point into that.";
      else if (member.kind === "let") note = isTakenFromInput(member, variable) ? "" : IGNORED;
      else if (member.kind === "field" && member.variable === variable)
        note = noteFor(member.source) ?? (member.default && "");
      // A field that one branch stores and another computes is not always ignored.
      const isStored = members.some(
        (other) =>
          other.kind === "field" && other.variable === variable && other.source.kind === "input",
      );
      if (note === IGNORED && isAsked(members, variable))
        note = "The writer takes this into account, and may correct it.";
      if (note !== undefined)
        notes.set(
          variable,
          note === IGNORED && isStored && !variable.filled
            ? "Derived in some cases, where the writer ignores it."
            : note,
        );
    }
  }
  return notes;
}

/** A `let` that looks ahead is given to the writer, and one in a branch may choose that branch. */
function isTakenFromInput({ expr }: Member & { kind: "let" }, variable: Variable): boolean {
  return looksAhead(expr) || (expr.kind === "constant" && variable.optional);
}
