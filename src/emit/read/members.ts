import { printable } from "../../diagnostics/printable.js";
import { needsByte } from "../../layout/phases.js";
import type { Step, StepOf, StructPlan } from "../../layout/plan.js";
import { keepsUnread } from "../../layout/traverse.js";
import type { Variable } from "../../model/model.js";
import { allMembers, asksGiven } from "../../model/walk.js";
import { type Js, js, type Local, NOTHING, toJs } from "../code/js.js";
import { minus, not } from "../code/operators.js";
import { loadWord } from "../common/numbers.js";
import { alignedPosition, checkWhere, expectByte } from "../common/shared.js";
import { groupSite } from "../common/sites.js";
import { rt, stateField } from "../module/helpers.js";
import { readTry } from "./branches.js";
import { readConstant, readSpacing } from "./constants.js";
import { checkEquation } from "./equations.js";
import { readInFrame } from "./frames.js";
import type { Reader } from "./reader.js";

/** `inlined` collects the fields that can be read right in the struct's object literal. */
export function readMembers(reader: Reader, plan: StructPlan, inlined?: Map<Variable, Js>): void {
  reader.begin(plan);
  const covered = stateField(reader.state, rt["ReadState.covered"]);
  const outer = keepsUnread(plan) ? reader.code.local("outerCovered", covered) : undefined;
  if (outer) reader.code.store(covered, js`[]`);
  new MemberReader(reader, inlined).block(plan.steps, true);
  reader.remember();
  if (outer) reader.code.store(covered, outer);
}

class MemberReader {
  /** Where each field whose `=` is checked later starts; -1 while its branch is not taken. */
  private readonly starts = new Map<Step, Local>();
  private word = NOTHING;

  constructor(
    private readonly reader: Reader,
    private readonly inlined: Map<Variable, Js> | undefined,
  ) {}

  block(steps: Step[], isWholeStruct = false): void {
    const { reader } = this;
    for (const step of steps) {
      const { run } = step;
      if (needsByte(step))
        expectByte(
          reader,
          step.phases,
          step.kind === "field" ? step.variable.name : "",
          "mismatch",
        );
      if (run)
        reader.need(run.bits, run.parts[0]![0], run.parts.length > 1 ? run.parts : undefined);
      reader.member(step, {
        read: (own) => {
          const members = own === reader ? this : new MemberReader(own, undefined);
          own.using({ isText: step.context.text }, () => members.step(step));
        },
        passed() {
          if (isWholeStruct && step === steps.at(-1)) reader.setMark(reader.own.end);
        },
        check: (own, earlier) =>
          checkEquation(own, earlier as StepOf<"field">, this.starts.get(earlier)!),
      });
    }
  }

  private step(step: Step): void {
    const { reader } = this;
    switch (step.kind) {
      case "field":
        return this.field(step);
      case "let":
        return this.let(step);
      case "constant":
        return reader.traceSpan("(constant)", () =>
          readConstant(reader, step.bytes, step.context.text),
        );
      case "pad":
        return reader.traceSpan("(padding)", () => this.pad(step));
      case "align":
        return step.fixedBits === 0
          ? undefined
          : reader.traceSpan("(padding)", () => this.align(step));
      case "if": {
        if (step.condition.kind === "fits") return this.attempt(step);
        if (asksGiven(step.condition)) return;
        const branch = reader.cursor.fork();
        const emit = (members: Step[]) => (): void =>
          branch(() => (reader.markAbsent(step, members), this.block(members)));
        return reader.code.if(
          reader.printer("").condition(step.condition),
          emit(step.then),
          emit(step.otherwise),
        );
      }
      case "group":
        return readInFrame(reader, step.frame, groupSite(step), () => this.block(step.members));
      case "refusal":
        return reader.code.throw(rt.refusal.call(reader.blame(""), printable(step.reason)));
      case "spacing":
        return readSpacing(reader, step);
      case "setting":
        return;
    }
  }

