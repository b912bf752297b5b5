import type { Node, Step, StructPlan } from "../../layout/plan.js";
import type { Laziness } from "../../layout/lazy/index.js";
import type { Expr, Struct, Variable } from "../../model/model.js";
import { isData } from "../../model/values.js";
import type { Body } from "../code/body.js";
import { pattern } from "../code/constants.js";
import { closuresIn } from "../code/statements.js";
import { type Js, js, Local, toJs } from "../code/js.js";
import { dropDeadStores } from "../code/passes/dead-stores.js";
import { Cursor } from "../common/cursor.js";
import type { Extent } from "../common/routine.js";
import type { Slice } from "../expressions/environment.js";
import type { ExprPrinter } from "../expressions/printer.js";
import { rt, stateField } from "../module/helpers.js";
import { type Output, type Parameter, parameter } from "../module/output.js";
import { type MemberParts, type ReadDoor, Reader } from "../read/reader.js";
import { mayKeepArguments, StandIns } from "./stand-ins.js";

/** The way back into `lazy/index.ts`. */
export interface OpenDoor extends ReadDoor {
  member(opener: Opener, step: Step, emit: MemberParts): boolean;
}

/** The parameters that a closure which reads starts with. */
export type Place = [state: Local, at: Local, end: Local];

/**
 * Emits the function that skims a struct of an opened file. It is the ordinary reader on a state
 * that may only stand in for the bytes, and whose value has lazy members in place of plain ones.
 */
export class Opener extends Reader {
  override isInFile = true;
  /** The path of the struct, and of the item in it that is being emitted. */
  trail: Js = new Local("path");
  /** What the function takes after its window. */
  context: Parameter[] = [];
  readonly standIns: StandIns;
  readonly itemMemories = new Map<Node, Js>();
  /** The states that may stand in for a file, unlike those of a part or of what a codec gave. */
  private readonly fileStates: Set<Js>;
  private isHolding = false;

  /** With a `parent`, this emits a group of that one's members, which declares `own`. */
  constructor(
    output: Output,
    code: Body,
    plan: StructPlan,
    override readonly door: OpenDoor,
    private readonly parent?: { opener: Opener; own: Set<Variable> },
  ) {
    super(output, code, plan, false, door, false);
    this.fileStates = (parent?.opener.fileStates ?? new Set<Js>()).add(this.state);
    this.standIns = new StandIns(this, parent?.opener.standIns, parent?.own);
  }

  get laziness(): Laziness {
    return this.output.plan.laziness;
  }

  private with<T>(changes: Partial<Opener>, body: () => T): T {
    return (this as Opener).using(changes, body);
  }

  override get tracer(): Js {
    return this.isInFile ? stateField(this.state, rt["OpenState.tracer"]) : super.tracer;
  }

  override contextParameters(plan: StructPlan): Parameter[] {
    const path = this.laziness.holds(plan) ? [parameter("path", js`string`)] : [];
    if (path[0]) this.trail = path[0].local;
    return (this.context = [...super.contextParameters(plan), ...path]);
  }

  /** The whole path of what lies at `path` from here. */
  trailTo(path: Js | string, index?: Js): Js {
    return path === "" && !index ? this.trail : rt.pathTo.call(this.trail, path, index ?? []);
  }

  override inItem<T>(path: string, step: Js, body: () => T): T {
    const isKey = step === this.table;
    const trail = isKey
      ? rt.pathTo.call(this.trailTo(path), rt.keyStep.call(step))
      : this.trailTo(path, step);
    return this.with({ trail }, body);
  }

  override member(step: Step, emit: MemberParts): void {
    if (!this.isInFile || !this.door.member(this, step, emit)) super.member(step, emit);
  }

  override onTrial(steps: Step[], body: () => void): void {
    if (!this.isInFile || !this.laziness.holdsAny(steps)) return body();
    const { code } = this;
    const haste = this.state.dot("haste");
    const before = code.local("haste", haste);
    code.store(haste, 2);
    code.finally(body, () => code.store(haste, before));
  }

  override fromBytes(at: Js, size: Js, body: (at: Js, size: Js) => Js): Js {
    if (!this.isInFile) return super.fromBytes(at, size, body);
    const [state, from, length] = [new Local("part"), new Local("from"), new Local("length")];
    const inside = { state, bytes: state.dot("bytes"), isInFile: false };
    const read = (): void => this.code.return(this.with(inside, () => body(from, length)));
    return rt.inMemory.call(this.state, at, size, this.code.closure([state, from, length], read));
  }

