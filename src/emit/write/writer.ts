import type { Node, StructPlan } from "../../layout/plan.js";
import type { Derivation, Expr, Variable } from "../../model/model.js";
import { looksAhead } from "../../model/walk.js";
import { Cursor } from "../cursor.js";
import { numberLiteral, pattern, quote } from "../literals.js";
import type { Output } from "../output.js";
import { Routine, type Site } from "../routine.js";

export interface WriteSite extends Site {
  /** An expression goes on to use the value, so it is wanted as it would be read back. */
  wanted?: boolean;
  /** The writer worked this number out, from a length. */
  isCount?: boolean;
  /** Which of `number` and `bigint` is needed depends on the data, so both are taken. */
  isLoose?: boolean;
  /** Collects this bit field, to be stored with its neighbours. */
  word?: { parts: string[]; shift: number };
  /** This fills a window that ends here, so a terminator is left out if there is no room. */
  limit?: string;
}

export class Writer extends Routine {
  state = "w";
  bytes = "w.bytes";
  view: string | undefined = "w.view";
  /** Every variable that holds a position on the present path, with the state that it points into. */
  marks = new Map<string, string>();
  /** The struct's member being written, for errors that arise after its `try` is over. */
  member = "";
  /** Inside an array or a `for`. */
  isRepeating = false;
  /** While a `while` condition is tried on an item just written: its start, and whether it is text. */
  written: { start: string; isText: boolean } | undefined;
  private readonly lengths = new Map<Variable, { name: string; isSet: boolean }>();
  private checks: string | undefined;

  constructor(output: Output, plan: StructPlan) {
    super(output, plan);
    if (plan.direct) Object.assign(this, { bytes: "bytes", view: undefined });
    if ([...plan.waits.values()].includes("end"))
      this.checks = this.code.local("checks", "[]", "(() => void)[]");
  }

  /** Runs `body` writing to another state's bytes. */
  into<T>(state: string, base: string, body: () => T): T {
    return this.using(
      { state, bytes: `${state}.bytes`, view: `${state}.view`, base } as Partial<this>,
      body,
    );
  }

  /** Runs `body` writing at `position`, where room has been left. */
  patch(position: string, type: Node | undefined, body: () => void): void {
    // Only a plain number is sure to leave the variable where it is.
    const name = type?.kind === "int" ? position : this.code.local("place", position);
    const cursor = new Cursor(this.code, name, Infinity);
    this.using({ cursor } as Partial<this>, body);
  }

  /** Makes room for `bits` at the position. */
  need(bits: number): void {
    if (this.cursor.coveredBits >= bits) return;
    this.code.line(`reserve(${this.state}, ${this.cursor.position(bits)});`);
    this.cursor.coveredBits = bits;
  }

  needBytes(size: string): void {
    if (/^[\d.]+$/.test(size)) this.need(Number(size) * 8);
    else this.code.line(`reserve(${this.state}, ${this.cursor.position()} + ${size});`);
  }

  override setMark(name: string): void {
    super.setMark(name);
    this.marks.set(name, this.state);
  }

  /** Whether the writer can compute `expr` where it stands. */
  knows(expr: Expr): boolean {
    return !looksAhead(expr) && !this.plan.waits.has(expr);
  }

  /** Emits a check of `expr` for when its value is known. One that looks ahead is never checked. */
  whenKnown(expr: Expr, path: string, check: (path: string) => void): void {
    if (looksAhead(expr)) return;
    const wait = this.plan.waits.get(expr);
    if (!wait) return check(path);
    if (wait === "late") this.postpone("late", () => check(this.member));
    else this.closure(`${this.checks}.push(() =>`, () => check(this.member));
  }

  postpone(until: "late" | "last", body: () => void): void {
    this.closure(`postpone(${this.own.state}, "${until}", () =>`, body);
  }

  private closure(head: string, body: () => void): void {
    this.code.block(head, () => this.code.scope(body), "});");
  }

  runChecks(): void {
    if (this.checks) this.code.line(`for (const check of ${this.checks}) check();`);
  }

  /** The variable that takes what the members make of a field that they measure. */
  lengthFor(variable: Variable): { name: string; isSet: boolean } {
    if (!this.lengths.has(variable)) {
      this.lengths.set(variable, {
        name: this.code.hoisted(`${variable.name}Found`, "", "number | undefined"),
        isSet: false,
      });
    }
    return this.lengths.get(variable)!;
  }

  /** Solves a count or size for its field. `known` is what another member made of it. */
  solve({ factor, addend }: Derivation, length: string, known: string, blame: string): string {
    if (known !== "undefined" || factor !== 1n)
      return `fieldFor(${length}, ${numberLiteral(factor)}, ${numberLiteral(addend)}, ${known}, ${blame})`;
    return addend === 0n
      ? length
      : `${length} ${addend > 0n ? "-" : "+"} ${addend > 0n ? addend : -addend}`;
  }

  /** Notes that what was just written is read to the end of its window. */
  markOpen(): void {
    if (this.output.plan.tracksOpen) this.code.line(`${this.state}.open = true;`);
  }

  /** Keeps `step` in the path of what `body` leaves to be done when the file is put together. */
  trailing(isNeeded: boolean, step: string, body: () => void): void {
    if (isNeeded && step !== '""') this.code.line(`enterPath(${this.state}, ${step});`);
    body();
    if (isNeeded && step !== '""') this.code.line(`leavePath(${this.state});`);
  }

  charged(text: string): string {
    return text;
  }

  offsetOf(position: string): string {
    return position;
  }

  surroundings(expr: Expr): string {
    if (expr.kind !== "next") return `workOf(${this.own.state}).whole`;
    const { start, isText } = this.written!;
    const range = `${start}, ${this.cursor.position()}`;
    const tests = expr.patterns
      .map(pattern)
      .map((text) =>
        isText
          ? `matchText({ bytes: ${this.bytes}, origin: 0 }, ${range}, ${text}) >= 0`
          : `hasBytes(${this.bytes}, ${range}, ${text})`,
      );
    return `(${tests.join(" || ")})`;
  }
}

/** A field of the caller's object. */
export function inputOf(variable: Variable): string {
  return variable.name in Object.prototype
    ? `ownField(value, ${quote(variable.name)})`
    : `value.${variable.name}`;
}
