import { printable } from "../../diagnostics/printable.js";
import { needsByte } from "../../layout/phases.js";
import type { Node, Step, StepOf } from "../../layout/plan.js";
import { quadsIn } from "../../layout/runs.js";
import { traitsOf } from "../../layout/traverse.js";
import type { Source } from "../../model/model.js";
import { isLandmark } from "../../model/offsets.js";
import { least, most } from "../../model/values.js";
import { looksAhead, partsOf, storedOf } from "../../model/walk.js";
import { sourceText } from "../../syntax/spelling.js";
import { wordLiteral } from "../code/constants.js";
import { joined, type Js, js, NOTHING } from "../code/js.js";
import { not, plus } from "../code/operators.js";
import { storeWord } from "../common/numbers.js";
import { checkedScalar, constantCode } from "../common/scalars.js";
import { alignedPosition, checkWhere, expectByte } from "../common/shared.js";
import { groupSite } from "../common/sites.js";
import { rt, stateField } from "../module/helpers.js";
import { writeConditional } from "./conditions.js";
import { writeConstant, writeSpacing } from "./constants.js";
import { DeferredWriter } from "./deferred.js";
import { DoubtWriter } from "./doubts.js";
import { writeInFrame } from "./frames.js";
import { sourceOf } from "./sources.js";
import type { Writer, WriteSite } from "./writer.js";

export class MemberWriter {
  private readonly deferred: DeferredWriter;
  private wordParts: Js[] = [];
  private readonly quads = new Map<Step, Step["word"]>();
  private readonly doubts: DoubtWriter;

  constructor(private readonly writer: Writer) {
    this.deferred = new DeferredWriter(writer, this);
    this.doubts = new DoubtWriter(writer);
  }

  struct(steps: Step[]): void {
    this.block(steps, true);
    this.writer.runChecks();
    this.doubts.testDecisions();
    this.writer.remember();
  }

  block(steps: Step[], isWholeStruct = false): void {
    this.doubts.inBlock(steps, () => this.members(steps, isWholeStruct));
  }

  private members(steps: Step[], isWholeStruct: boolean): void {
    const { writer } = this;
    if (writer.view) for (const [step, word] of quadsIn(steps)) this.quads.set(step, word);
    for (const step of steps) {
      const word = this.wordOf(step);
      this.doubts.before(step);
      const member = step.kind === "field" ? step.variable.name : "";
      writer.member = member;
      if (needsByte(step)) expectByte(writer, step.phases, member, "range");
      if (step.run) writer.need(step.run.bits);
      if (step.kind === "field") writer.markExtent(step.variable, "start");
      if (word?.first) this.wordParts = [];
      if (step.timing === "now") this.step(step);
      else this.deferred.leaveRoom(step);
      if (word?.last && this.wordParts.length > 0)
        storeWord(
          writer,
          word.bits / 8,
          not(writer.isTopFirst(step.context)),
          js`(${joined(this.wordParts, js` | `)})`,
          -word.bits,
        );
      if (step.kind === "field") writer.markExtent(step.variable, "end");
      if (step.wholeEnd) expectByte(writer, step.endPhases, member, "range");
      if (isWholeStruct && step === steps.at(-1)) writer.setMark(writer.own.end);
      for (const earlier of step.thenFill) this.deferred.fill(earlier);
    }
  }

  private wordOf(step: Step): Step["word"] {
    return step.word ?? this.quads.get(step);
  }

  step(step: Step): void {
    const { writer } = this;
    switch (step.kind) {
      case "field": {
        const word = this.wordOf(step);
        return this.field(step, word && { parts: this.wordParts, shift: word.shift });
      }
      case "let":
        return this.let(step);
      case "constant":
        return writeConstant(writer, step.bytes, step.context.text);
      case "pad":
        return writer.padding(() => this.pad(step));
      case "align":
        return writer.padding(() => this.align(step));
      case "if":
        return this.doubts.decide(step, () =>
          writeConditional(writer, step, (members) => this.block(members)),
        );
      case "group": {
        const content = {
          traits: traitsOf(step.members),
          endPhases: step.members.at(-1)?.endPhases ?? 1,
        };
        return void writeInFrame(
          writer,
          step.frame,
          content,
          groupSite(step),
          () => (this.block(step.members), NOTHING),
        );
      }
      case "refusal":
        return writer.code.throw(rt.refusal.call(writer.blame(""), printable(step.reason)));
      case "spacing":
        return writeSpacing(writer, step);
      case "setting":
        return;
    }
  }

  private pad({ fixedBits, amount }: StepOf<"pad">): void {
    const { writer } = this;
    if (fixedBits !== undefined) writer.skip(fixedBits);
    else if (!looksAhead(amount))
      this.skipTo(plus(writer.cursor.position(), writer.printer("").amount(amount)));
  }

