import { evidenceFor } from "../../layout/branches.js";
import type { Step, StepOf } from "../../layout/plan.js";
import type { Expr, Variable } from "../../model/model.js";
import { capitalised } from "../../model/names.js";
import {
  allMembers,
  alwaysRefuses,
  looksAhead,
  onlyRefuses,
  partsOf,
  variablesIn,
} from "../../model/walk.js";
import { sourceText } from "../../syntax/spelling.js";
import { type Js, js } from "../code/js.js";
import { all, any, not } from "../code/operators.js";
import { constantCode } from "../common/scalars.js";
import { rt } from "../module/helpers.js";
import type { Writer } from "./writer.js";

type Conditional = StepOf<"if">;

const NONE: Variable[] = [];

/** Gives the test that chose the branch. */
export function writeConditional(
  writer: Writer,
  step: Conditional,
  block: (members: Step[]) => void,
): Js {
  const { code, cursor } = writer;
  const { condition, then, otherwise } = step;
  // Only reading back can tell whether a look ahead refuses.
  if (onlyRefuses(step) && looksAhead(condition) && !writer.knows(condition)) return js`false`;
  const text = sourceText(condition.span);
  const reasons =
    condition.kind === "fits"
      ? ["the first block of `try` is not taken", "the first block of `try` is taken"]
      : [`\`${text}\` is false`, `\`${text}\` is true`];
  const { test, absent } = writer.knows(condition)
    ? { test: writer.printer("").condition(condition), absent: NONE }
    : decideByValue(writer, step);
  const branch = cursor.fork();
  const before = writer.marks;
  const after = new Map(before);
  const emit = (members: Step[], other: Step[], reason: string) => (): void =>
    branch(() => {
      writer.marks = new Map(before);
      const here = variablesIn(members);
      for (const variable of inputsIn(other)) {
        if (!here.has(variable) && !absent.includes(variable))
          code.failIf(
            rt.isPresent.call(writer.input(variable)),
            rt.unexpected.call(writer.blame(variable.name), reason),
          );
      }
      writer.markAbsent(step, members);
      block(members);
      for (const [local, mark] of writer.marks) after.set(local, mark);
    });
  code.if(test, emit(then, otherwise, reasons[0]!), emit(otherwise, then, reasons[1]!));
  writer.marks = after;
  return test;
}

function inputsIn(steps: Step[]): Set<Variable> {
  const inputs = allMembers(steps).flatMap((step) =>
    step.kind === "field" &&
    step.source.kind === "input" &&
    step.variable.origin === "member" &&
    !step.variable.filled
      ? [step.variable]
      : [],
  );
  return new Set(inputs);
}

/** A flag such as `let signed = true` stands for its branch only when it is given as true. */
function signOf(writer: Writer, field: Variable, branch: Step[]): Js {
  const isFlag = branch.some(
    (step) =>
      step.kind === "let" &&
      step.variable === field &&
      step.expr.kind === "constant" &&
      step.expr.constant === true,
  );
  return isFlag ? js`(${writer.input(field)} === true)` : rt.isPresent.call(writer.input(field));
}

/**
 * When the condition looks ahead or waits for a later member, the fields given pick the branch.
 * `absent` are those that the test already shows to be missing in the other branch.
 */
function decideByValue(writer: Writer, step: Conditional): { test: Js; absent: Variable[] } {
  const { code } = writer;
  const { condition } = step;
  const refusing = [step.then, step.otherwise].findIndex(alwaysRefuses);
  if (refusing >= 0 && looksAhead(condition))
    return { test: js`${refusing === 1} as boolean`, absent: NONE };
  const evidence = evidenceFor(step, looksAhead(condition));
  if (!evidence)
    return {
      test: code.local(
        "isTaken",
        namedChoice(writer, step) ?? js`${condition.kind === "fits"} as boolean`,
        js`boolean`,
      ),
      absent: NONE,
    };
  const [shown, other] = evidence.means ? [step.then, step.otherwise] : [step.otherwise, step.then];
  const signs = [any(evidence.fields.map((field) => signOf(writer, field, shown)))];
  // A branch that computes what the other one stores serves only while the two agree.
  const stored = new Set(
    allMembers(other).flatMap((member) =>
      member.kind === "field" && (member.source.kind === "input" || member.source.kind === "tag")
        ? [member.variable]
        : [],
    ),
  );
  for (const member of shown) {
    if (member.kind !== "let" || !stored.has(member.variable) || member.timing !== "now") continue;
    const { variable, expr } = member;
    if (isSelfContained(expr, shown) && writer.knows(expr))
      signs.push(
        js`${writer.input(variable)} === ${writer.printer(variable.name).typed(expr, variable.value)}`,
      );
  }
  const path = evidence.fields[0]!.name;
  const hint = (evidence.means ? "has" : "lacks") + capitalised(path.replace(/^has(?=[A-Z])/, ""));
  const taken = code.local(
    [hint, "isTaken"],
    evidence.means ? all(signs) : not(all(signs)),
    js`boolean`,
  );
  const start = code.local(["branchAt", `${path}BranchAt`], writer.cursor.position());
  const refuse = (test: Js, part: Expr): void =>
    code.failIf(test, rt.broken.call(path, start, sourceText(part.span)));
  writer.whenKnown(condition, path, () =>
    refuse(js`${taken} === ${writer.printer(path, start).negated(condition)}`, condition),
  );
  if (looksAhead(condition) && !writer.plan.waits.has(condition)) {
    for (const part of conjuncts(condition))
      if (!looksAhead(part)) refuse(all([taken, writer.printer(path).negated(part)]), part);
  }
  return { test: taken, absent: signs.length === 1 ? evidence.fields : NONE };
}

/** Branches that differ only in a constant `let` are told apart by the value given for it. */
function namedChoice(writer: Writer, { then }: Conditional): Js | undefined {
  for (const member of then) {
    if (member.kind !== "let" || member.variable.origin !== "member") continue;
    const { variable, expr } = member;
    if (expr.kind === "constant" && typeof expr.constant !== "object")
      return js`${writer.input(variable)} === ${constantCode(expr.constant, variable.value)}`;
  }
  return undefined;
}

function isSelfContained(expr: Expr, branch: Step[]): boolean {
  const own = variablesIn(branch);
  return partsOf(expr).every(
    (part) => part.kind !== "extent" && (part.kind !== "variable" || !own.has(part.variable)),
  );
}

function conjuncts(expr: Expr): Expr[] {
  return expr.kind === "binary" && expr.operator === "&&"
    ? [...conjuncts(expr.left), ...conjuncts(expr.right)]
    : [expr];
}
