import type { Diagnostic } from "../../diagnostics/report.js";
import { closure, membersOf } from "./facts/uses.js";
import { Flaw } from "./flaw.js";
import { type Attribute, expressionsOf, mentions, type Struct } from "./schema.js";
import type { Groundwork } from "./translate/draft.js";
import type { Passage } from "./translate/structs.js";

/**
 * Only the compiler knows all that can be written. This answers its errors about a draft: by doing
 * what they ask if that keeps the meaning, and otherwise by giving up the members at fault.
 * Gives the error that nothing could be done about, if there is no other.
 */
export function repair(
  ground: Groundwork,
  passages: Passage[],
  errors: Diagnostic[],
): Diagnostic | undefined {
  const byLine = passages.flatMap((passage) => passage.text.split("\n").map(() => passage));
  const placed = errors.map((error) => ({
    error,
    passage: byLine[error.line - 1] ?? { text: "" },
  }));
  const { given, measured, dropped } = ground;
  const changes = (): number => given.size + measured.size + dropped.size;
  const before = changes();

  for (const { error, passage } of placed) {
    const { struct } = passage;
    if (struct && error.hint?.includes("`given`"))
      for (const field of suspects(error, passage, ground)) given.add(field);
    else if (struct && error.message.includes("reads to the end"))
      for (const part of [struct, ...ground.uses.inside(struct)]) measured.add(part);
  }
  if (changes() > before) return undefined;

  // An instance that is given up may take the errors of other members with it.
  const culprits = placed.flatMap(({ error, passage: { scope, struct } }) => {
    const member = scope?.member ?? (struct && ground.headOf(struct));
    const members = [...(scope?.supplies.get(markedIn(error)) ?? (member ? [member] : []))];
    return members.map((one) => ({ one, error }));
  });
  const instances = culprits.filter(({ one }) => one.role === "instance" && !dropped.has(one));
  for (const { one, error } of instances.length > 0 ? instances : culprits)
    if (!dropped.has(one)) dropped.set(one, new Flaw(error.message));
  return changes() > before ? undefined : errors[0];
}

function markedIn({ sourceLine, column, length }: Diagnostic): string {
  return sourceLine.slice(column - 1, column - 1 + length);
}

/** The fields that the writer may have been asked to derive, and cannot. */
function suspects(error: Diagnostic, { scope, struct }: Passage, ground: Groundwork): Attribute[] {
  const words = new Set(markedIn(error).match(/\w+/g));
  const isMarked = (member: Attribute): boolean => !!scope && words.has(scope.draft.nameOf(member));
  const isNumber = ({ role, value, repeat, cases }: Attribute): boolean =>
    role !== "param" &&
    !value &&
    !repeat &&
    cases.length > 0 &&
    cases.every(({ result }) => "bits" in result);
  const sourcesOf = (member: Attribute): Attribute[] =>
    isNumber(member)
      ? []
      : membersOf(member.owner).filter(
          (other) =>
            (member.value || member.tells || member === scope?.member) &&
            expressionsOf(member.tells?.of ?? member).some((expr) => mentions(expr, other.id)),
        );
  const fresh = (members: Iterable<Attribute>): Attribute[] =>
    [...members].filter((member) => isNumber(member) && !ground.given.has(member));
  const behind = (structs: Struct[]): Attribute[] =>
    fresh(closure(structs.flatMap(membersOf).filter(isMarked), sourcesOf));
  // From the nearest guess to the widest.
  const guesses = [
    error.message.includes("offsets are settled") ? behind(ground.structs) : behind([struct!]),
    fresh(closure(scope ? [scope.member] : [], sourcesOf)),
    fresh(
      membersOf(struct!).filter((field) =>
        membersOf(struct!).some(
          ({ pos, size }) => mentions(pos, field.id) || mentions(size, field.id),
        ),
      ),
    ),
  ];
  return guesses.find((fields) => fields.length > 0) ?? [];
}
