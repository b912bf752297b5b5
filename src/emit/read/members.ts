import { needsByte } from "../../layout/phases.js";
import type { Step, StepOf, StructPlan } from "../../layout/plan.js";
import type { Expr, Variable } from "../../model/model.js";
import { isNumeric } from "../../model/values.js";
import { partsOf } from "../../model/walk.js";
import { sourceText } from "../../syntax/spelling.js";
import { commonHolder, ExprPrinter } from "../expressions.js";
import { pattern, quote } from "../literals.js";
import { loadWord } from "../numbers.js";
import { alignedPosition, expectByte, groupSite } from "../shared.js";
import { typeOf } from "../type-names.js";
import { readFramed } from "./frames.js";
import type { Reader } from "./reader.js";
import { read } from "./types.js";

/** `inlined` collects the fields that can be read right in the struct's object literal. */
export function readMembers(
  reader: Reader,
  plan: StructPlan,
  inlined?: Map<Variable, string>,
): void {
  reader.begin(plan);
  new MemberReader(reader, inlined).block(plan.steps, true);
}

class MemberReader {
  /** Where each field whose `=` is checked later starts; -1 while its branch is not taken. */
  private readonly starts = new Map<Step, string>();
  private word = "";

  constructor(
    private readonly reader: Reader,
    private readonly inlined: Map<Variable, string> | undefined,
  ) {}

  block(steps: Step[], isWholeStruct = false): void {
    const { reader } = this;
    for (const step of steps) {
      if (needsByte(step))
        expectByte(
          reader,
          step.phases,
          step.kind === "field" ? step.variable.name : "",
          "mismatch",
        );
      if (step.run)
        reader.need(
          step.run.bits,
          step.run.parts[0]![0],
          step.run.parts.length > 1
            ? step.run.parts.map((part) => part.join(":")).join(" ")
            : undefined,
        );
      reader.using({ isText: step.context.text }, () => this.step(step));
      if (isWholeStruct && step === steps.at(-1)) reader.setMark(reader.own.end);
      for (const earlier of step.thenCheck)
        this.checkEquation(earlier as StepOf<"field">, this.starts.get(earlier)!);
    }
  }

  private step(step: Step): void {
    const { reader } = this;
    const { code, cursor } = reader;

    switch (step.kind) {
      case "field":
        return this.field(step);
      case "let": {
        const { variable, expr } = step;
        const compute = (): string =>
          reader.bind(
            variable,
            new ExprPrinter(reader, variable.origin === "member" ? variable.name : "").typed(
              expr,
              variable.value,
            ),
            true,
          );
        return void (variable.origin === "member"
          ? reader.trace(quote(variable.name), compute)
          : compute());
      }
      case "constant":
        return reader.traceSpan("(constant)", () => this.constant(step));
      case "pad":
        return reader.traceSpan("(padding)", () =>
          this.skip(step.fixedBits, "", () => new ExprPrinter(reader, "").amount(step.amount)),
        );
      case "align":
        return step.fixedBits === 0
          ? undefined
          : reader.traceSpan("(padding)", () => this.align(step));
      case "if": {
        const branch = cursor.fork();
        const emit = (members: Step[]): void =>
          branch(() => (reader.markAbsent(step, members), this.block(members)));
        return code.block(`if (${new ExprPrinter(reader, "").condition(step.condition)})`, () => {
          emit(step.then);
          code.then("else");
          emit(step.otherwise);
        });
      }
      case "group": {
        return void readFramed(
          reader,
          step.frame,
          groupSite(step),
          () => (this.block(step.members), undefined),
        );
      }
      case "spacing":
        return this.spacing(step.form);
      case "setting":
        return;
    }
  }

  private skip(bits: number | undefined, path: string, amount: () => string): void {
    const { reader } = this;
    if (bits !== undefined) {
      reader.need(bits, path);
      return reader.cursor.advance(bits);
    }
    const size = reader.code.named("padding", amount());
    reader.needBytes(size, path, reader.cursor.position());
    reader.cursor.moveBy(size);
  }

  private align(step: StepOf<"align">): void {
    const { reader } = this;
    if (step.fixedBits !== undefined || step.from === "struct") {
      return this.skip(
        step.fixedBits,
        "",
        () => `${alignedPosition(reader, step)} - (${reader.cursor.position()})`,
      );
    }
    let aligned = alignedPosition(reader, step);
    if (step.traits) {
      if (reader.patient)
        reader.wait(`waitFor(r, ${(aligned = reader.code.local("aligned", aligned))})`);
      aligned = `Math.min(${aligned}, ${reader.end})`;
    }
    reader.cursor.moveTo(aligned);
  }