  private attempt(step: StepOf<"if">): void {
    const { reader } = this;
    const emit = (members: Step[]): void => (reader.markAbsent(step, members), this.block(members));
    readTry(
      reader,
      step,
      () => reader.onTrial(step.then, () => emit(step.then)),
      () => {
        for (const [field, mark] of this.starts)
          if (allMembers(step.then).includes(field)) reader.code.assign(mark, toJs(-1));
        emit(step.otherwise);
      },
    );
  }

  private let({ variable, expr }: StepOf<"let">): void {
    const { reader } = this;
    const isMember = variable.origin === "member";
    const compute = (): Js =>
      reader.bind(
        variable,
        reader.printer(isMember ? variable.name : "").typed(expr, variable.value),
        expr,
      );
    if (isMember) reader.trace(variable.name, compute);
    else compute();
  }

  private skip(bits: number, path: string): void {
    this.reader.need(bits, path);
    this.reader.cursor.advance(bits);
  }

  private skipBytes(amount: Js): void {
    const { reader } = this;
    const size = reader.code.named("padding", amount);
    reader.needBytes(size, "", reader.cursor.position());
    reader.cursor.moveBy(size);
  }

  private pad(step: StepOf<"pad">): void {
    const { reader } = this;
    const { cursor, state, output } = reader;
    if (step.fixedBits !== undefined) return this.skip(step.fixedBits, "");
    const size = reader.printer("").amount(step.amount);
    const unit = reader.patient ? output.plan.holes.get(step) : undefined;
    if (unit === undefined) return this.skipBytes(size);
    cursor.moveTo(js`yield* ${rt.passPadding.call(state, cursor.position(), size, unit)}`);
  }

  private align(step: StepOf<"align">): void {
    const { reader } = this;
    if (step.fixedBits !== undefined) return this.skip(step.fixedBits, "");
    let aligned = alignedPosition(reader, step);
    if (step.from === "struct") return this.skipBytes(minus(aligned, reader.cursor.position()));
    if (step.traits) {
      if (reader.patient)
        reader.wait(rt.waitFor, (aligned = reader.code.local("alignedAt", aligned)));
      aligned = js`Math.min(${aligned}, ${reader.end})`;
    }
    reader.cursor.moveTo(aligned);
  }

  private field(step: StepOf<"field">): void {
    const { reader } = this;
    const { code, cursor } = reader;
    const { variable, type, source, where, word, context } = step;
    const { name } = variable;
    const hint = name === "_" ? "dropped" : name;
    const isChecked = source.kind === "computed" && source.checked;
    if (word?.first)
      this.word = code.local(
        ["bits", `${hint}Bits`],
        loadWord(reader, word.bits / 8, not(reader.isTopFirst(context))),
      );
    if (variable.origin === "dropped" && type.fixedBits !== undefined && !isChecked && !where)
      return reader.traceSpan("_", () => this.skip(type.fixedBits!, name), context);
    let start = cursor.position();
    if (step.checkedLater) {
      const mark = code.hoisted(`${hint}At`, { value: toJs(-1) });
      reader.setMark(mark);
      this.starts.set(step, mark);
      start = mark;
    } else if ((isChecked || where) && !this.inlined) start = code.local(`${hint}At`, start);

    if (code.isInBranch) reader.reserveVariable(variable);
    reader.markExtent(variable, "start");
    const site = { path: name, name: hint, word: word && { ...word, loaded: this.word } };
    const value = reader.trace(name, () => reader.read(type, site), context);
    if (this.inlined && !variable.referenced && !isChecked && !where && type.kind !== "enum")
      this.inlined.set(variable, value);
    else reader.bind(variable, value);
    reader.markExtent(variable, "end");
    if (step.wholeEnd) expectByte(reader, step.endPhases, name, "mismatch");

    if (isChecked && !step.checkedLater) checkEquation(reader, step, start);
    if (where) checkWhere(reader, variable, where, [name, start]);
  }
}