  /** A closure that reads from a place of its own: in the file, or else in a part of it. */
  closure(isInFile: boolean, more: Local[], body: () => void): Js {
    const place: Place = [
      isInFile ? new Local("r", "file") : new Local("part"),
      Object.assign(new Local("at", "from", "position"), { moves: true }),
      new Local("end", "stop", "limit"),
    ];
    const [state, at, end] = place;
    if (isInFile) this.fileStates.add(state);
    const { code } = this;
    const lasting = this.lasting();
    return tidied(
      code.closure([...place, ...more], () => {
        const bytes = code.local(["bytes", "content"], state.dot("bytes"));
        const view = code.local(["view", "numbers"], state.dot("view"));
        const cursor = new Cursor(code, at);
        this.with({ ...lasting, state, end, cursor, bytes, view, isInFile }, body);
      }),
    );
  }

  /** What a closure needs as it is now, although it may run when that has changed. */
  lasting(): Pick<Opener, "base" | "memory"> {
    const { code, memory } = this;
    const remembers = this.plan.declaration.slots.length > 0;
    return {
      base: code.named("base", this.base),
      memory: remembers ? code.local("earlier", rt.copiedMemory.call(memory)) : memory,
    };
  }

  /** Ends such a closure. */
  give(value: Js): void {
    const result = this.code.named("value", value);
    this.cursor.storeIn(this.state.dot("at"));
    this.code.return(result);
  }

  override memoryOf(node: Node): Js {
    return this.itemMemories.get(node) ?? super.memoryOf(node);
  }

  override extentOf(variable: Variable): Extent {
    const { parent } = this;
    return parent && !parent.own.has(variable)
      ? parent.opener.extentOf(variable)
      : super.extentOf(variable);
  }

  /** A variable as the struct's value will have it. */
  heldCode(variable: Variable): Js {
    const { parent } = this;
    return super.codeFor(variable) ?? parent?.opener.heldCode(variable);
  }

  override codeFor(variable: Variable): Js {
    const code = this.heldCode(variable);
    return this.isHolding ? code : this.standIns.of(variable, code);
  }

  private holding<T>(body: () => T): T {
    const before = this.isHolding;
    this.isHolding = true;
    const result = body();
    this.isHolding = before;
    return result;
  }

  override reserveVariable(variable: Variable): Local {
    return this.holding(() => super.reserveVariable(variable));
  }

  override bind(variable: Variable, value: Js, expr?: Expr): Js {
    const kept = expr ? this.standIns.kept(variable, expr, value) : value;
    this.holding(() => super.bind(variable, kept, expr));
    return this.heldCode(variable);
  }

  override structValue(struct: Struct): Js {
    return this.holding(() => super.structValue(struct));
  }

  override argumentsFor(target: StructPlan, args: Expr[], path: string): Js[] {
    return super.argumentsFor(target, args, path).map((code, index) => {
      const argument = args[index]!;
      const isStandIn = isData(argument.value) && this.standIns.areIn(argument);
      return isStandIn && mayKeepArguments(target) ? rt.settled.call(code) : code;
    });
  }

  override printer(path: string, position = this.cursor.position()): ExprPrinter {
    return this.standIns.printer([path, position]);
  }

  override slicesOf(expr: Expr): Slice[] | undefined {
    if (expr.kind !== "extent") return this.standIns.slicesOf(expr);
    const { state } = expr.from ? this.extentOf(expr.from) : this.own;
    const slices = super.slicesOf(expr)!;
    if (!this.fileStates.has(state)) return slices;
    return [{ bytes: this.standIns.real(rt.bytesAhead.call(state, slices[0]!.range!)) }];
  }

  override surroundings(expr: Expr, printer: ExprPrinter): Js {
    const { state } = this;
    if (this.isInFile && expr.kind === "last")
      return rt.findLastInFile.call(state, pattern(expr.patterns[0]!), toJs(printer.blame[0]));
    if (!this.isInFile || expr.value.kind !== "bytes") return super.surroundings(expr, printer);
    return this.standIns.asAsked(rt.bytesAhead.call(state, this.cursor.position(), this.end));
  }
}

/** The passes leave alone what a closure names, but these assign only to their own variables. */
export function tidied(closure: Js): Js {
  dropDeadStores(closuresIn(closure)[0]!.body);
  return closure;
}
