import { plural } from "../diagnostics/report.js";
import { isTopFirst, knownPhase, type Step, type StructPlan } from "../layout/plan.js";
import type { Expr } from "../model/model.js";
import { blocksOf, integerConstant } from "../model/walk.js";
import { sourceText } from "../syntax/spelling.js";

/** A distance in bits from the struct's start, or from the end of the last member of no fixed size. */
export interface Position {
  bits: number;
  after?: string;
  /** In data placed with `at`, the offset from which `bits` counts. */
  base?: Expr;
}

/** Bits that share a byte with others. They start `phase` bits into it. */
interface Packed {
  phase: number;
  bits: number;
  topFirst: boolean;
}

export interface Extent {
  start: Position;
  /** Missing when the size varies. */
  bits?: number;
  packed?: Packed;
}

interface Slot {
  /** Missing where an `else` starts. */
  step?: Step;
  depth: number;
  /** Missing for a member that has no bytes at its own place. */
  extent?: Extent;
}

/** Whether the spec has this as a `local`. The compiler makes others for itself. */
export function isLocal(step: Step): boolean {
  return step.kind === "let" && sourceText(step.span).startsWith("local ");
}

function hasBytes(step: Step): boolean {
  if (step.kind === "field") return step.type.kind !== "unread";
  if (step.kind === "group") return step.frame.kind !== "placement";
  return !["let", "setting", "refusal", "if"].includes(step.kind);
}

function packing(step: Step, size = 0): Packed | undefined {
  const bits = step.kind === "field" ? size : step.kind === "align" ? size % 8 : 0;
  const phase = knownPhase(step.phases);
  if (phase === undefined || (phase === 0 && bits % 8 === 0) || bits === 0) return undefined;
  return { phase, bits, topFirst: isTopFirst(step.context) !== false };
}

/** Where each member of a struct lies, in the order written, and where the struct ends. */
export function positionsIn(plan: StructPlan, isRoot: boolean): { slots: Slot[]; end: Position } {
  const slots: Slot[] = [];

  function visit(steps: Step[], start: Position, depth: number): Position {
    let position = start;
    for (const step of steps) {
      // In the root, `align` counts from a start that is known too.
      const unit =
        step.kind === "align" && isRoot && depth === 0 && !position.after
          ? Number(integerConstant(step.amount) ?? 0) * 8
          : 0;
      const bits = step.fixedBits ?? (unit ? (unit - (position.bits % unit)) % unit : undefined);
      const isHidden =
        (step.kind === "align" && bits === 0) ||
        (step.kind === "let" && step.variable.origin !== "member" && !isLocal(step)) ||
        (step.kind === "spacing" && step.form === "blank");
      if (isHidden) continue;
      const extent = hasBytes(step)
        ? { start: position, bits, packed: packing(step, bits) }
        : undefined;
      slots.push({ step, depth, extent });
      const ends: Position[] = [];
      for (const [index, block] of blocksOf(step).entries()) {
        if (index > 0 && block.length > 0) slots.push({ depth });
        const hasOwnStart =
          step.kind === "group" &&
          (step.frame.kind === "placement" || step.frame.size.kind === "prefix");
        const base =
          step.kind === "group" && step.frame.kind === "placement" ? step.frame.offset : undefined;
        ends.push(
          visit(block, hasOwnStart ? { bits: 0, after: "group", base } : position, depth + 1),
        );
      }
      if (bits !== undefined) position = { ...position, bits: position.bits + bits };
      else if (
        step.kind === "if" &&
        ends.every((end) => end.after === position.after && end.bits === ends[0]!.bits)
      )
        position = ends[0]!;
      else if (extent || step.kind === "if")
        position = {
          bits: knownPhase(step.endPhases) ?? 0,
          after: step.kind === "field" ? step.variable.name : "above",
        };
    }
    return position;
  }

  return { slots, end: visit(plan.steps, { bits: 0 }, 0) };
}

export function offsetText({ bits, after }: Position): string {
  return `${after ? `${after}+` : ""}${Math.floor(bits / 8)}`;
}

/** Empty unless the position counts from the struct's start. */
export function hexText({ bits, after }: Position): string {
  return after
    ? ""
    : `0x${Math.floor(bits / 8)
        .toString(16)
        .padStart(2, "0")}`;
}

/** The numbers of the first and the last bit, where 0 is the least significant of a byte. */
export function bitsText({ phase, bits, topFirst }: Packed): string {
  const numberOf = (index: number): number => (topFirst ? 7 - (index % 8) : index % 8);
  const last = phase + bits - 1;
  return bits === 1
    ? String(numberOf(phase))
    : `${numberOf(phase)} to ${numberOf(last)}${last >= 8 ? ` of byte +${Math.floor(last / 8)}` : ""}`;
}

export function amountText(bits: number): string {
  return bits % 8 === 0 ? plural(bits / 8, "byte") : plural(bits, "bit");
}

/** The size and the byte order of a struct that ends at `end`. */
export function summaryOf(
  { context: { order, text }, minBits }: StructPlan,
  end: Position,
): string {
  const size = end.after ? `at least ${amountText(minBits)}` : amountText(end.bits);
  const endian = typeof order === "string" ? `${order}-endian` : "byte order chosen by the data";
  return `${size}${order ? `, ${endian}` : ""}${text ? ", as text" : ""}`;
}
