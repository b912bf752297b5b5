import { type Step, Trait } from "../../layout/plan.js";
import { allMembers, variablesIn } from "../../model/walk.js";
import { type Js, js, type Local, toJs } from "../code/js.js";
import { minus, plus } from "../code/operators.js";
import { rt, stateField } from "../module/helpers.js";
import type { MemberWriter } from "./members.js";
import type { Writer } from "./writer.js";

/** The place left for a member, and the positions that were known by then. */
interface Room {
  mark: Local;
  state: Js;
  base: Js;
  earlier: Set<Local>;
}

/** Writes the members whose value depends on later ones. */
export class DeferredWriter {
  private readonly rooms = new Map<Step, Room>();

  constructor(
    private readonly writer: Writer,
    private readonly members: MemberWriter,
  ) {}

  leaveRoom(step: Step): void {
    const { writer } = this;
    const { code, cursor, state, base } = writer;
    for (const inner of allMembers([step])) {
      if (inner.kind === "field" && inner.source.kind === "measured")
        writer.lengthFor(inner.variable);
      if (inner.kind === "field" && inner !== step && inner.variable.origin === "member")
        writer.extentOf(inner.variable);
    }
    for (const variable of variablesIn([step])) writer.reserveVariable(variable);
    if (step.kind === "field" && step.timing === "inserted" && step.context.text)
      cursor.moveTo(rt.beginToken.call(state, cursor.position(), 1));
    const name = "variable" in step ? step.variable.name : "branch";
    const mark = code.hoisted([`${name}At`, `${name}Room`], { value: toJs(-1) });
    writer.setMark(mark, true);
    this.rooms.set(step, { mark, state, base, earlier: new Set(writer.marks.keys()) });
    if (step.kind !== "field" || step.timing === "inserted") return;
    if (step.source.kind === "offset") this.members.field(step);
    else writer.leaveRoom(step.type);
  }

  fill(step: Step): void {
    const { writer } = this;
    const room = this.rooms.get(step)!;
    const emit = (): void => {
      writer.member = "variable" in step ? step.variable.name : "";
      if (step.timing === "inserted") return this.insert(step, room);
      writer.into(room.state, room.base, () =>
        writer.patch(room.mark, step.kind === "field" ? step.type : undefined, () =>
          this.write(step),
        ),
      );
    };
    const timed = (): void =>
      step.timing === "late" || step.timing === "last"
        ? writer.postpone(step.timing, emit)
        : emit();
    if (step.timing === "inserted") writer.cursor.settle();
    if (step.guarded.write) writer.code.if(js`${room.mark} >= 0`, timed);
    else timed();
  }

  private write(step: Step): void {
    if (step.kind !== "field") return this.members.step(step);
    this.members.field(
      step,
      undefined,
      step.source.kind === "offset" ? this.writer.codeFor(step.variable) : undefined,
    );
  }

  /** Writes the member at the end, where there is room, and slides it back to its place. */
  private insert(step: Step, { mark, state, earlier }: Room): void {
    const { writer } = this;
    const { code, cursor } = writer;
    const outer = writer.marks;
    const isMidByte = writer.plan.traits & Trait.bits || writer.plan.phases !== 1;
    const resume = code.local("resumeAt", cursor.position());
    cursor.moveTo(isMidByte ? js`Math.ceil(${cursor.position()})` : cursor.position());
    const tail = code.local("tail", cursor.position());
    const gap =
      step.traits & Trait.looks
        ? code.local("gap", stateField(state, rt["WriteState.gap"]))
        : undefined;
    if (gap) code.store(stateField(state, rt["WriteState.gap"]), 0);
    writer.marks = new Map();
    this.write(step);
    const added = writer.marks;
    writer.marks = new Map([...outer, ...added]);
    if (gap) code.store(stateField(state, rt["WriteState.gap"]), gap);
    const shift = code.local("shift", writer.slideIn(mark, tail, state));
    cursor.moveTo(isMidByte ? plus(resume, shift) : cursor.position());
    for (const local of added.keys()) code.add(local, minus(mark, tail));
    for (const [local, { state: owner, mayBeAbsent }] of outer) {
      if (owner !== state || earlier.has(local) || added.has(local)) continue;
      if (mayBeAbsent) code.if(js`${local} >= 0`, () => code.add(local, shift));
      else code.add(local, shift);
    }
  }
}
