import { type Step, Trait } from "../../layout/plan.js";
import { allMembers, variablesIn } from "../../model/walk.js";
import type { MemberWriter } from "./members.js";
import { writeZero } from "./types.js";
import type { Writer } from "./writer.js";

/** The place left for a member, and the positions that were known by then. */
interface Room {
  mark: string;
  state: string;
  base: string;
  earlier: Set<string>;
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
      cursor.moveTo(`beginToken(${state}, ${cursor.position()}, 1)`);
    const mark = code.hoisted(`${"variable" in step ? step.variable.name : "branch"}At`, "-1");
    writer.setMark(mark);
    this.rooms.set(step, { mark, state, base, earlier: new Set(writer.marks.keys()) });
    if (step.kind !== "field" || step.timing === "inserted") return;
    if (step.source.kind === "offset") this.members.field(step);
    else writeZero(writer, step.type);
  }

  fill(step: Step): void {
    const { writer } = this;
    const room = this.rooms.get(step)!;
    const emit = (): void => {
      writer.member = "variable" in step ? step.variable.name : "";
      if (step.timing === "inserted") this.insert(step, room);
      else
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
    if (step.guarded.write) writer.code.block(`if (${room.mark} >= 0)`, timed);
    else timed();
  }

  private write(step: Step): void {
    if (step.kind !== "field") this.members.step(step);
    else
      this.members.field(
        step,
        undefined,
        step.source.kind === "offset" ? this.writer.nameOf(step.variable) : undefined,
      );
  }

  /** Writes the member at the end, where there is room, and slides it back to its place. */
  private insert(step: Step, { mark, state, earlier }: Room): void {
    const { writer } = this;
    const { code, cursor } = writer;
    const later = [...writer.marks]
      .filter(([name, owner]) => owner === state && !earlier.has(name))
      .map(([name]) => name);
    const outer = writer.marks;
    const isMidByte = writer.plan.traits & Trait.bits || writer.plan.phases !== 1;
    const resume = code.local("resumeAt", cursor.name);
    cursor.moveTo(isMidByte ? `Math.ceil(${cursor.name})` : cursor.name);
    const tail = code.local("tail", cursor.name);
    const isText = step.traits & Trait.looks;
    const gap = isText ? code.local("gap", `${state}.gap`) : "";
    if (isText) code.line(`${state}.gap = 0;`);
    writer.marks = new Map();
    this.write(step);
    const inner = [...writer.marks.keys()];
    writer.marks = new Map([...outer, ...writer.marks]);
    if (isText) code.line(`${state}.gap = ${gap};`);
    const shift = code.local("shift", `slideIn(${state}, ${mark}, ${tail}, ${cursor.position()})`);
    cursor.moveTo(isMidByte ? `${resume} + ${shift}` : cursor.position());
    for (const name of inner) code.assign(name, `${name} + ${mark} - ${tail}`);
    // A position of -1 stands for a branch that was not taken.
    for (const name of later)
      if (!inner.includes(name))
        code.assign(
          name,
          /At\d*$/.test(name) ? `${name} < 0 ? -1 : ${name} + ${shift}` : `${name} + ${shift}`,
        );
  }
}
