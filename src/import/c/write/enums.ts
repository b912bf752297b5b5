import { type EnumType, holds } from "../types.js";
import { commented, docOf, headingOf, linesOf, marked } from "./comments.js";
import type { Draft, Use } from "./draft.js";
import { memberNames } from "./names.js";

export function spellInteger(bits: number, isSigned: boolean, draft: Draft): string {
  if (bits > 1 || !isSigned) return `${isSigned ? "i" : "u"}${bits}`;
  return draft.declare("bit", "", "SignedBit", ({ name }) => () => [
    "/// A signed bit field of one bit is 0 or -1.",
    `type ${name} = u1 as -it back -it`,
  ]).name;
}

/** An enum is declared once for each width that it is stored in. It is open, as any number fits in C. */
export function spellEnum(type: EnumType, bits: number, use: Use, draft: Draft): string {
  const { size, isSigned } = type.base!;
  const base = spellInteger(bits, isSigned, draft);
  if (!type.items.some(({ value }) => holds(value, bits, isSigned))) return base;
  const isWhole = bits === size * 8;
  if (isWhole) draft.lessons.whole.add(type);
  const isPlain = isWhole || !(draft.has(type) || draft.lessons.whole.has(type));
  const wanted = draft.nameOf(type, use) + (isPlain ? "" : `_${bits}bit`);
  return draft.declare(type, base, wanted, ({ name }) => () => [
    ...marked("///", docOf(type.remarks)),
    `enum ${name}: ${base} {`,
    ...itemsOf(type, bits),
    ...marked("//", linesOf(type.closing)),
    "..",
    "}",
  ]).name;
}

function itemsOf({ items, base }: EnumType, bits: number): string[] {
  const names = memberNames();
  const firsts = new Map<bigint, string>();
  return items.flatMap(({ name, value, isHex, remarks }) => {
    const digits = value.toString(16).toUpperCase();
    const number =
      isHex && value >= 0n
        ? `0x${digits.padStart(digits.length + (digits.length % 2), "0")}`
        : value;
    const item = `${names.claim(name)} = ${number}`;
    const twin = firsts.get(value);
    const fault = holds(value, bits, base!.isSigned) ? twin && `reads as ${twin}` : "does not fit";
    if (!twin) firsts.set(value, name);
    const lines = fault
      ? commented(`// ${item} ${fault}`, remarks, "", "//")
      : commented(item, remarks);
    return [...headingOf(remarks), ...lines];
  });
}
