import { type Node, type NodeOf, type StructPlan, Trait } from "../../layout/plan.js";
import { passesStructsOut } from "../../layout/shortcuts.js";
import type { Derivation, Expr, Variable } from "../../model/model.js";
import { isLookAhead, looksAhead } from "../../model/walk.js";
import type { Body } from "../code/body.js";
import { numberLiteral, pattern } from "../code/constants.js";
import { type Js, js, Local, NOTHING, type Operand } from "../code/js.js";
import { any, plus } from "../code/operators.js";
import { selectArm } from "../common/branches.js";
import { writingConversion } from "../common/cell-conversions.js";
import { Cursor } from "../common/cursor.js";
import { Routine } from "../common/routine.js";
import type { Blame, Leniency } from "../common/scalars.js";
import type { Site } from "../common/sites.js";
import type { ExprPrinter } from "../expressions/printer.js";
import { rt, stateField } from "../module/helpers.js";
import type { Output } from "../module/output.js";
import { checksOf } from "./checks.js";
import { foreseen } from "./sources.js";

export interface WriteSite extends Site, Leniency {
  /** An expression goes on to use the value, so it is wanted as it would be read back. */
  wanted?: boolean;
  /** Collects this bit field, to be stored with its neighbours. */
  word?: { parts: Js[]; shift: number };
  /** This fills a window that ends here, so a terminator is left out if there is no room. */
  limit?: Js;
  /** For an item of a list, whether it is the last. */
  isLastItem?: Js;
}

/** The way back into `write/index.ts`, by which a construct writes what is inside it. */
export interface WriteDoor {
  write(writer: Writer, node: Node, source: Js, site: WriteSite): Js;
  encoderOf(output: Output, plan: StructPlan): Js;
}

export interface Mark {
  /** The state whose bytes it points into. */
  state: Js;
  /** It is -1 while its branch is not taken. */
  mayBeAbsent: boolean;
}

/** Traits of what is finished only when its file is put together. */
export const UNSETTLED = Trait.places | Trait.late | Trait.sums;

export class Writer extends Routine {
  state: Js = new Local("w");
  bytes = this.state.dot("bytes");
  view: Js | undefined = this.state.dot("view");
  readonly limits = undefined;
  /** The caller's object. */
  given: Js = NOTHING;
  /** Every variable that holds a position on the present path. */
  marks = new Map<Local, Mark>();
  /** The struct's member being written, for errors that arise after its `try` is over. */
  member = "";
  /** Where the window ends, if that is known in this function. */
  limit: Js | undefined;
  /** Inside an array or a `for`. */
  isRepeating = false;
  /** While a `while` condition is tried on an item just written: its start, and whether it is text. */
  written: { start: Js; isText: boolean } | undefined;
  /** While the condition of an `if` is tried on the struct just written: how to look ahead there. */
  look: ((expr: Expr, printer: ExprPrinter) => Js) | undefined;
  /** Whether the window ends with this struct, in a function that is told. */
  readonly isLast = new Local("isLast");
  private readonly lengths = new Map<Variable, { local: Local; isSet: boolean }>();
  /** What can be checked only at the struct's end. */
  private readonly checks: Local;
  private hasChecks = false;

  constructor(
    output: Output,
    code: Body,
    plan: StructPlan,
    readonly door: WriteDoor,
  ) {
    super(output, code, plan);
    if (plan.direct) [this.bytes, this.view] = [new Local("bytes"), undefined];
    this.checks = code.local("checks", js`[]`, js`(() => void)[]`);
  }

  /** Emits the checking and writing of `source`. If the value is `wanted`, gives it as it would be read. */
  write(node: Node, source: Js, site: WriteSite): Js {
    return this.door.write(this, node, source, site);
  }

  /** A field of the caller's object. */
  input({ name }: Variable): Js {
    return name in Object.prototype ? rt.ownField.call(this.given, name) : this.given.dot(name);
  }

  /** Runs `body` writing to another state's bytes. */
  into<T>(state: Js, base: Js, body: () => T): T {
    return this.using(
      {
        state,
        bytes: state.dot("bytes"),
        view: state.dot("view"),
        base,
        limit: undefined,
      } as Partial<this>,
      body,
    );
  }

  /** Runs `body` writing at `mark`, where room has been left. */
  patch(mark: Local, type: Node | undefined, body: () => void): void {
    // Only a plain number is sure to leave the variable where it is.
    const variable =
      type?.kind === "int" ? mark : Object.assign(this.code.local("place", mark), { moves: true });
    this.using({ cursor: new Cursor(this.code, variable, Infinity) } as Partial<this>, body);
  }

  /** Makes room for `bits` at the position. */
  need(bits: number): void {
    if (this.cursor.coveredBits >= bits) return;
    this.code.do(rt.reserve.call(this.state, this.cursor.position(bits)));
    this.cursor.coveredBits = bits;
  }

  needBytes(size: Js): void {
    if (size.number !== undefined) this.need(size.number * 8);
    else this.code.do(rt.reserve.call(this.state, plus(this.cursor.position(), size)));
  }

