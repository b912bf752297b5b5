import { needsByte } from "../../layout/phases.js";
import type { Step, StepOf } from "../../layout/plan.js";
import { looksAhead } from "../../model/walk.js";
import { sourceText } from "../../syntax/spelling.js";
import { constantCode, ExprPrinter } from "../expressions.js";
import { pattern, quote } from "../literals.js";
import { storeWord } from "../numbers.js";
import { alignedPosition, expectByte, groupSite } from "../shared.js";
import { writeConditional } from "./conditions.js";
import { DeferredWriter } from "./deferred.js";
import { writeFramed } from "./frames.js";
import { checkedScalar } from "./scalars.js";
import { sourceOf } from "./sources.js";
import { write } from "./types.js";
import { inputOf, type Writer, type WriteSite } from "./writer.js";

export class MemberWriter {
  private readonly deferred: DeferredWriter;
  private wordParts: string[] = [];

  constructor(private readonly writer: Writer) {
    this.deferred = new DeferredWriter(writer, this);
  }

  struct(steps: Step[]): void {
    this.block(steps, true);
    this.writer.runChecks();
  }

  block(steps: Step[], isWholeStruct = false): void {
    const { writer } = this;
    for (const step of steps) {
      const member = step.kind === "field" ? step.variable.name : "";
      writer.member = member;
      if (needsByte(step)) expectByte(writer, step.phases, member, "range");
      if (step.run) writer.need(step.run.bits);
      if (step.kind === "field") writer.markExtent(step.variable, "start");
      if (step.word?.first) this.wordParts = [];
      if (step.timing === "now") this.step(step);
      else this.deferred.leaveRoom(step);
      if (step.word?.last && this.wordParts.length > 0) {
        const little = String(writer.isTopFirst(step.context) !== "true");
        storeWord(writer, step.word.bits / 8, little, this.wordParts.join(" | "), -step.word.bits);
      }
      if (step.kind === "field") writer.markExtent(step.variable, "end");
      if (step.wholeEnd) expectByte(writer, step.endPhases, member, "range");
      if (isWholeStruct && step === steps.at(-1)) writer.setMark(writer.own.end);
      for (const earlier of step.thenFill) this.deferred.fill(earlier);
    }
  }

  step(step: Step): void {
    const { writer } = this;
    const { code, cursor, state } = writer;
    switch (step.kind) {
      case "field":
        return this.field(step, step.word && { parts: this.wordParts, shift: step.word.shift });
      case "let":
        return this.let(step);
      case "constant": {
        const text = pattern(step.bytes);
        if (step.context.text)
          return cursor.moveTo(`putText(${state}, ${cursor.position()}, ${text})`);
        writer.need(step.fixedBits!);
        if (step.bytes.length > 4)
          code.line(`putPattern(${writer.bytes}, ${cursor.position()}, ${text});`);
        else
          step.bytes.forEach((byte, index) =>
            storeWord(writer, 1, "true", `0x${byte.toString(16).padStart(2, "0")}`, index * 8),
          );
        return cursor.advance(step.fixedBits!);
      }
      case "pad":
        if (step.fixedBits !== undefined) return this.skip(step.fixedBits);
        if (looksAhead(step.amount)) return;
        return this.skipTo(
          `${cursor.position()} + ${new ExprPrinter(writer, "").amount(step.amount)}`,
        );
      case "align":
        return step.fixedBits === undefined
          ? this.skipTo(alignedPosition(writer, step))
          : this.skip(step.fixedBits);
      case "if":
        return writeConditional(writer, step, (members) => this.block(members));
      case "group": {
        const traits = step.members.reduce((all, member) => all | member.traits, 0);
        return void writeFramed(
          writer,
          step.frame,
          { traits, endPhases: step.members.at(-1)?.endPhases ?? 1 },
          groupSite(step),
          () => (this.block(step.members), ""),
        );
      }
      case "spacing":
        if (step.form !== "space")
          cursor.moveTo(
            `putWhite(${state}, ${cursor.position()}, ${step.form === "blank" ? "0x20" : "0x0a"})`,
          );
        return;
      case "setting":
        return;
    }
  }

  skip(bits: number): void {
    this.writer.need(bits);
    this.writer.cursor.advance(bits);
  }

  private skipTo(position: string): void {
    const { cursor, code, state } = this.writer;
    cursor.moveTo(position);
    code.line(`reserve(${state}, ${cursor.name});`);
  }

  private let({ variable, expr }: StepOf<"let">): void {
    const { writer } = this;
    const path = variable.origin === "member" ? variable.name : "";
    if (!looksAhead(expr))
      return void writer.bind(
        variable,
        new ExprPrinter(writer, path).typed(expr, variable.value),
        true,
      );
    // What the reader saw ahead, the caller has to say.
    const zero =
      expr.value.kind === "bool"
        ? "false"
        : constantCode(
            expr.value.kind === "int" && expr.value.min > 0n
              ? expr.value.min
              : expr.value.kind === "int" && expr.value.max < 0n
                ? expr.value.max
                : 0n,
            expr.value,
          );
    const isUsed = variable.referenced || variable.accessed;
    const given =
      variable.origin === "member" && isUsed
        ? checkedScalar(expr.value, `${inputOf(variable)} ?? ${zero}`, writer.blame(path))
        : zero;
    writer.bind(variable, given, true);
  }

  /** `source` replaces the field's own, when it is written again with its final value. */
  field(step: StepOf<"field">, word?: WriteSite["word"], source?: string): void {
    const { writer } = this;
    const { code, cursor } = writer;
    const { variable, type, where } = step;
    const { name } = variable;
    if (
      variable.origin === "dropped" &&
      type.fixedBits !== undefined &&
      step.source.kind === "input" &&
      !step.default
    )
      return this.skip(type.fixedBits);

    const start = where ? code.local(`${name}At`, cursor.position()) : "";
    const [own, treatment] = sourceOf(writer, step);
    const wanted = !!(
      variable.referenced ||
      writer.plan.yields ||
      where ||
      step.source.kind === "offset"
    );
    if (wanted && code.isInBranch) writer.reserveVariable(variable);
    const value = write(writer, type, source ?? own, {
      path: name,
      name: name === "_" ? "dropped" : name,
      wanted,
      word,
      ...treatment,
    });
    if (wanted) writer.bind(variable, value);
    if (!where || (step.source.kind === "offset" && source === undefined)) return;
    writer.whenKnown(where, name, (path) => {
      code.failIf(
        new ExprPrinter(writer, path, start).negated(where),
        `unmet(${writer.blame(path, start)}, ${quote(sourceText(where.span))}, ${writer.nameOf(variable)})`,
      );
    });
  }
}
