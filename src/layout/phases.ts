import { plural, type Report, type Span } from "../diagnostics/report.js";
import { allMembers, alwaysRefuses, integerConstant, partsOf, usesOf } from "../model/walk.js";
import {
  type Frame,
  isTopFirst,
  type Layout,
  type Length,
  type Node,
  type Step,
  type StructPlan,
  Trait,
} from "./plan.js";
import { labelOf } from "./traverse.js";

// A set of positions within a byte is a mask: bit n stands for "n bits in".
const ON_A_BYTE = 1;
const ANYWHERE = 0xff;

function advance(phases: number, bits: number): number {
  const by = bits % 8;
  return ((phases << by) | (phases >> (8 - by))) & ANYWHERE;
}

/** Whether this has to start on a byte. */
export function needsByte(part: Node | Step): boolean {
  switch (part.kind) {
    case "int":
    case "float":
    case "bool":
    case "enum":
      return part.context.text;
    case "array":
      return part.length.kind === "term" || part.separator !== undefined;
    case "struct":
      return part.target.declaration.relative || part.target.declaration.alignmentCap !== undefined;
    case "framed":
    case "group":
      return part.frame.kind === "window";
    case "setting":
      return (
        part.settings.bitorder !== undefined ||
        (part.settings.endian !== undefined && !part.context.bitorder)
      );
    case "field":
      return part.wholeStart === true;
    case "match":
    case "converted":
    case "empty":
    case "for":
    case "invalid":
    case "let":
    case "refusal":
    case "align":
    case "if":
      return false;
    case "columns":
      return part.row.kind !== "struct";
    default:
      return true;
  }
}

/** Follows the position within a byte through every struct, and reports what cannot line up. */
export class PhaseTracker {
  /** For each struct, where it ends for each of the eight places where it may start. */
  private readonly exits = new Map<StructPlan, number[]>();
  private readonly visits = new Map<StructPlan, Set<number>>();
  private readonly waiting: [StructPlan, number][] = [];
  /** Off while only the exits are worked out, and while a loop looks for its fixed point. */
  private recording = false;
  private label = "";

  constructor(private readonly report: Report) {}

  /** To be called for each group of structs that contain each other, inner groups first. */
  summarise(group: StructPlan[]): void {
    for (const plan of group) {
      markExtents(plan);
      this.exits.set(plan, Array<number>(8).fill(0));
    }
    for (let changed = true; changed;) {
      changed = false;
      for (const plan of group) {
        const exits = this.exits.get(plan)!;
        for (let phase = 0; phase < 8; phase++) {
          const exit = exits[phase]! | this.block(plan.steps, 1 << phase);
          changed ||= plan.recursive && exit !== exits[phase];
          exits[phase] = exit;
        }
      }
    }
  }

  track(entries: StructPlan[]): void {
    this.recording = true;
    for (const entry of entries) this.enter(entry, ON_A_BYTE);
    for (let next = this.waiting.pop(); next; next = this.waiting.pop()) {
      const [plan, phases] = next;
      this.record(plan, phases, this.block(plan.steps, phases));
    }
    for (const entry of entries) {
      const { name, span } = entry.declaration;
      this.expectByte(
        this.exit(entry, ON_A_BYTE),
        entry.steps.at(-1)?.span ?? span,
        `\`${name}\` ends`,
      );
    }
  }

  private enter(plan: StructPlan, phases: number): void {
    const seen = this.visits.get(plan) ?? new Set();
    if (!seen.has(phases)) this.waiting.push([plan, phases]);
    this.visits.set(plan, seen.add(phases));
  }

  private exit(plan: StructPlan, phases: number): number {
    return this.exits
      .get(plan)!
      .reduce((all, exit, phase) => (phases & (1 << phase) ? all | exit : all), 0);
  }

  private record(layout: Layout, start: number, end: number): number {
    if (this.recording) {
      layout.phases |= start;
      layout.endPhases |= end;
    }
    return end;
  }

  private expectByte(phases: number, span: Span, what: string): number {
    if (this.recording && phases !== 0 && !(phases & ON_A_BYTE)) {
      const missing = 8 - Math.log2(phases & -phases);
      const verb = missing === 1 ? "is" : "are";
      this.report.error(
        span,
        `${what} inside a byte: ${plural(missing, "bit")} ${verb} missing`,
        `check the widths of the bit fields, or add \`_: u${missing}\` or \`align 1\``,
      );
    }
    return ON_A_BYTE;
  }

  private block(steps: Step[], phases: number): number {
    return steps.reduce((start, step) => this.record(step, start, this.step(step, start)), phases);
  }

  private step(step: Step, start: number): number {
    const label = (this.label = labelOf(step));
    const phases = needsByte(step) ? this.expectByte(start, step.span, `${label} starts`) : start;
    if (
      step.kind !== "field" &&
      step.traits & Trait.looks &&
      usesOf(step).some((use) =>
        partsOf(use.expr).some(({ kind }) => kind === "next" || kind === "peek"),
      )
    ) {
      this.expectByte(phases, step.span, `${label} looks ahead from`);
    }
    switch (step.kind) {
      case "field": {
        const end = this.node(step.type, phases);
        if (step.wholeEnd) this.expectByte(end, step.span, `${label}, which is measured, ends`);
        return end;
      }
      case "align":
        return ON_A_BYTE;
      case "if": {
        const ends = [step.then, step.otherwise].map((branch) => {
          const end = this.block(branch, phases);
          return alwaysRefuses(branch) ? 0 : end;
        });
        return ends[0]! | ends[1]! || phases;
      }
      case "group":
        return this.frame(step.frame, phases, step.span, () => this.block(step.members, ON_A_BYTE));
      default:
        return phases;
    }
  }

