import { evidenceFor } from "../../layout/branches.js";
import type { Step, StepOf } from "../../layout/plan.js";
import type { Expr, Variable } from "../../model/model.js";
import { allMembers, looksAhead, partsOf, variablesIn } from "../../model/walk.js";
import { sourceText } from "../../syntax/spelling.js";
import { constantCode, ExprPrinter } from "../expressions.js";
import { quote } from "../literals.js";
import { inputOf, type Writer } from "./writer.js";

type Conditional = StepOf<"if">;

export function writeConditional(
  writer: Writer,
  step: Conditional,
  block: (members: Step[]) => void,
): void {
  const { code, cursor } = writer;
  const { condition, then, otherwise } = step;
  const text = sourceText(condition.span);
  const test = writer.knows(condition)
    ? new ExprPrinter(writer, "").condition(condition)
    : decideByValue(writer, step);
  const branch = cursor.fork();
  const before = writer.marks;
  const after = new Map(before);
  const emit = (members: Step[], other: Step[], reason: string): void =>
    branch(() => {
      writer.marks = new Map(before);
      const here = variablesIn(members);
      for (const variable of inputsIn(other)) {
        if (!here.has(variable))
          code.failIf(
            `isPresent(${inputOf(variable)})`,
            `unexpected(${writer.blame(variable.name)}, ${quote(reason)})`,
          );
      }
      writer.markAbsent(step, members);
      block(members);
      for (const [name, state] of writer.marks) after.set(name, state);
    });
  code.block(`if (${test})`, () => {
    emit(then, otherwise, `\`${text}\` is false`);
    code.then("else");
    emit(otherwise, then, `\`${text}\` is true`);
  });
  writer.marks = after;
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
function signOf(field: Variable, branch: Step[]): string {
  const isFlag = branch.some(
    (step) =>
      step.kind === "let" &&
      step.variable === field &&
      step.expr.kind === "constant" &&
      step.expr.constant === true,
  );
  return isFlag ? `${inputOf(field)} === true` : `isPresent(${inputOf(field)})`;
}

/** When the condition looks ahead or waits for a later member, the fields given pick the branch. */
function decideByValue(writer: Writer, step: Conditional): string {
  const { code } = writer;
  const { condition } = step;
  const evidence = evidenceFor(step, looksAhead(condition));
  if (!evidence) return code.local("isTaken", namedChoice(step) ?? "false as boolean", "boolean");
  const [shown, other] = evidence.means ? [step.then, step.otherwise] : [step.otherwise, step.then];
  const signs = [`(${evidence.fields.map((field) => signOf(field, shown)).join(" || ")})`];
  // A branch that computes what the other one stores serves only while the two agree.
  const stored = new Set(
    allMembers(other).flatMap((member) =>
      member.kind === "field" && (member.source.kind === "input" || member.source.kind === "tag")
        ? [member.variable]
        : [],
    ),
  );
  for (const member of shown) {
    if (
      member.kind !== "let" ||
      !stored.has(member.variable) ||
      !isSelfContained(member.expr, shown) ||
      !writer.knows(member.expr) ||
      member.timing !== "now"
    )
      continue;
    signs.push(
      `${inputOf(member.variable)} === ${new ExprPrinter(writer, member.variable.name).typed(member.expr, member.variable.value)}`,
    );
  }
  const taken = code.local(
    "isTaken",
    evidence.means ? signs.join(" && ") : `!(${signs.join(" && ")})`,
    "boolean",
  );
  const path = evidence.fields[0]!.name;
  const start = code.local("branchAt", writer.cursor.position());
  const refuse = (test: string, part: Expr): void =>
    code.failIf(test, `broken(${writer.blame(path, start)}, ${quote(sourceText(part.span))})`);
  writer.whenKnown(condition, path, () =>
    refuse(`${taken} === ${new ExprPrinter(writer, path, start).negated(condition)}`, condition),
  );
  if (looksAhead(condition) && !writer.plan.waits.has(condition)) {
    for (const part of conjuncts(condition))
      if (!looksAhead(part))
        refuse(`${taken} && ${new ExprPrinter(writer, path).negated(part)}`, part);
  }
  return taken;
}

/** Branches that differ only in a constant `let` are told apart by the value given for it. */
function namedChoice({ then }: Conditional): string | undefined {
  for (const member of then) {
    if (
      member.kind === "let" &&
      member.variable.origin === "member" &&
      member.expr.kind === "constant" &&
      typeof member.expr.constant !== "object"
    ) {
      return `${inputOf(member.variable)} === ${constantCode(member.expr.constant, member.variable.value)}`;
    }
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
