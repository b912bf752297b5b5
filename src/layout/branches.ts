import type { Variable } from "../model/model.js";
import { allMembers, alwaysRefuses, looksAhead, variablesIn } from "../model/walk.js";
import type { Step, StepOf } from "./plan.js";

/** How the writer picks a branch from the value alone, when it cannot compute the condition. */
export interface Evidence {
  /** Whether one of `fields` being present means `then`, or `else`. */
  means: boolean;
  fields: Variable[];
}

export function evidenceFor(
  { condition, then, otherwise }: StepOf<"if">,
  alsoDerived: boolean,
): Evidence | undefined {
  const own = (branch: Step[], other: Step[], isWanted: (step: Step) => boolean): Variable[] => {
    const shared = variablesIn(other);
    const variables = allMembers(branch).flatMap((step) =>
      (step.kind === "field" || step.kind === "let") && isWanted(step) ? [step.variable] : [],
    );
    return [...new Set(variables)].filter(
      (variable) => variable.origin === "member" && !shared.has(variable),
    );
  };
  const isInput = (step: Step): boolean => step.kind === "field" && step.source.kind === "input";
  const certain = (steps: Step[]): Step[] =>
    steps.flatMap((step) => (step.kind === "group" ? certain(step.members) : [step]));
  const isCertain = (step: Step): boolean => certain([...then, ...otherwise]).includes(step);
  const isFlag = (step: Step): boolean => step.kind === "let" && step.expr.kind === "constant";
  // In a `try`, a field that its block may lack is the last thing to go by.
  const best =
    condition.kind === "fits"
      ? [(step: Step): boolean => isCertain(step) && (isInput(step) || isFlag(step))]
      : [];
  for (const isWanted of [...best, isInput, ...(alsoDerived ? [(): boolean => true] : [])]) {
    for (const means of [true, false]) {
      const fields = means ? own(then, otherwise, isWanted) : own(otherwise, then, isWanted);
      if (fields.length > 0) return { means, fields };
    }
  }
  return undefined;
}

/** The members with bytes in a branch that the writer never takes, as nothing in the value shows it. */
export function lostMembers(step: Step): Step[] {
  if (step.kind !== "if" || !looksAhead(step.condition) || evidenceFor(step, true)) return [];
  const { condition, then, otherwise } = step;
  const isNamed = then.some(
    (member) =>
      member.kind === "let" &&
      member.variable.origin === "member" &&
      member.expr.kind === "constant",
  );
  if (isNamed || [then, otherwise].some(alwaysRefuses)) return [];
  return (condition.kind === "fits" ? otherwise : then).filter(({ fixedBits }) => fixedBits !== 0);
}
