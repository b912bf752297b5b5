import type { Report } from "../../diagnostics/report.js";
import type { Struct, Type } from "../../model/model.js";
import { allMembers, isExactlyDerived, storedOf, typesIn } from "../../model/walk.js";

/** Warns of what compiles, but is surely not meant. Runs when the derived fields are known. */
export function warnOfDoubts(struct: Struct, report: Report): void {
  const members = allMembers(struct.members);
  const types = members.flatMap((member) => (member.kind === "field" ? typesIn(member.type) : []));
  for (const part of [...members, ...types]) {
    if ((part.kind !== "group" && part.kind !== "framed") || part.frame.kind !== "window") continue;
    const { size, fillSpan } = part.frame;
    const followsContent =
      size.kind !== "count" || (isExactlyDerived(size) && !size.derives!.checked);
    if (!fillSpan || !followsContent) continue;
    const hint =
      size.kind === "count"
        ? `mark \`${size.derives!.variable.name}\` as \`given\` to keep the size, or remove \`fill\``
        : "remove `fill`, or give the window a fixed size";
    report.warn(
      fillSpan,
      "the writer makes this window as large as its content, so it never fills it",
      hint,
    );
  }
  const bitField = members.find((member) => member.kind === "field" && isBitField(member.type));
  if (bitField && struct.alignmentCap !== undefined) {
    report.warn(
      bitField.span,
      "C keeps a bit field inside a unit of its declared type, which `aligned` cannot know, so the offsets may differ",
      "remove `aligned`, and spell out the padding with `pad` and `_: u3`",
    );
  }
}

function isBitField(type: Type): boolean {
  const stored = storedOf(type.kind === "enum" ? (type.base ?? type) : type);
  return (stored.kind === "int" || stored.kind === "bool") && stored.bits % 8 !== 0;
}
