import { measure } from "../layout.js";
import { type Alias, type ArrayType, type CType, type Float, resolved } from "../types.js";
import { commented } from "./comments.js";
import type { Draft, Spelling, Use } from "./draft.js";
import { spellEnum, spellInteger } from "./enums.js";
import { spellStruct, spellUnion } from "./records.js";

/** Typedefs that say no more than the type of the language does. */
const PLAIN =
  /^_*(((u_?|s)?int|[usif]|float|char|le)_?(least|fast)?_?(8|16|32|64|128)u?(_t)?|bool|(s?size|u?intptr|ptrdiff|u?intmax|wchar)_t)$/i;
/** The `__be16` of Linux, which C takes for a number in the target's order. */
const ORDERED = /^_*(be|le)(16|32|64)$/;

export function spell(type: CType, use: Use, draft: Draft): Spelling {
  switch (type.kind) {
    case "integer":
      return {
        text: type.role === "bool" ? "bool" : spellInteger(type.size * 8, type.isSigned, draft),
      };
    case "pointer":
      return { text: `u${type.size * 8}`, note: "a pointer" };
    case "float":
      return spellFloat(type, draft);
    case "alias":
      return spellAlias(type, use, draft);
    case "array":
      return spellArray(type, use, draft);
    case "enum":
      return { text: spellEnum(type, type.base!.size * 8, use, draft) };
    case "struct":
      return { text: spellStruct(type, use, draft) };
    case "union":
      return spellUnion(type, use, draft);
    case "unusable":
      throw new Error("a type without a size was laid out");
  }
}

function spellFloat({ size, format, name }: Float, draft: Draft): Spelling {
  if (format === "ieee") return { text: `f${size * 8}` };
  if (format === "other" || draft.target.endian === "big")
    return { text: `bytes[${size}]`, note: name };
  draft.needs.x87 = true;
  return { text: `F80 within ${size}`, note: `${name}, read as the nearest double` };
}

function spellAlias(alias: Alias, use: Use, draft: Draft): Spelling {
  const inner = resolved(alias);
  const order = ORDERED.exec(alias.name)?.[1];
  const isSwapped = order !== undefined && order[0] !== draft.target.endian[0];
  const isFlexible = inner.kind === "array" && !inner.count;
  if (isFlexible || "tag" in inner || (!isSwapped && (order || PLAIN.test(alias.name))))
    return spell(inner, use, draft);
  const { name } = draft.declare(alias, "", alias.name, ({ name }) => {
    const { text, note, doc = [] } = spell(inner, { name: `${name}_item` }, draft);
    const advice = isSwapped
      ? `as C sees it; \`${text}${order}\` gives the number that is meant`
      : note;
    return () => [
      ...doc.map((line) => `/// ${line}`),
      ...commented(`type ${name} = ${text}`, alias.remarks, advice),
    ];
  });
  return { text: name };
}

function spellArray(array: ArrayType, use: Use, draft: Draft): Spelling {
  const { item, count, constant, spelling } = array;
  const isNamed = !!count && !!constant && draft.constant(constant.name, count, constant.comments);
  const isEmpty = (): boolean => measure(item, NOWHERE, draft.target).size === 0;
  const isFlexible = !count && use.isLast && !isEmpty();
  const length = isFlexible ? ".." : isNamed ? constant.name : String(count ?? 0);
  const note = isFlexible
    ? "takes the rest; write its count in place of `..`"
    : isNamed
      ? undefined
      : spelling;

  const inner = resolved(item);
  if (inner.kind === "integer" && inner.role === "char" && length !== "0") {
    draft.needs.text = true;
    return { text: isFlexible ? "string[..]" : `cstring within ${length}`, note };
  }
  if (inner.kind === "integer" && inner.size === 1 && !inner.isSigned && inner.role !== "bool")
    return { text: `bytes[${length}]`, note };
  const each = spell(item, { ...use, isLast: false }, draft);
  const text = each.text.includes(" ") && !each.text.startsWith("(") ? `(${each.text})` : each.text;
  const notes = [each.note, note].filter(Boolean).join("; ");
  return { text: `${text}[${length}]`, note: notes, doc: each.doc };
}

/** For measuring what has been measured before, and so cannot fail. */
const NOWHERE = { file: { name: "", text: "" }, start: 0, end: 0 };
