import { printable } from "../../diagnostics/printable.js";
import type { Node, NodeOf } from "../../layout/plan.js";
import type { ArmOf, Expr, Pattern, Value } from "../../model/model.js";
import { integer } from "../../model/values.js";
import type { Body } from "../code/body.js";
import { type Js, js, type Local, property } from "../code/js.js";
import { all, any, not } from "../code/operators.js";
import type { ExprPrinter } from "../expressions/printer.js";
import { rt } from "../module/helpers.js";
import type { Routine } from "./routine.js";
import { constantCode } from "./scalars.js";
import { plainTypeOf, typeOf } from "./type-names.js";

interface Arm {
  patterns: Pattern[];
}

/** A match's subject as JavaScript compares it. */
export interface Subject {
  code: Js;
  value: Value;
  type: Js;
}

export function subjectOf(printer: ExprPrinter, subject: Expr): Subject {
  const value: Value =
    subject.value.kind === "int" ? integer(subject.value.min, subject.value.max) : subject.value;
  return { code: printer.typed(subject, value), value, type: plainTypeOf(value) };
}

export function labelsOf({ patterns }: Arm, { value }: Subject): Js[] {
  return patterns.map(({ from, span }) => constantCode(from, value, span));
}

/** The test that `held`, which holds the subject, selects `arm`. */
export function armTest({ patterns }: Arm, held: Js, { value, type }: Subject): Js {
  const tests = patterns.map(({ from, to, span }) => {
    const [low, high] = [constantCode(from, value, span), constantCode(to, value, span)];
    if (Array.isArray(from)) return rt.sameBytes.call(held, low);
    if (typeof from === "boolean") return from ? held : not(held);
    if (from !== to) return js`(${held} >= ${low} && ${held} <= ${high})`;
    return js`(${value.kind === "int" || !held.facts.reference ? held : held.as(type)} === ${low})`;
  });
  return any(tests);
}

/** Whether a `switch` can choose between these arms. */
export function areCases(arms: Arm[]): boolean {
  return arms.every(({ patterns }) =>
    patterns.every(
      ({ from, to }) => from === to && typeof from !== "object" && typeof from !== "boolean",
    ),
  );
}

/** Emits `body` for the arm of a type that the subject selects. */
export function selectArm(
  routine: Routine,
  node: NodeOf<"match">,
  path: string,
  body: (arm: ArmOf<Node>) => void,
): void {
  const branch = routine.cursor.fork();
  const { arms, refusals = [] } = node;
  // Refusals that come after all the arms need no test until those have failed theirs.
  const comeLast = arms.every(
    ({ patterns }) =>
      patterns.length > 0 &&
      refusals.every(({ before }) => patterns.every((pattern) => before.includes(pattern))),
  );
  if (!comeLast) refuseArms(routine, node, path, false);
  chooseArm(
    routine.code,
    routine.printer(path),
    node,
    (arm) => branch(() => body(arm)),
    comeLast && refusals.length > 0
      ? () => branch(() => refuseArms(routine, node, path, true))
      : undefined,
  );
}

/** Emits `body` for the arm that the subject selects, as a `switch` where the patterns allow. */
export function chooseArm<T extends Arm>(
  code: Body,
  printer: ExprPrinter,
  { arms, subject: expr }: { arms: T[]; subject: Expr },
  body: (arm: T) => void,
  beforeFailing?: () => void,
): void {
  const subject = subjectOf(printer, expr);
  const held = code.named(
    expr.kind === "member" ? [expr.variable.name, "tag"] : "tag",
    subject.code,
  );
  const fault = rt.unlisted.call(printer.blame, held, "the match");
  const fail = (): void => (beforeFailing?.(), code.throw(fault));
  const tested = printer.tested(expr, held, subject.type);
  if (areCases(arms)) {
    const cases = arms.map((arm) => ({
      labels: labelsOf(arm, subject),
      body: () => body(arm),
    }));
    if (arms.at(-1)!.patterns.length > 0) cases.push({ labels: [], body: fail });
    return code.switch(tested, cases);
  }
  const chain = (index: number): void => {
    const arm = arms[index];
    if (!arm) return fail();
    const emit = (): void => body(arm);
    if (arm.patterns.length === 0 || takesOtherFlag(arms, index)) emit();
    else code.if(armTest(arm, tested, subject), emit, () => chain(index + 1));
  };
  chain(0);
}

/** Whether the arm at `index` is the last, and takes the one of `true` and `false` that is left. */
function takesOtherFlag(arms: Arm[], index: number): boolean {
  const flags = arms.flatMap(({ patterns }) => patterns.map(({ from }) => from));
  return index === arms.length - 1 && flags.includes(true) && flags.includes(false);
}

/** Declares the variable that each arm, or a `try`, gives its value to. */
export function resultOf(code: Body, hints: string[], value: Value): Local {
  return mayNarrow(code.local(hints, undefined, typeOf(value)), value);
}

/** Notes that TypeScript narrows `local` to whatever it was last given. */
export function mayNarrow(local: Local, value: Value): Local {
  if (value.kind === "bool" || value.kind === "enum") local.narrowed.add("");
  return local;
}

/** An arm's value as its union holds it. */
export function unionValue({ name, type }: ArmOf<Node>, value: Js): Js {
  return js`{ ${[js`kind: ${name}`, type.kind === "empty" ? [] : property("value", value)]} }`;
}

function refuseArms(
  routine: Routine,
  { subject: expr, refusals = [] }: NodeOf<"match">,
  path: string,
  isAfterArms: boolean,
): void {
  if (refusals.length === 0) return;
  const subject = subjectOf(routine.printer(path), expr);
  // A copy of its own, so that these tests do not narrow the one that picks the arm.
  const held = js`${routine.code
    .local("refused", subject.code, subject.type)
    .as(js`unknown`)
    .as(subject.type)}`;
  for (const { patterns, before, reason } of refusals) {
    const isWide = patterns.length === 0 || patterns.some(({ from, to }) => from !== to);
    const overlapping = isWide && !isAfterArms ? before : [];
    const tests = [
      ...(patterns.length > 0 ? [armTest({ patterns }, held, subject)] : []),
      ...(overlapping.length > 0 ? [not(armTest({ patterns: overlapping }, held, subject))] : []),
    ];
    const fault = rt.refusal.call(routine.blame(path), printable(reason));
    if (tests.length === 0) routine.code.throw(fault);
    else routine.code.failIf(all(tests), fault);
  }
}
