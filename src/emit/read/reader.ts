import type { Context, Layout, StructPlan } from "../../layout/plan.js";
import type { Expr } from "../../model/model.js";
import { ExprPrinter } from "../expressions.js";
import { pattern, quote } from "../literals.js";
import type { Output } from "../output.js";
import { Routine } from "../routine.js";

export class Reader extends Routine {
  state = "r";
  bytes = "bytes";
  view: string | undefined = "view";
  /** The end of the window. */
  end = "end";
  /** Part of a stream, outside any window: bytes that are not there yet are waited for. */
  patient = false;
  /** Whether `next` looks for text, which may have blanks before it. */
  isText = false;
  /** The key of the enclosing `for`, by which a caller names a table of columns. */
  table = '""';

  constructor(output: Output, plan: StructPlan, patient: boolean) {
    super(output, plan);
    // A stream's buffer is replaced as it grows, so nothing of it is kept in a local.
    if (patient) Object.assign(this, { patient, bytes: "r.bytes", view: "r.view", end: "r.end" });
    else if (plan.direct) this.view = undefined;
    else for (const name of ["bytes", "view"]) this.code.declare(name, `r.${name}`);
  }

  get traced(): boolean {
    return this.output.plan.traced;
  }

  /** Whether one check can cover all of this. A trace checks each member as it comes to it. */
  isFixed(part: Layout): boolean {
    return part.fixedBits !== undefined && !this.traced;
  }

  /** In a stream, waits by calling one of the runtime's `waitFor…` generators. */
  wait(call: string): void {
    if (this.patient) this.code.line(`yield* ${call};`);
  }

  /** Makes sure of `bits` at the position. `fields` names them for the error, if they are several. */
  need(bits: number, path: string, fields?: string): void {
    const { cursor, end } = this;
    if (cursor.coveredBits >= bits) return;
    const [at, after] = [cursor.position(), cursor.position(bits)];
    this.wait(`waitFor(r, ${after})`);
    this.code.failIf(
      `${after} > ${end}`,
      fields
        ? `cutShort(${at}, ${end}, ${quote(fields)})`
        : `truncated(${this.blame(path)}, ${after}, ${end})`,
    );
    cursor.coveredBits = bits;
  }

  /** Makes sure of `size` bytes at the position, for a field that began at `start`. */
  needBytes(size: string, path: string, start: string): void {
    if (/^[\d.]+$/.test(size) && this.cursor.coveredBits >= Number(size) * 8) return;
    const after = `${this.cursor.position()} + ${size}`;
    this.wait(`waitFor(r, ${after})`);
    this.code.failIf(
      `${after} > ${this.end}`,
      `truncated(${this.blame(path, start)}, ${after}, ${this.end})`,
    );
  }

  /** Reports what `body` reads to the tracer, if there is one. */
  trace(label: string, body: () => string, context?: Context): string {
    if (!this.traced) return body();
    this.code.line(
      `tracerOf(${this.state})?.open(${label}, ${this.cursor.position()}${context ? `, !${this.isTopFirst(context)}` : ""});`,
    );
    const value = this.code.named("traced", body());
    this.code.line(`tracerOf(${this.state})?.close(${value}, ${this.cursor.position()});`);
    return value;
  }

  /** Reports the bytes that `body` reads under a marker, where there is no value of their own. */
  traceSpan(marker: string, body: () => void): void {
    this.trace(quote(marker), () => (body(), "undefined"));
  }

  charged(text: string, blame: string): string {
    return `chargedText(${this.state}, ${text}, ${blame})`;
  }

  offsetOf(position: string): string {
    return `(${position} - ${this.state}.origin)`;
  }

  surroundings(expr: Expr, path: string): string {
    const { state, bytes, end } = this;
    const at = this.cursor.position();
    const after = (wait: string, result: string): string =>
      this.patient ? `(yield* ${wait}, ${result})` : result;
    switch (expr.kind) {
      case "next": {
        const tests = expr.patterns
          .map(pattern)
          .map((text) =>
            this.isText
              ? after(
                  `waitForText(r, ${at}, ${text})`,
                  `matchText(${state}, ${at}, ${end}, ${text}) >= 0`,
                )
              : after(
                  `waitForPattern(r, ${at}, ${text})`,
                  `hasBytes(${bytes}, ${at}, ${end}, ${text})`,
                ),
          );
        return `(${tests.join(" || ")})`;
      }
      case "peek": {
        const { size, order } = expr.accessor;
        const distance = new ExprPrinter(this, path).number(expr.distance);
        return after(
          `waitFor(r, Math.floor(${at}) + ${distance} + ${size})`,
          `peekNumber(${bytes}, ${at}, ${distance}, ${end}, ${size}, ${order === "little"})`,
        );
      }
      case "last":
        return `findLast(${bytes}, ${state}.origin, ${state}.end, ${pattern(expr.patterns[0]!)}, ${quote(path)})`;
      default:
        return this.output.plan.splitsBytes ? `Math.floor(${end} - (${at}))` : `(${end} - (${at}))`;
    }
  }
}
