import type { Encoding } from "../model/encodings.js";
import type {
  ByteOrder,
  Expr,
  LengthOf,
  MemberTree,
  Model,
  Placement,
  Struct,
  TypeTree,
  Variable,
  WindowOf,
} from "../model/model.js";
import type { Laziness } from "./lazy/index.js";

/** The settings in force at one point. */
export interface Context {
  /** A variable is true for little-endian. */
  order?: ByteOrder | Variable;
  bitorder?: "msb" | "lsb";
  encoding: Encoding;
  text: boolean;
}

export const Trait = {
  /** Reads to the end of its window. */
  open: 1,
  /** Asks how much of its window is left. */
  measures: 2,
  /** Looks at bytes that it does not consume. */
  looks: 4,
  /** Aligns to the start of its window. */
  aligns: 8,
  /** Uses `offsetof`. */
  locates: 16,
  /** Puts data at an offset. */
  places: 32,
  /** Has a field that is filled in only when all offsets are settled. */
  late: 64,
  /** Has a field computed from the whole file. */
  sums: 128,
  /** Has something that is not a whole number of bytes. */
  bits: 256,
  /** Needs a codec or a function from the caller. */
  externs: 512,
  /** Is padded to the end of its window. */
  pads: 1024,
  /** The same, inside a struct, whose writer is not told where that is. */
  padsUnknowing: 2048,
} as const;

export interface Layout {
  context: Context;
  /** Bit `n` is set when this may start `n` bits into a byte. */
  phases: number;
  /** The same for its end. */
  endPhases: number;
  minBits: number;
  /** Set when the size is always the same. */
  fixedBits?: number;
  traits: number;
}

/** When the writer knows a member's value. */
export type Timing =
  | "now"
  /** Room is left for it, and it is filled in later in its struct. */
  | "patched"
  /** Its size depends on its value, so it is slid in later in its struct. */
  | "inserted"
  /** Filled in when all offsets are settled. */
  | "late"
  /** Filled in when the file is complete. */
  | "last";

export type RunPart = [path: string, bits: number];

export interface StepLayout extends Layout {
  /** Set where a run of fixed-size members starts. One bounds check covers the run. */
  run?: { bits: number; parts: RunPart[] };
  /** Set on bit fields that are loaded and stored as one word. */
  word?: { bits: number; shift: number; first: boolean; last: boolean };
  /** `sizeof`, `raw` or `offsetof` needs this to start, or end, on a byte. */
  wholeStart?: boolean;
  wholeEnd?: boolean;
  timing: Timing;
  /** The reader checks this member's `=` after a later member. */
  checkedLater?: boolean;
  /** Earlier members that the reader checks, and the writer fills in, after this one. */
  thenCheck: Step[];
  thenFill: Step[];
  /** Is checked or filled in outside its own branch, so only if that branch was taken. */
  guarded: { read?: boolean; write?: boolean };
}

export type Node = TypeTree<Layout, StructPlan>;
export type Step = MemberTree<StepLayout, Node>;
export type NodeOf<Kind> = Extract<Node, { kind: Kind }>;
export type StepOf<Kind> = Extract<Step, { kind: Kind }>;
export type Length = LengthOf<Node>;
export type Window = WindowOf<Node>;
export type Frame = Window | Placement;

/** A struct under one set of inherited settings. Each becomes a reading and a writing function. */
export interface StructPlan extends Layout {
  declaration: Struct;
  steps: Step[];
  recursive: boolean;
  /** Small and made of numbers alone: handled on the bytes, with no state and no `DataView`. */
  direct: boolean;
  /** Its writer gives back the value with derived fields filled in, for an expression to use. */
  yields: boolean;
  /** Conditions and lengths that the writer can check only at the struct's end, or later still. */
  waits: Map<Expr, "end" | "late">;
}

export interface Plan {
  model: Model;
  /** Those that others contain come first. */
  structs: StructPlan[];
  entries: StructPlan[];
  /** The writer has to know at run time whether the last thing written reads to the end. */
  tracksOpen: boolean;
  hasText: boolean;
  /** Data at an offset may lie in padding, so the writer notes where that is. */
  tracksPadding: boolean;
  /** Alignment may reach beyond a window, so the writer notes the last. */
  tracksAlignment: boolean;
  /** A window may have to pad what ends it, so the writer notes what that is. */
  tracksUnpadded: boolean;
  /** Some struct has `unread`, so the reader notes what offsets lead to. */
  tracksCoverage: boolean;
  /** Offsets may point into a member, so a `let` of its `offsetof` tells the writer where it was. */
  tracksLandmarks: boolean;
  /** Something that asks how much remains may do so from inside a byte. */
  splitsBytes: boolean;
  /** The spec has a type of more than 53 bits, so its module may use ES2020's `bigint` literals. */
  hasWideIntegers: boolean;
  /** Every member is read on its own and reported to a tracer. */
  traced: boolean;
  laziness: Laziness;
  /** The `pad` members that a stream need not hold, as `holeUnits` gives them. */
  holes: Map<Step, number>;
}

/** How many bits into a byte, when that is always the same. */
export function knownPhase(phases: number): number | undefined {
  return phases !== 0 && (phases & (phases - 1)) === 0 ? Math.log2(phases) : undefined;
}

/** Whether bits fill a byte from the top. A variable is true when they do not. */
export function isTopFirst({ bitorder, order }: Context): boolean | Variable {
  if (bitorder) return bitorder === "msb";
  return typeof order === "object" ? order : order !== "little";
}
