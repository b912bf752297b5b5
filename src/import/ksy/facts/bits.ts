import { type Attribute, type Form, isSized, type Struct } from "../schema.js";
import { constantOf, isBitField } from "./sizes.js";

// A set of positions within a byte is a mask, as in `layout/phases.ts`: bit n stands for "n bits in".
export const ON_A_BYTE = 1;

/** The one position in `phases`, or nothing if the data decides. */
export function onlyPhase(phases: number): number | undefined {
  const phase = Math.log2(phases);
  return Number.isInteger(phase) ? phase : undefined;
}

function shifted(phases: number, bits: number): number {
  const by = bits % 8;
  return ((phases << by) | (phases >> (8 - by))) & 0xff;
}

/** The bits of a type that has only plain bit fields, wherever it starts. */
function widthOf({ seq }: Struct): number | undefined {
  let width = 0;
  for (const { cases, repeat, condition, subject } of seq) {
    const form = cases[0]?.result;
    if (repeat || condition || subject || form?.kind !== "bits") return undefined;
    width += form.bits;
  }
  return width;
}

/**
 * Where in a byte each member starts. Kaitai goes on to the next byte by itself before all but a
 * bit field. Only the bits that a type leaves over are open to the type that follows it.
 */
export class BitPositions {
  private readonly starts = new Map<Struct | Attribute, number>();
  private readonly ends = new Map<Struct | Attribute, number>();
  private readonly skips = new Map<Attribute, number>();
  private hasGrown = true;

  constructor(structs: Struct[]) {
    while (this.hasGrown) {
      this.hasGrown = false;
      for (const struct of structs) this.follow(struct);
    }
  }

  /** For an array, where any of its items may start. */
  startOf(part: Struct | Attribute): number {
    return this.starts.get(part) ?? ON_A_BYTE;
  }

  endOf(part: Struct | Attribute): number {
    return this.ends.get(part) || ON_A_BYTE;
  }

  /** The positions from which Kaitai skips to the next byte before `member`. */
  skipBefore(member: Attribute): number {
    return this.skips.get(member) ?? ON_A_BYTE;
  }

  private follow(struct: Struct): void {
    let phases = this.startOf(struct);
    for (const [index, member] of struct.seq.entries()) {
      const before = struct.seq[index - 1];
      const goesOn =
        isBitField(member) ||
        (!isSized(member) &&
          !(before && isBitField(before)) &&
          member.cases.every(({ result }) => result.kind === "struct"));
      if (!goesOn) this.widen(this.skips, member, phases);
      phases = this.pass(member, goesOn ? phases : ON_A_BYTE);
    }
    this.widen(this.ends, struct, phases);
    for (const instance of struct.instances) this.pass(instance, ON_A_BYTE);
  }

  private pass(member: Attribute, start: number): number {
    const { repeat, cases, subject, condition } = member;
    const count = repeat ? (repeat.kind === "expr" ? constantOf(repeat.expr) : undefined) : 1n;
    // Positions repeat with a period that divides 8.
    const rounds = count === undefined ? 8 : Number(count > 16n ? 8n + (count % 8n) : count);
    let ends = condition || (subject && cases.at(-1)!.key) ? start : 0;
    for (const { result } of cases) {
      let phases = start;
      for (let round = 0; round < rounds && phases !== 0; round++) {
        if (count === undefined && repeat?.kind === "expr") ends |= phases;
        this.widen(this.starts, member, phases);
        phases = isSized(member) ? ON_A_BYTE : this.after(result, phases);
        if (count === undefined) ends |= phases;
      }
      ends |= phases;
    }
    const end = repeat?.kind === "eos" ? ON_A_BYTE : ends;
    this.widen(this.ends, member, end);
    return end;
  }

  private after(form: Form, phases: number): number {
    if (form.kind === "bits") return shifted(phases, form.bits);
    if (form.kind !== "struct") return ON_A_BYTE;
    this.widen(this.starts, form.target, phases | ON_A_BYTE);
    const width = widthOf(form.target);
    return width === undefined ? (this.ends.get(form.target) ?? 0) : shifted(phases, width);
  }

  private widen<Key>(masks: Map<Key, number>, key: Key, phases: number): void {
    const known = masks.get(key) ?? 0;
    if ((known | phases) === known) return;
    masks.set(key, known | phases);
    this.hasGrown = true;
  }
}