  private frame(frame: Frame, phases: number, span: Span, content: () => number): number {
    if (frame.kind === "window" && frame.size.kind === "prefix")
      this.afterPrefix(frame.size, phases, span);
    content();
    return frame.kind === "window" ? ON_A_BYTE : phases;
  }

  private afterPrefix(length: Length, phases: number, span: Span): number {
    return this.expectByte(
      length.kind === "prefix" ? this.node(length.type, phases) : phases,
      span,
      `${this.label} starts`,
    );
  }

  private node(node: Node, start: number): number {
    const isChecked = needsByte(node) && !startsWithPrefix(node);
    const phases = isChecked ? this.expectByte(start, node.span, `${this.label} starts`) : start;
    return this.record(node, start, this.after(node, phases));
  }

  private after(node: Node, phases: number): number {
    switch (node.kind) {
      case "int":
      case "bool":
        return node.context.text ? phases : advance(phases, node.bits);
      case "enum":
        return node.base ? this.node(node.base, phases) : phases;
      case "converted":
        return this.node(node.inner, phases);
      case "bytes":
      case "string":
        return this.afterPrefix(node.length, phases, node.span);
      case "array":
        return this.repeat(node.item, node.length, phases);
      case "columns":
        return this.repeat(node.row, node.length, phases);
      case "for":
        return this.repeat(
          node.item,
          node.source.kind === "range" ? node.source.count : undefined,
          phases,
        );
      case "struct":
        if (this.recording) this.enterFrom(node, phases);
        return node.target.declaration.relative ? ON_A_BYTE : this.exit(node.target, phases);
      case "match":
        return node.arms.reduce((all, arm) => all | this.node(arm.type, phases), 0);
      case "framed":
        return this.frame(node.frame, phases, node.span, () => this.node(node.inner, ON_A_BYTE));
      case "via":
        return this.expectByte(
          this.node(node.inner, ON_A_BYTE),
          node.span,
          `the content of ${this.label} ends`,
        );
      case "invalid":
        return ANYWHERE;
      default:
        return phases;
    }
  }

  private enterFrom({ target, context, span }: Node & { kind: "struct" }, phases: number): void {
    const [outer, inner] = [isTopFirst(context), isTopFirst(target.context)];
    if (typeof outer === "boolean" && typeof inner === "boolean" && outer !== inner) {
      this.expectByte(phases, span, `${this.label}, which has another bit order, starts`);
    }
    this.enter(target, phases);
  }

  private repeat(item: Node, length: Length | undefined, start: number): number {
    const first = length?.kind === "prefix" ? this.node(length.type, start) : start;
    const count = length?.kind === "count" ? integerConstant(length.expr) : undefined;
    // Positions repeat with a period that divides 8, after at most 8 items.
    const rounds = count === undefined ? 8 : Number(count > 16n ? 8n + (count % 8n) : count);
    const { recording, label } = this;
    this.recording = false;
    const next = new Map<number, number>();
    const starts = [first];
    for (let round = 0; round < rounds; round++) {
      const phases = starts.at(-1)!;
      if (!next.has(phases))
        next.set(
          phases,
          item.traits & Trait.bits || phases !== ON_A_BYTE ? this.node(item, phases) : phases,
        );
      starts.push(next.get(phases)!);
    }
    Object.assign(this, { recording, label });
    const any = starts.reduce((all, phases) => all | phases);
    const isTerminated = length?.kind === "term";
    if (recording) this.node(item, isTerminated ? ON_A_BYTE : count === 1n ? first : any);
    if (isTerminated && recording)
      this.expectByte(starts[1]!, item.span, `an item of ${label}, which has a terminator, ends`);
    if (length?.kind === "rest" || isTerminated) return ON_A_BYTE;
    return count === undefined ? any : starts.at(-1)!;
  }
}

/** A prefix may be a bit field, so long as it ends on a byte. */
export function startsWithPrefix(node: Node): boolean {
  if (node.kind === "framed")
    return node.frame.kind === "window" && node.frame.size.kind === "prefix";
  return (node.kind === "bytes" || node.kind === "string") && node.length.kind === "prefix";
}

function markExtents(plan: StructPlan): void {
  const steps = allMembers(plan.steps);
  const extents = steps
    .flatMap(usesOf)
    .flatMap((use) => partsOf(use.expr))
    .filter((part) => part.kind === "extent");
  const starts = new Set(extents.map((extent) => extent.from));
  const ends = new Set(
    extents.filter((extent) => extent.name !== "offsetof").map((extent) => extent.to),
  );
  for (const step of steps) {
    if (step.kind === "field")
      Object.assign(step, {
        wholeStart: starts.has(step.variable),
        wholeEnd: ends.has(step.variable),
      });
  }
}