  private align(step: StepOf<"align">): void {
    const { writer } = this;
    const { code, cursor } = writer;
    const start = code.local("paddingAt", cursor.position());
    if (step.fixedBits === undefined) this.skipTo(alignedPosition(writer, step));
    else writer.skip(step.fixedBits);
    if (writer.output.plan.tracksAlignment && !writer.plan.direct)
      code.store(
        stateField(writer.state, rt["WriteState.alignment"]),
        js`[${start}, ${cursor.position()}]`,
      );
    if (step.fill)
      code.do(
        js`${writer.bytes}.fill(${wordLiteral([step.fill])}, ${step.phases === 1 ? start : js`Math.ceil(${start})`}, ${cursor.position()})`,
      );
  }

  private skipTo(position: Js): void {
    const { cursor, code, state } = this.writer;
    cursor.moveTo(position);
    code.do(rt.reserve.call(state, cursor.position()));
  }

  private let(step: StepOf<"let">): void {
    const { variable, expr } = step;
    const { writer } = this;
    if (variable.isUnwritten) return;
    const { value } = expr;
    const path = variable.origin === "member" ? variable.name : "";
    if (!looksAhead(expr)) {
      const held = writer.bind(variable, writer.printer(path).typed(expr, variable.value), expr);
      this.doubts.afterLet(step, held);
      if (writer.output.plan.tracksLandmarks && isLandmark(variable, expr))
        writer.code.do(rt.noteLandmark.call(writer.state, writer.input(variable), held));
      return;
    }
    // What the reader saw ahead, the caller has to say.
    const zero = constantCode(
      value.kind === "bool"
        ? false
        : value.kind === "int"
          ? least(most(0n, value.min), value.max)
          : 0n,
      value,
    );
    const isGiven = variable.origin === "member" && (variable.referenced || variable.accessed);
    const given = isGiven
      ? checkedScalar(value, js`${writer.input(variable)} ?? ${zero}`, writer.blame(path))
      : zero;
    writer.bind(variable, given, { ...expr, kind: "invalid" });
  }

  /** `source` replaces the field's own, when it is written again with its final value. */
  field(step: StepOf<"field">, word?: WriteSite["word"], source?: Js): void {
    const { writer } = this;
    const { code, cursor } = writer;
    const { variable, type, where } = step;
    const { name } = variable;
    if (
      variable.origin === "dropped" &&
      type.fixedBits !== undefined &&
      step.source.kind === "input" &&
      !step.default &&
      !("padding" in type && type.padding)
    )
      return writer.padding(() => writer.skip(type.fixedBits!));

    const hint = name === "_" ? "dropped" : name;
    const start = code.local([`${hint}At`, `${hint}Start`], cursor.position());
    const [own, treatment] = sourceOf(writer, step);
    const wanted = !!(
      variable.referenced ||
      writer.yields(variable) ||
      where ||
      isRechecked(writer, step) ||
      step.source.kind === "offset"
    );
    if (wanted && code.isInBranch) writer.reserveVariable(variable);
    const value = writer.write(type, source ?? own, {
      path: name,
      name: hint,
      wanted,
      word,
      ...treatment,
    });
    if (wanted) writer.bind(variable, value);
    if (isRechecked(writer, step)) recheck(writer, step, start);
    if (where && (step.source.kind !== "offset" || source))
      writer.whenKnown(where, name, (path) => checkWhere(writer, variable, where, [path, start]));
  }
}

/** Whether a float that is rounded as it is stored could make the reader refuse this field's `=`. */
function isRechecked({ plan }: Writer, { source, type }: StepOf<"field">): boolean {
  if (source.kind !== "computed" || !source.checked) return false;
  return source.early
    ? plan.waits.has(source.expr)
    : type.kind === "converted" &&
        type.value.kind === "float" &&
        storedOf<Node>(type).kind === "match";
}

function recheck(writer: Writer, { variable, source }: StepOf<"field">, start: Js): void {
  const { expr, early } = source as Source & { kind: "computed" };
  const check = (path: string): void => {
    const [stored, expected] = [
      writer.codeFor(variable),
      writer.printer(path, start).typed(expr, variable.value),
    ];
    const isSame =
      variable.value.kind === "bytes"
        ? rt.sameBytes.call(stored, expected)
        : js`[${stored.as(js`unknown`)}].includes(${expected})`;
    writer.code.failIf(not(isSame), rt.broken.call(path, start, `= ${sourceText(expr.span)}`));
  };
  if (!early) return check(variable.name);
  for (const part of partsOf(expr))
    if (part.kind === "variable") writer.reserveVariable(part.variable);
  writer.whenKnown(expr, variable.name, check);
}
