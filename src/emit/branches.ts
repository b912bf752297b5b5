import type { Span } from "../diagnostics/report.js";
import type { Node, NodeOf } from "../layout/plan.js";
import type { ArmOf, Constant, Expr } from "../model/model.js";
import { isSafe } from "../model/values.js";
import { constantCode, ExprPrinter } from "./expressions.js";
import type { Routine } from "./routine.js";
import { typeOf } from "./type-names.js";

type Arm = ArmOf<Node>;

/** A match's subject as JavaScript compares it. */
export interface Subject {
  code: string;
  type: string;
  literal: (constant: Constant, span?: Span) => string;
}

export function subjectOf(printer: ExprPrinter, subject: Expr): Subject {
  const value =
    subject.value.kind === "int"
      ? {
          ...subject.value,
          holder: isSafe(subject.value) ? ("number" as const) : ("bigint" as const),
        }
      : subject.value;
  return {
    code: printer.typed(subject, value),
    type: typeOf({ ...value, alias: undefined }),
    literal: (constant, span) => constantCode(constant, value, span),
  };
}

/** The test that `name`, which holds the subject, selects `arm`. */
export function armTest(arm: Arm, name: string, { literal, type }: Subject): string {
  const tests = arm.patterns.map(({ from, to, span }) => {
    if (Array.isArray(from)) return `sameBytes(${name}, ${literal(from)})`;
    if (typeof from === "boolean") return from ? name : `!${name}`;
    return from === to
      ? `${type === "number" || type === "bigint" ? name : `(${name} as ${type})`} === ${literal(from, span)}`
      : `(${name} >= ${literal(from, span)} && ${name} <= ${literal(to, span)})`;
  });
  return tests.join(" || ");
}

/** Emits `body` for the arm that the subject selects, as a `switch` where the patterns allow. */
export function selectArm(
  routine: Routine,
  node: NodeOf<"match">,
  path: string,
  body: (arm: Arm) => void,
): void {
  const { code } = routine;
  const printer = new ExprPrinter(routine, path);
  const subject = subjectOf(printer, node.subject);
  const name = code.named("tag", subject.code);
  const noArm = `throw unlisted(${routine.blame(path)}, ${name}, "the match");`;
  const branch = routine.cursor.fork();
  const hasDefault = node.arms.at(-1)!.patterns.length === 0;
  const tested = printer.tested(node.subject, name, subject.type);
  if (
    node.arms.every((arm) =>
      arm.patterns.every(
        ({ from, to }) => from === to && typeof from !== "object" && typeof from !== "boolean",
      ),
    )
  ) {
    return code.block(`switch (${tested})`, () => {
      for (const arm of node.arms) {
        const labels =
          arm.patterns.map(({ from, span }) => `case ${subject.literal(from, span)}:`).join(" ") ||
          "default:";
        code.block(
          labels,
          () => (branch(() => body(arm)), arm.patterns.length > 0 && code.line("break;")),
        );
      }
      if (!hasDefault) code.line(`default: ${noArm}`);
    });
  }
  const test = (arm: Arm): string => armTest(arm, tested, subject) || "true";
  code.block(`if (${test(node.arms[0]!)})`, () => {
    for (const [index, arm] of node.arms.entries()) {
      if (index > 0) code.then(arm.patterns.length > 0 ? `else if (${test(arm)})` : "else");
      branch(() => body(arm));
    }
    if (hasDefault) return;
    code.then("else");
    code.line(noArm);
  });
}
