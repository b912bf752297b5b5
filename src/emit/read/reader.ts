import type {
  Context,
  Layout,
  Node,
  NodeOf,
  RunPart,
  Step,
  StepLayout,
  StructPlan,
} from "../../layout/plan.js";
import type { Expr } from "../../model/model.js";
import type { Body } from "../code/body.js";
import { pattern } from "../code/constants.js";
import { type Js, js, Local, NOTHING, type Operand, toJs } from "../code/js.js";
import { any, minus, not, plus } from "../code/operators.js";
import { readingConversion } from "../common/cell-conversions.js";
import { Routine } from "../common/routine.js";
import type { Blame } from "../common/scalars.js";
import type { Site } from "../common/sites.js";
import type { ExprPrinter } from "../expressions/printer.js";
import { type Helper, rt, stateField } from "../module/helpers.js";
import type { Output } from "../module/output.js";

export interface ReadSite extends Site {
  /** The loaded word that holds this bit field. */
  word?: StepLayout["word"] & { loaded: Js };
  /** This fills a window, so its terminator may be missing. */
  fillsWindow?: boolean;
}

/** The way back into `read/index.ts`, by which a construct reads what is inside it. */
export interface ReadDoor {
  read(reader: Reader, node: Node, site: ReadSite): Js;
  decoderOf(output: Output, plan: StructPlan, patient: boolean): Js;
}

/** What there is to emit for a member, with whichever reader is to do it. */
export interface MemberParts {
  read(reader: Reader): void;
  /** Notes the position after it. */
  passed(): void;
  check(reader: Reader, earlier: Step): void;
}

export class Reader extends Routine {
  state: Js = new Local("r");
  bytes: Js;
  view: Js | undefined;
  /** The end of the window. */
  end: Js = new Local("end");
  /** Whether `next` looks for text, which may have blanks before it. */
  isText = false;
  /** The key of the enclosing `for`, by which a caller names a table of columns. */
  table = toJs("");

  /** `patient`: part of a stream, outside any window, so bytes that are not there yet are waited for. */
  constructor(
    output: Output,
    code: Body,
    plan: StructPlan,
    public patient: boolean,
    readonly door: ReadDoor,
    isDirect = plan.direct,
  ) {
    super(output, code, plan);
    const [bytes, view] = [this.state.dot("bytes"), this.state.dot("view")];
    // A stream's buffer is replaced as it grows, so nothing of it is kept in a local.
    if (patient)
      [this.bytes, this.view, this.end] = [
        bytes,
        view,
        stateField(this.state, rt["ReadState.end"]),
      ];
    else if (isDirect) this.bytes = new Local("bytes");
    else [this.bytes, this.view] = [code.local("bytes", bytes), code.local("view", view)];
  }

  /** Emits the reading of `node`. The result may depend on the position: use it before anything moves that. */
  read(node: Node, site: ReadSite): Js {
    return this.door.read(this, node, site);
  }

  /** Emits a member, and then the checks that have waited for it. */
  member(step: Step, emit: MemberParts): void {
    emit.read(this);
    emit.passed();
    for (const earlier of step.thenCheck) emit.check(this, earlier);
  }

  /** Emits `body`, which makes a value of the `size` bytes at `at`, and is told how to name those two. */
  fromBytes(at: Js, size: Js, body: (at: Js, size: Js) => Js): Js {
    return body(at, size);
  }

  /** Emits the first block of a `try`. */
  onTrial(_steps: Step[], body: () => void): void {
    body();
  }

  /** Emits the reading of the item of the list at `path` that has this key or index. */
  inItem<T>(_path: string, _step: Js, body: () => T): T {
    return body();
  }

  get tracer(): Js {
    return rt.tracerOf.call(this.state);
  }

  get traced(): boolean {
    return this.output.plan.traced;
  }

  /** Whether one check can cover all of this. A trace checks each member as it comes to it. */
  isFixed(part: Layout): boolean {
    return part.fixedBits !== undefined && !this.traced;
  }

  /** In a stream, waits by calling one of the runtime's `waitFor…` generators. */
  wait(helper: Helper, ...args: Operand[]): void {
    if (this.patient) this.code.do(js`yield* ${helper.call(this.state, args)}`);
  }

