import type { Span } from "../../diagnostics/report.js";
import { alignmentOf, type Target } from "../abi.js";
import { refusal } from "./findings.js";
import { type CType, type Field, type Measure, type RecordType, resolved } from "./types.js";

/** What a struct's attributes and `#pragma pack` ask for. */
export interface Wishes {
  isPacked: boolean;
  alignment: number | undefined;
  pack: number | undefined;
}

const LARGEST = 2 ** 32 - 1;

const roundUp = (value: number, unit: number): number => Math.ceil(value / unit) * unit;

/** The size and alignment of `type`, which `use` needs. */
export function measure(type: CType, use: Span, target: Target): Measure {
  switch (type.kind) {
    case "integer":
    case "float":
    case "pointer":
      return { size: type.size, alignment: alignmentOf(type.size, target), required: 1 };
    case "unusable":
      throw type.why(use);
    case "alias": {
      const inner = measure(type.to, use, target);
      return type.alignment
        ? { ...inner, alignment: type.alignment, required: type.alignment }
        : inner;
    }
    case "array": {
      const item = measure(type.item, use, target);
      if (item.size % item.alignment !== 0)
        throw refusal(use, "the size of this array's items is not a multiple of their alignment");
      return { ...item, size: bounded(item.size * (type.count ?? 0), use) };
    }
  }
  if (type.refusal) throw type.refusal;
  const known = type.kind === "enum" ? type.base && measure(type.base, use, target) : type.measure;
  if (known) return known;
  throw refusal(
    use,
    `\`${type.kind} ${type.tag}\` is not defined before this, so its size is unknown`,
    "name its header's folder with -I, or import the output of `cc -E -C`",
  );
}

function bounded(size: number, span: Span): number {
  if (size > LARGEST) throw refusal(span, "this takes 4 GiB or more");
  return size;
}

/** Gives each field its offset, and the record its measure. */
export function layOut(record: RecordType, wishes: Wishes, target: Target): void {
  const place = target.rules === "microsoft" ? placeAsMicrosoft : placeAsSystemV;
  const placed = place(record, wishes, target);
  const alignment = Math.max(placed.alignment, wishes.alignment ?? 1);
  const size = bounded(roundUp(placed.size, alignment), record.span);
  if (size === 0 && target.rules === "microsoft")
    throw refusal(
      record.span,
      `compilers for Windows differ on the size of an empty ${record.kind}`,
    );
  record.measure = { size, alignment, required: wishes.alignment ? alignment : placed.required };
}

/** A bit field takes the next free bits, unless that would lead it out of a unit of its type. */
function placeAsSystemV({ kind, fields }: RecordType, wishes: Wishes, target: Target): Measure {
  const limit = wishes.pack ?? Infinity;
  let [end, alignment] = [0, 1];
  for (const field of fields) {
    const own = measure(field.type, field.span, target);
    const isPacked = wishes.isPacked || field.isPacked;
    const { width } = field;
    let offset = kind === "union" ? 0 : end;
    let aligns = Math.min(Math.max(isPacked ? 1 : own.alignment, field.alignment ?? 1), limit);
    if (width === 0) aligns = Math.max(own.alignment, field.alignment ?? 1);
    if (!width) offset = roundUp(offset, aligns * 8);
    else {
      if (field.alignment) offset = roundUp(offset, Math.min(field.alignment, limit) * 8);
      const leavesUnit = (offset % (own.alignment * 8)) + width > own.size * 8;
      if (wishes.pack) aligns = Math.max(aligns, Math.min(own.alignment, limit));
      else if (leavesUnit && !isPacked && target.rules !== "tight")
        offset = roundUp(offset, own.alignment * 8);
    }
    if (width === undefined || field.name !== undefined || target.rules === "arm")
      alignment = Math.max(alignment, aligns);
    field.offset = offset;
    end = Math.max(end, offset + (width ?? own.size * 8));
  }
  return { size: Math.ceil(end / 8), alignment, required: 1 };
}

/** A bit field takes a whole unit of its type, and shares it only with those of the same size. */
function placeAsMicrosoft({ kind, fields }: RecordType, wishes: Wishes, target: Target): Measure {
  const isUnion = kind === "union";
  let [size, alignment, required] = [0, 1, 1];
  let unit: { size: number; free: number } | undefined;
  for (const field of fields) {
    const own = microsoftMeasure(field, wishes, target);
    const { width } = field;
    if (width === undefined) required = Math.max(required, own.required);
    if (width && !isUnion && unit?.size === own.size && width <= unit.free) {
      field.offset = size * 8 - unit.free;
      unit.free -= width;
      continue;
    }
    const isIgnored = width === 0 && !unit;
    const start = isUnion ? 0 : isIgnored ? size : roundUp(size, own.alignment);
    field.offset = start * 8;
    if (isIgnored) continue;
    size = Math.max(size, start + (width === 0 && !isUnion ? 0 : own.size));
    if (width === undefined || !isUnion) alignment = Math.max(alignment, own.alignment);
    unit = width ? { size: own.size, free: own.size * 8 - width } : undefined;
  }
  return { size, alignment, required };
}

function microsoftMeasure(field: Field, wishes: Wishes, target: Target): Measure {
  const asked = measure(field.type, field.span, target).required;
  const bare = measure(resolved(field.type), field.span, target);
  const required = Math.max(asked, bare.required, field.alignment ?? 1);
  const limit = wishes.isPacked || field.isPacked ? 1 : (wishes.pack ?? Infinity);
  return {
    size: bare.size,
    alignment: Math.max(Math.min(bare.alignment, limit), required),
    required,
  };
}