  private constant({ bytes, context }: StepOf<"constant">): void {
    const { reader } = this;
    const { cursor, state, end } = reader;
    const [text, at] = [pattern(bytes), cursor.position()];
    if (context.text) {
      reader.wait(`waitForText(r, ${at}, ${text})`);
      return cursor.moveTo(`expectText(${state}, ${at}, ${end}, ${text}, "")`);
    }
    reader.need(bytes.length * 8, "");
    const asWord = `0x${bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("")}`;
    const word =
      bytes.length === 4 && bytes[0]! > 0x7f
        ? `(${loadWord(reader, 4, "false")} >>> 0)`
        : loadWord(reader, Math.min(4, bytes.length), "false");
    const differs =
      bytes.length <= 4
        ? `${word} !== ${asWord}`
        : `!hasBytes(${reader.bytes}, ${at}, ${cursor.position(bytes.length * 8)}, ${text})`;
    reader.code.failIf(differs, `wrongConstant(${reader.bytes}, ${at}, ${text})`);
    cursor.advance(bytes.length * 8);
  }

  private spacing(form: StepOf<"spacing">["form"]): void {
    const { reader } = this;
    const { cursor, state, end } = reader;
    const at = cursor.position();
    reader.wait(
      {
        newline: `waitForLine(r, ${at}, false)`,
        space: `waitForByte(r, ${at}, (byte) => !isWhite(byte))`,
        blank: `waitFor(r, ${at} + 1)`,
      }[form],
    );
    cursor.moveTo(
      form === "space"
        ? `skipWhite(${reader.bytes}, ${at}, ${end})`
        : `${form === "blank" ? "skipOneBlank" : "skipNewline"}(${state}, ${at}, ${end}, "")`,
    );
  }

  private field(step: StepOf<"field">): void {
    const { reader } = this;
    const { code, cursor } = reader;
    const { variable, type, source, where, word } = step;
    const { name } = variable;
    const isChecked = source.kind === "computed" && source.checked;
    if (word?.first)
      this.word = code.local(
        "bits",
        loadWord(reader, word.bits / 8, String(reader.isTopFirst(step.context) !== "true")),
      );
    if (variable.origin === "dropped" && type.fixedBits !== undefined && !isChecked && !where) {
      return void reader.trace(
        '"_"',
        () => (this.skip(type.fixedBits, name, String), "undefined"),
        step.context,
      );
    }
    let start = cursor.position();
    if (step.checkedLater) {
      this.starts.set(step, (start = code.hoisted(`${name}At`, "-1")));
      reader.setMark(start);
    } else if ((isChecked || where) && !this.inlined) start = code.local(`${name}At`, start);

    if (code.isInBranch) reader.reserveVariable(variable);
    reader.markExtent(variable, "start");
    const value = reader.trace(
      quote(name),
      () =>
        read(reader, type, {
          path: name,
          name: name === "_" ? "dropped" : name,
          word: word && { ...word, name: this.word },
        }),
      step.context,
    );
    if (this.inlined && !variable.referenced && !isChecked && !where && type.kind !== "enum")
      this.inlined.set(variable, value);
    else reader.bind(variable, value);
    reader.markExtent(variable, "end");
    if (step.wholeEnd) expectByte(reader, step.endPhases, name, "mismatch");

    if (isChecked && !step.checkedLater) this.checkEquation(step, start);
    if (where)
      code.failIf(
        new ExprPrinter(reader, name, start).negated(where),
        `unmet(${reader.blame(name, start)}, ${quote(sourceText(where.span))}, ${reader.nameOf(variable)})`,
      );
  }

  private checkEquation(step: StepOf<"field">, start: string): void {
    const { reader } = this;
    const { code } = reader;
    const { variable } = step;
    const { expr } = step.source as { expr: Expr };
    const check = (): void => {
      const printer = new ExprPrinter(reader, variable.name, start);
      const own: Expr = {
        kind: "variable",
        variable,
        sure: true,
        value: variable.value,
        span: step.span,
      };
      const holder = commonHolder(own.value, expr.value);
      const isFloat = step.type.kind === "float";
      const computed = isFloat
        ? `nearestFloat(${printer.number(expr)}, ${(step.type as { bits: number }).bits})`
        : printer.as(expr, holder);
      const [found, expected] = [
        printer.as(own, holder),
        expr.kind === "constant" && !isFloat
          ? computed
          : code.local("expected", computed, isNumeric(own.value) ? holder : undefined),
      ];
      const type = isNumeric(own.value) ? holder : typeOf({ ...own.value, alias: undefined });
      const differs =
        own.value.kind === "bytes"
          ? `!sameBytes(${found}, ${expected})`
          : own.value.kind === "float"
            ? `${found} !== ${expected} && !Object.is(${found}, ${expected})`
            : `${printer.tested(own, found, type)} !== ${expected}`;
      code.failIf(
        differs,
        `mismatch(${reader.blame(variable.name, start)}, ${expected}, ${found})`,
      );
    };
    const conditions = [
      ...(step.guarded.read ? [`${start} >= 0`] : []),
      ...(isChecksum(expr) ? [`${reader.state}.options.verify !== false`] : []),
    ];
    if (conditions.length > 0) code.block(`if (${conditions.join(" && ")})`, check);
    else check();
  }
}

function isChecksum(expr: Expr): boolean {
  return partsOf(expr).some(
    (part) =>
      part.kind === "call" &&
      /^(crc|adler|sum|xor)/.test(part.name) &&
      part.args[0]!.value.kind === "bytes",
  );
}
