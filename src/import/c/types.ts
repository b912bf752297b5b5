// C's types as the target lays them out: what `read/` makes, and `write/` spells as a spec.
import type { Span } from "../../diagnostics/report.js";
import type { Assumption, Finding, Refusal } from "./findings.js";
import type { Comment, Place } from "./tokens.js";

/** One declaration at the top level, and what its result rests on. */
export interface Origin {
  place: Place;
  warnings: Finding[];
  assumptions: Assumption[];
  uses: Set<Origin>;
}

/** What the header says of something: above it, and at the end of its line. */
export interface Remarks {
  above: readonly Comment[];
  beside: readonly Comment[];
  blankBefore: boolean;
}

export const NO_REMARKS: Remarks = { above: [], beside: [], blankBefore: false };

export interface Integer {
  kind: "integer";
  size: number;
  isSigned: boolean;
  /** Plain `char`, and `_Bool`. */
  role?: "char" | "bool";
}

export interface Float {
  kind: "float";
  size: number;
  format: "ieee" | "x87" | "other";
  name: string;
}

export interface Pointer {
  kind: "pointer";
  size: number;
  to: CType;
}

export interface ArrayType {
  kind: "array";
  item: CType;
  /** Missing for a flexible array. */
  count: number | undefined;
  /** How the header spells a count that is not a number. */
  spelling?: string;
  /** Set if that spelling is one macro or enumerator. */
  constant?: { name: string; comments: readonly Comment[] };
}

export interface Alias {
  kind: "alias";
  name: string;
  to: CType;
  /** From an attribute. */
  alignment?: number;
  remarks: Remarks;
  origin: Origin;
}

/** What structs, unions and enums share. */
interface Tagged {
  tag: string | undefined;
  /** The name that a `typedef` gives it. */
  alias?: string;
  span: Span;
  /** Missing until it is defined. */
  origin?: Origin;
  refusal?: Refusal;
  remarks: Remarks;
  /** The comments after its last member. */
  closing: readonly Comment[];
}

export interface Field {
  /** Missing for an anonymous struct or union, and for a bit field that only takes room. */
  name: string | undefined;
  type: CType;
  span: Span;
  /** In bits, for a bit field. */
  width?: number;
  isPacked: boolean;
  /** From an attribute. */
  alignment?: number;
  countedBy?: string;
  remarks: Remarks;
  /** In bits. */
  offset: number;
}

export interface Measure {
  size: number;
  alignment: number;
  /** The alignment that attributes ask for, which Microsoft's compiler keeps under any packing. */
  required: number;
}

export interface RecordType extends Tagged {
  kind: "struct" | "union";
  fields: Field[];
  measure?: Measure;
}

export interface EnumType extends Tagged {
  kind: "enum";
  items: { name: string; value: bigint; isHex: boolean; remarks: Remarks }[];
  base?: Integer;
  /** Whether `-fshort-enums` would change its size. */
  couldBeShorter?: boolean;
}

/** `void`, a function or a name that is not known. Only a pointer to it has a size. */
export interface Unusable {
  kind: "unusable";
  why: (use: Span) => Refusal;
}

export type CType =
  Integer | Float | Pointer | ArrayType | Alias | RecordType | EnumType | Unusable;

export function resolved(type: CType): Exclude<CType, Alias> {
  while (type.kind === "alias") type = type.to;
  return type;
}

export function isRecord(type: CType): type is RecordType {
  return type.kind === "struct" || type.kind === "union";
}

/** The integer that stores `type`, if it is one or an enum. */
export function integerOf(type: CType): Integer | undefined {
  const inner = resolved(type);
  return inner.kind === "integer" ? inner : inner.kind === "enum" ? inner.base : undefined;
}

/** Whether an integer of `bits` holds `value`. */
export function holds(value: bigint, bits: number, isSigned: boolean): boolean {
  return value === (isSigned ? BigInt.asIntN : BigInt.asUintN)(bits, value);
}

/** The fields that C takes as those of `record`, with the ones of its anonymous members. */
export function namedFields(record: RecordType, start = 0): Field[] {
  return record.fields.flatMap((field) => {
    const [inner, offset] = [resolved(field.type), start + field.offset];
    if (field.name !== undefined) return [{ ...field, offset }];
    return isRecord(inner) ? namedFields(inner, offset) : [];
  });
}
