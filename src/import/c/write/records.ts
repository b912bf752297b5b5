import { plural } from "../../../diagnostics/report.js";
import { measure } from "../layout.js";
import {
  type CType,
  type Field,
  integerOf,
  isRecord,
  namedFields,
  NO_REMARKS,
  type RecordType,
  resolved,
} from "../types.js";
import { commented, docOf, headingOf, linesOf, marked } from "./comments.js";
import type { Draft, Spelling, Use } from "./draft.js";
import { spellEnum, spellInteger } from "./enums.js";
import { memberNames } from "./names.js";

/** Whether `type` is, or ends in, a flexible array. `[0]` is GCC's older spelling of one. */
function isOpen(type: CType): boolean {
  const inner = resolved(type);
  if (inner.kind === "array") return !inner.count;
  const last = inner.kind === "struct" && inner.fields.at(-1);
  return !!last && isOpen(last.type);
}

/** A struct that ends in a flexible array has a second form, without it, for when more follows. */
export function spellStruct(record: RecordType, use: Use, draft: Draft): string {
  const isCut = isOpen(record) && !use.isLast;
  const wanted = draft.nameOf(record, use) + (isCut ? "_fixed" : "");
  const declared = draft.declare(record, isCut ? "fixed" : "", wanted, (declaration) => {
    const members = new Members(declaration.name, draft);
    members.addFields(record, 0, !isCut);
    const { size } = record.measure!;
    const isWhole = isCut || !isOpen(record);
    if (isWhole) members.skipTo(size * 8);
    const note = isWhole
      ? plural(size, "byte")
      : `${plural(openOffset(record), "byte")}, then the flexible array`;
    const doc = docOf(record.remarks);
    return () => [
      ...marked("///", [...doc, ...(doc.length > 0 ? [""] : []), `${note}.`]),
      `${declaration.isExported ? "export " : ""}struct ${declaration.name} {`,
      ...members.lines,
      "}",
    ];
  });
  declared.isExported ||= !!use.isExported;
  return declared.name;
}

/** Nothing in the bytes says which member of a union they are, so they stay bytes. */
export function spellUnion(union: RecordType, use: Use, draft: Draft): Spelling {
  const text = `bytes[${union.measure!.size}]`;
  const wanted = draft.nameOf(union, use);
  if (union.alias === undefined && union.tag === undefined)
    return { text, doc: unionDoc(union, wanted, draft) };
  const { name } = draft.declare(union, "", wanted, ({ name }) => {
    const doc = [...docOf(union.remarks), ...unionDoc(union, name, draft)];
    return () => [...marked("///", doc), `type ${name} = ${text}`];
  });
  return { text: name };
}

/** Lists the members. Those that are structs get functions, to read the bytes with. */
function unionDoc(union: RecordType, owner: string, draft: Draft): string[] {
  const members = union.fields.flatMap((field) => {
    const name = field.name ?? anonymousName(field);
    if (name === undefined) return [];
    const use = { name: `${owner}_${name}`, isLast: true, isExported: true };
    const { text, doc = [] } = spellField(field, use, draft);
    const said = docOf(field.remarks).join(" ");
    return [`- \`${name}: ${text}\`${said && ` ${said}`}`, ...doc.map((line) => `  ${line}`)];
  });
  return ["A union, kept as bytes. They hold one of:", ...members];
}

/** An anonymous member goes by its first field. */
function anonymousName({ type }: Field): string | undefined {
  const inner = resolved(type);
  if (!isRecord(inner)) return undefined;
  return `${namedFields(inner)[0]?.name ?? "unnamed"}_${inner.kind}`;
}

function spellField({ type, width }: Field, use: Use, draft: Draft): Spelling {
  if (width === undefined) return draft.spell(type, use, draft);
  const [inner, { isSigned, role }] = [resolved(type), integerOf(type)!];
  if (inner.kind === "enum") return { text: spellEnum(inner, width, use, draft) };
  return { text: role === "bool" ? "flag" : spellInteger(width, isSigned, draft) };
}

/** The members of one struct of the spec, with every gap spelled out. */
class Members {
  readonly lines: string[] = [];
  private readonly names = memberNames();
  /** The integers so far, by their C names. One of them may count a flexible array. */
  private readonly counts = new Map<string, string>();
  private position = 0;

  constructor(
    private readonly owner: string,
    private readonly draft: Draft,
  ) {}

  skipTo(offset: number): void {
    const bits = Math.min(offset - this.position, (8 - (this.position % 8)) % 8);
    const bytes = Math.floor((offset - this.position - bits) / 8);
    const rest = offset - this.position - bits - bytes * 8;
    if (bits > 0) this.lines.push(`_: u${bits}`);
    if (bytes > 0) this.lines.push(`pad ${bytes}`);
    if (rest > 0) this.lines.push(`_: u${rest}`);
    this.position = offset;
  }

  addFields(record: RecordType, start: number, isLast: boolean): void {
    for (const field of record.fields)
      this.add(
        { ...field, offset: start + field.offset },
        isLast && field === record.fields.at(-1),
      );
    this.lines.push(...marked("//", linesOf(record.closing)));
  }

  private add(field: Field, isLast: boolean): void {
    const { type, width, offset, remarks } = field;
    const inner = resolved(type);
    if (width === 0) return;
    this.skipTo(offset);
    this.lines.push(...headingOf(remarks));
    if (field.name === undefined && inner.kind === "struct") {
      // C takes the fields of an anonymous struct as those of the one around it.
      this.lines.push(...marked("//", docOf(remarks)));
      return this.addFields(inner, offset, isLast);
    }
    const { size } = measure(type, field.span, this.draft.target);
    this.position += width ?? size * 8;
    const written = field.name ?? anonymousName(field);
    if (written === undefined)
      return void this.lines.push(...commented(`_: u${width}`, remarks, "", "//"));

    const name = this.names.claim(written);
    if (inner.kind === "array" && !inner.count && !isLast)
      return void this.lines.push(...commented(`// ${name} takes no room here`, remarks, "", "//"));
    const stem = field.name === undefined ? this.owner : `${this.owner}_${name}`;
    const spelling = spellField(field, { name: stem, isLast }, this.draft);
    const count = this.counts.get(field.countedBy ?? "");
    const { text, note, doc } = count
      ? { text: spelling.text.replace("[..]", `[${count}]`) }
      : spelling;
    if (inner.kind === "integer" && inner.role !== "bool") this.counts.set(written, name);
    this.draft.lessons.hidden.add(name);
    const notes = [name !== written && `${written} in C`, note].filter(Boolean).join(", ");
    if (doc) this.lines.push(...marked("///", [...docOf(remarks), ...doc]));
    this.lines.push(...commented(`${name}: ${text}`, doc ? NO_REMARKS : remarks, notes));
  }
}

/** The offset in bytes of the flexible array that ends `record`. */
function openOffset(record: RecordType): number {
  const { type, offset } = record.fields.at(-1)!;
  const inner = resolved(type);
  return offset / 8 + (inner.kind === "struct" ? openOffset(inner) : 0);
}