  /** Makes sure of `bits` at the position. `parts` name them for the error, if they are several. */
  need(bits: number, path: string, parts?: RunPart[]): void {
    const { cursor, end } = this;
    if (cursor.coveredBits >= bits) return;
    const [at, after] = [cursor.position(), cursor.position(bits)];
    this.wait(rt.waitFor, after);
    const fault = parts?.length
      ? rt.cutShort.call(at, end, fieldList(parts))
      : rt.truncated.call(path, at, after, end);
    this.code.failIf(js`${after} > ${end}`, fault);
    cursor.coveredBits = bits;
  }

  /** Makes sure of `size` bytes at the position, for a field that began at `start`. */
  needBytes(size: Js, path: string, start: Js): void {
    if (size.number !== undefined && this.cursor.coveredBits >= size.number * 8) return;
    const after = plus(this.cursor.position(), size);
    this.wait(rt.waitFor, after);
    this.code.failIf(js`${after} > ${this.end}`, rt.truncated.call(path, start, after, this.end));
  }

  /** Refuses a list of `count` items if the caller allows fewer. */
  limitItems(count: Js, blame: Blame): void {
    this.code.failIf(
      js`${count} > ${this.state}.maxItems`,
      rt.tooManyItems.call(this.state, blame),
    );
  }

  /** Reports what `body` reads to the tracer, if there is one. */
  trace(label: Operand, body: () => Js, context?: Context): Js {
    if (!this.traced) return body();
    const { tracer } = this;
    this.code.do(
      js`${tracer}?.open`.call(
        label,
        this.cursor.position(),
        context ? not(this.isTopFirst(context)) : [],
      ),
    );
    const value = this.code.named("traced", body());
    this.code.do(js`${tracer}?.close`.call(value, this.cursor.position()));
    return value;
  }

  /** Reports the bytes that `body` reads under a marker, where there is no value of their own. */
  traceSpan(marker: string, body: () => void, context?: Context): void {
    this.trace(marker, () => (body(), NOTHING), context);
  }

  get limits(): Js {
    return this.state;
  }

  cellConversion(node: NodeOf<"converted">): Js {
    return readingConversion(this, node);
  }

  offsetOf(position: Js): Js {
    return js`(${position} - ${stateField(this.state, rt["ReadState.origin"])})`;
  }

  surroundings(expr: Expr, printer: ExprPrinter): Js {
    const { state, bytes, end } = this;
    const at = this.cursor.position();
    const after = (wait: Js, result: Js): Js =>
      this.patient ? js`(yield* ${wait}, ${result})` : result;
    switch (expr.kind) {
      case "next": {
        const texts = expr.patterns.map(pattern);
        if (this.isText && !this.patient) return rt.isNextText.call(state, at, end, texts);
        return any(
          texts.map((text) =>
            this.isText
              ? after(
                  rt.waitForText.call(state, at, text),
                  rt.isNextText.call(state, at, end, text),
                )
              : after(
                  rt.waitForPattern.call(state, at, text),
                  rt.hasBytes.call(bytes, at, end, text),
                ),
          ),
        );
      }
      case "peek": {
        const { size, order } = expr.accessor;
        const distance = printer.number(expr.distance);
        const wait = rt.waitFor.call(state, plus(js`Math.floor(${at})`, plus(distance, size)));
        return after(wait, rt.peekNumber.call(bytes, at, distance, end, size, order === "little"));
      }
      case "last":
        return rt.findLast.call(
          bytes,
          stateField(state, rt["ReadState.origin"]),
          stateField(state, rt["ReadState.end"]),
          pattern(expr.patterns[0]!),
          printer.blame[0],
        );
      default:
        if (expr.value.kind === "bytes") return js`${bytes}.subarray(${at}, ${end})`;
        return this.output.plan.splitsBytes ? js`Math.floor(${end} - ${at})` : minus(end, at);
    }
  }
}

/** The members of a run, as `cutShort` takes them. */
export function fieldList(parts: RunPart[]): string {
  return parts.map((part) => part.join(":")).join(" ");
}

export function partsOfStruct(plan: StructPlan): RunPart[] {
  return plan.steps[0]?.run?.parts ?? [];
}
