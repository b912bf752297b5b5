import { Report } from "../../../diagnostics/report.js";
import { parse } from "../../../syntax/parse.js";
import { printSpec } from "../../../syntax/print.js";
import type { Target } from "../../abi.js";
import type { Selection } from "../select.js";
import { type EnumType, NO_REMARKS, type RecordType } from "../types.js";
import { commented, marked } from "./comments.js";
import { type Declaration, Draft, type Lessons } from "./draft.js";
import { refusedNames } from "./names.js";
import { spell } from "./spell.js";

/** Names that the compiler takes for a type, but that would mean something else where they are used. */
const RESERVED = ["columns", "F80"];

const TEXT =
  "encoding utf8escape // A cstring ends at its first NUL; for binary data, write bytes[N].";

export interface Written {
  text: string;
  /** The enums that a struct stores. */
  stored: EnumType[];
}

/** The spec for `selection`, under the comment `heading`. `order` is that of the header. */
export function writeSpec(
  selection: Selection,
  order: (RecordType | EnumType)[],
  heading: string[],
  target: Target,
): Written {
  const lessons: Lessons = { refused: new Set(RESERVED), hidden: new Set(), whole: new Set() };
  gather(selection, new Draft(target, lessons, spell));
  for (;;) {
    const draft = new Draft(target, lessons, spell);
    const stored = gather(selection, draft);
    const refused = refusedNames(draft.declarations);
    if (refused.length === 0) return { text: print(draft, order, heading), stored };
    for (const name of refused) lessons.refused.add(name);
  }
}

function gather({ root, others, names }: Selection, draft: Draft): EnumType[] {
  for (const [type, name] of names) draft.chosen.set(type, name);
  const use = { name: "Root", isLast: true, isExported: true };
  if (root.kind === "struct") spell(root, use, draft);
  else {
    // Only a struct can be the root, so a union becomes the one field of one.
    const type = { ...root, tag: undefined, alias: undefined };
    const field = {
      name: "bytes",
      type,
      span: root.span,
      isPacked: false,
      remarks: NO_REMARKS,
      offset: 0,
    };
    spell(
      { ...root, kind: "struct", alias: draft.nameOf(root, use), fields: [field], closing: [] },
      use,
      draft,
    );
  }
  for (const type of others) if (type.kind !== "enum") spell(type, use, draft);
  const stored = draft.declarations.flatMap(({ source }) =>
    typeof source !== "string" && source.kind === "enum" ? [source] : [],
  );
  for (const type of others) if (type.kind === "enum" && !draft.has(type)) spell(type, use, draft);
  return stored;
}

/** A declaration with comments above it is a paragraph of its own. */
const apart = (lines: string[]): string[] => (lines.length > 1 ? ["", ...lines, ""] : lines);

function print(draft: Draft, order: (RecordType | EnumType)[], heading: string[]): string {
  const [root, ...rest] = draft.declarations;
  root!.isExported = false;
  const isIncluded = ({ origin }: RecordType | EnumType): number =>
    Number(origin!.place !== "main");
  const ownFirst = order.toSorted((a, b) => isIncluded(a) - isIncluded(b));
  const ranks = new Map<unknown, number>(ownFirst.map((type, index) => [type, index]));
  const rank = ({ source }: Declaration): number => ranks.get(source) ?? Infinity;
  const tagged = rest.filter((each) => ranks.has(each.source)).sort((a, b) => rank(a) - rank(b));
  const paragraphs = [
    marked("//", heading),
    draft.needs.x87 ? ['import { F80 } from "std"'] : [],
    [`endian ${draft.target.endian}`, ...(draft.needs.text ? [TEXT] : [])],
    [...draft.constants].flatMap(([name, { value, comments }]) => {
      const [above, beside] = [false, true].map((side) =>
        comments.filter(({ trails }) => trails === side),
      );
      return apart(
        commented(`const ${name} = ${value}`, { ...NO_REMARKS, above: above!, beside: beside! }),
      );
    }),
    ...[root!, ...tagged].map(({ lines }) => lines()),
    rest.filter((each) => !ranks.has(each.source)).flatMap(({ lines }) => apart(lines())),
  ];
  const text = paragraphs.map((lines) => lines.join("\n")).join("\n\n");
  const report = new Report();
  const parsed = parse(
    "import.fmt",
    `${text.replace(/^((?:export )?struct .*\n)\n/gm, "$1")}\n`,
    report,
  );
  return report.failed ? text : printSpec(parsed);
}
