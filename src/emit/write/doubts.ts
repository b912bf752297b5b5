import { evidenceFor } from "../../layout/branches.js";
import type { Doubt } from "../../layout/doubts.js";
import type { Step, StepOf } from "../../layout/plan.js";
import type { Expr } from "../../model/model.js";
import { capitalised } from "../../model/names.js";
import { alwaysRefuses } from "../../model/walk.js";
import { pattern } from "../code/constants.js";
import { Global, type Js, js } from "../code/js.js";
import { all, any, isDefined, not, plus } from "../code/operators.js";
import type { ExprPrinter } from "../expressions/printer.js";
import { rt } from "../module/helpers.js";
import { checksOf } from "./checks.js";
import type { Writer } from "./writer.js";

/** These change the state, but never throw. */
const LOOKS: Global[] = [rt.peekWritten, rt.byteWritten, rt.isWrittenNext, rt.remainingWritten];

function nameOf(choice: StepOf<"if">): string {
  return evidenceFor(choice, true)?.fields[0]?.name ?? "choice";
}

/** Whether the branch with `flag` is taken only if that is given as `true`. */
function isChosenBy(choice: StepOf<"if">, flag: StepOf<"let">): boolean {
  const fields = evidenceFor(choice, true)?.fields ?? [];
  const isTrue = flag.expr.kind === "constant" && flag.expr.constant === true;
  const isOwn = [...choice.then, ...choice.otherwise].includes(flag);
  return isTrue && isOwn && fields.length === 1 && fields[0] === flag.variable;
}

/** Emits the notes by which a writer knows whether it has to read its bytes back. */
export class DoubtWriter {
  /** A doubt has been noted on the way here. */
  private isNoted = false;
  /** The `if` that is being written, if it is tested. */
  private tested: StepOf<"if"> | undefined;
  private readonly decisions: { step: StepOf<"if">; start: Js; taken: Js }[] = [];

  constructor(private readonly writer: Writer) {}

  private note(): void {
    this.writer.code.do(rt.noteDoubt.call(this.writer.state));
  }

  /** Before a member or a block. */
  before(part: Doubt): void {
    if (this.isNoted || !checksOf(this.writer.output).open.has(part)) return;
    this.note();
    this.isNoted = true;
  }

  inBlock(steps: Step[], body: () => void): void {
    const { isNoted } = this;
    this.before(steps);
    body();
    this.isNoted = isNoted;
  }

  /** `body` writes an `if`, and gives the test by which it chose. */
  decide(step: StepOf<"if">, body: () => Js): void {
    const { code, cursor, output } = this.writer;
    if (!checksOf(output).tested.has(step)) return void body();
    const start = code.local(`${nameOf(step)}At`, cursor.position());
    this.tested = step;
    this.decisions.push({ step, start, taken: body() });
    this.tested = undefined;
  }

  /** What a `let` comes to in a branch that the value has chosen may have to be what was given. */
  afterLet(step: StepOf<"let">, held: Js): void {
    const { variable } = step;
    if (!this.tested || this.isNoted || variable.origin !== "member") return;
    if (isChosenBy(this.tested, step)) return;
    const given = js`${this.writer.input(variable)}`.as(js`unknown`);
    this.writer.code.if(all([isDefined(given), js`(${given} !== ${held})`]), () => this.note());
  }

  /** At the struct's end, tries each condition on its bytes as a reader will. */
  testDecisions(): void {
    const { writer } = this;
    for (const { step, start, taken } of this.isNoted ? [] : this.decisions) {
      const look = (expr: Expr, printer: ExprPrinter): Js => this.look(expr, printer, start);
      const holds = writer.using({ look }, () =>
        writer.printer("", start).condition(step.condition),
      );
      const differs = (): Js => {
        if (alwaysRefuses(step.then)) return holds;
        if (alwaysRefuses(step.otherwise)) return not(holds);
        const hints = [`reads${capitalised(nameOf(step))}`, "readerTakes"];
        return js`${writer.code.local(hints, holds, js`boolean`)} !== ${taken}`;
      };
      const test = (): void => writer.code.if(differs(), () => this.note());
      const mayThrow = holds.pieces.some(
        (piece) => piece instanceof Global && piece.canFail && !LOOKS.includes(piece),
      );
      if (mayThrow) writer.code.catching(test, () => this.note());
      else test();
    }
  }

  private look(expr: Expr, printer: ExprPrinter, start: Js): Js {
    const { state, cursor, isLast } = this.writer;
    const bytes = [state, start, cursor.position(), isLast];
    if (expr.kind === "next")
      return any(expr.patterns.map((text) => rt.isWrittenNext.call(bytes, pattern(text))));
    if (expr.kind !== "peek") return rt.remainingWritten.call(bytes);
    const { size, order } = expr.accessor;
    const distance = printer.number(expr.distance);
    if (size === 1 && (distance.number ?? -1) >= 0)
      return rt.byteWritten.call(state, plus(start, distance), cursor.position(), isLast);
    return rt.peekWritten.call(bytes, distance, size, order === "little");
  }
}