  /** Leaves `bits` as zeros. */
  skip(bits: number): void {
    this.need(bits);
    this.cursor.advance(bits);
  }

  /** Notes that what `body` writes only fills up, if data at an offset could lie there. */
  padding(body: () => void): void {
    if (!this.output.plan.tracksPadding) return body();
    const start = this.code.local("paddingStart", this.cursor.position());
    body();
    this.code.do(rt.notePadding.call(this.state, start, this.cursor.position()));
  }

  /** Moves what was written from `tail` on back to `mark`, and gives its size. */
  slideIn(mark: Js, tail: Js, state = this.state): Js {
    if (checksOf(this.output).readsBack)
      this.code.store(stateField(state, rt["WriteState.copies"]), NOTHING);
    const shift = rt.slideIn.call(state, mark, tail, this.cursor.position());
    return this.output.plan.tracksPadding ? rt.shiftPadding.call(state, mark, shift) : shift;
  }

  /** Leaves room for a value of a size that does not depend on it. */
  leaveRoom(node: Node): void {
    if (node.kind !== "match" || node.fixedBits !== undefined) this.skip(node.fixedBits!);
    else selectArm(this, node, this.member, (arm) => this.leaveRoom(arm.type));
  }

  /** Whether this struct's function gives `variable` back. It gives only what an expression can see. */
  yields({ accessed }: Variable): boolean {
    const { output } = this;
    const isAll = (): boolean => passesStructsOut(output.plan.structs);
    return this.plan.yields && (accessed || output.once(passesStructsOut, "", isAll));
  }

  /** Before the caller's `array` is copied to the position, spares the comparing of its bytes. */
  noteCopy(array: Js, swap: Js[] = []): void {
    if (checksOf(this.output).readsBack)
      this.code.do(rt.noteCopy.call(this.state, this.cursor.position(), array, swap));
  }

  /** Copies `bytes` to the position. `bits` is their size, if that is fixed. */
  putBytes(bytes: Js, bits?: number): void {
    const { cursor } = this;
    if (bits === undefined)
      return cursor.moveTo(rt.putBytes.call(this.state, cursor.position(), bytes));
    this.need(bits);
    this.code.do(js`${this.bytes}.set(${bytes}, ${cursor.position()})`);
    cursor.advance(bits);
  }

  override setMark(mark: Local, mayBeAbsent = false): void {
    super.setMark(mark);
    this.marks.set(mark, { state: this.state, mayBeAbsent });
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
    // After every late field has its value, in whatever order they get them.
    if (wait === "late") return this.postpone("last", () => check(this.member));
    this.hasChecks = true;
    this.code.do(js`${this.checks}.push(${this.code.closure([], () => check(this.member))})`);
  }

  postpone(until: "late" | "last", body: () => void): void {
    this.code.do(rt.postpone.call(this.own.state, until, this.code.closure([], body)));
  }

  runChecks(): void {
    if (this.hasChecks)
      this.code.forOf("check", this.checks, (check) => this.code.do(check.call()));
  }

  /** The variable that takes what the members make of a field that they measure. */
  lengthFor(variable: Variable): { local: Local; isSet: boolean } {
    if (!this.lengths.has(variable))
      this.lengths.set(variable, {
        local: this.code.hoisted(`${variable.name}Found`, { type: js`number | undefined` }),
        isSet: false,
      });
    return this.lengths.get(variable)!;
  }

  /** Solves a count or size for its field. `known` is what another member made of it. */
  solve({ factor, addend }: Derivation, length: Js, known: Js | undefined, blame: Blame): Js {
    if (!known && factor === 1n) return plus(length, -Number(addend));
    return rt.fieldFor.call(length, numberLiteral(factor), numberLiteral(addend), known, blame);
  }

  /** Notes whether what was just written is read to the end of its window. */
  markOpen(isOpen: Operand = true): void {
    if (this.output.plan.tracksOpen)
      this.code.store(stateField(this.state, rt["WriteState.open"]), isOpen);
  }

  /** Keeps `step` in the path of what `body` leaves to be done when the file is put together. */
  trailing<T>(isNeeded: boolean, step: Operand, body: () => T): T {
    if (!isNeeded || step === "") return body();
    this.code.do(rt.enterPath.call(this.state, step));
    const result = body();
    this.code.do(rt.leavePath.call(this.state));
    return result;
  }

  cellConversion(node: NodeOf<"converted">): Js {
    return writingConversion(this, node);
  }

  offsetOf(position: Js): Js {
    return position;
  }

  surroundings(expr: Expr, printer: ExprPrinter): Js {
    if (this.look && isLookAhead(expr)) return this.look(expr, printer);
    if (expr.kind === "given") return foreseen(this, expr);
    if (expr.kind !== "next") return rt.workOf.call(this.own.state).dot("whole");
    const { start, isText } = this.written!;
    const range = [start, this.cursor.position()];
    const texts = expr.patterns.map(pattern);
    if (isText) return rt.isNextText.call(js`{ bytes: ${this.bytes}, origin: 0 }`, range, texts);
    return any(texts.map((text) => rt.hasBytes.call(this.bytes, range, text)));
  }
}
