import { type Edit, edited, type Range, Source, touches } from "../source.js";
import { Spec } from "../spec.js";
import { type Problem, problemsIn } from "./diagnostics.js";
import { type Proposal, proposalsFor } from "./hints.js";

export interface Fix {
  title: string;
  edits: Edit[];
  problem: Problem;
}

/** An editor asks for all of a selection, and each guess costs a check. */
const MOST_PROBLEMS = 20;

/** The hints of the problems in `range` that can be carried out. */
export function fixesIn(spec: Spec, range: Range): Fix[] {
  const problems = problemsIn(spec).filter(
    (each) => !each.origin && touches(each, range.start, range.end),
  );
  return problems.slice(0, MOST_PROBLEMS).flatMap((problem) =>
    proposalsFor(problem, spec)
      .filter((proposal) => !proposal.isGuess || holds(proposal, spec))
      .map(({ title, edits }) => ({ title, edits, problem })),
  );
}

/** Code in a hint may be only an example. It is a fix if the checker takes it where it is put. */
function holds({ edits }: Proposal, spec: Spec): boolean {
  const { source, workspace } = spec;
  const after = new Spec(workspace, new Source(source.path, edited(source, edits)));
  const { start, text } = edits[0]!;
  const end = start + text.length;
  const isAccepted = after
    .checked()
    .errors.every(
      ({ span }) => span.file.name !== source.path || span.end <= start || span.start >= end,
    );
  return isAccepted && after.syntax().errors.length <= spec.syntax().errors.length;
}
