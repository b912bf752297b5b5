import { constant } from "../model/constant.js";
import type { Member, Struct, Type } from "../model/model.js";
import { allMembers, contentOf } from "../model/walk.js";

const alignments = new WeakMap<Struct, number>();

function structAlignment(struct: Struct): number {
  if (struct.alignmentCap === undefined) return 1;
  if (!alignments.has(struct)) {
    alignments.set(struct, 1);
    const fields = allMembers(struct.members).map((member) =>
      member.kind === "field" ? alignmentOf(member.type) : 1,
    );
    alignments.set(
      struct,
      Math.min(
        struct.alignmentCap,
        fields.reduce((a, b) => Math.max(a, b), 1),
      ),
    );
  }
  return alignments.get(struct)!;
}

/** C's natural alignment in bytes, or 0 for a bit field. */
function alignmentOf(type: Type): number {
  switch (type.kind) {
    case "int":
    case "float":
    case "bool":
      if (type.bits % 8 !== 0) return 0;
      return type.bits & (type.bits - 1) ? 1 : type.bits / 8;
    case "enum":
      return type.base ? alignmentOf(type.base) : 1;
    case "converted":
      return alignmentOf(type.inner);
    case "array":
    case "for":
      return alignmentOf(type.item);
    case "match":
      return Math.max(...type.arms.map((arm) => alignmentOf(arm.type)));
    case "framed":
      return type.frame.kind === "window" ? Math.max(1, alignmentOf(type.inner)) : 1;
    case "struct":
      return structAlignment(type.target);
    default:
      return 1;
  }
}

/** The members of a struct, with the padding that C would add if it is `aligned`. */
export function withPadding(struct: Struct): Member[] {
  const cap = struct.alignmentCap;
  if (cap === undefined) return struct.members;
  const align = (bytes: number, { span }: Pick<Member, "span">): Member => ({
    kind: "align",
    amount: constant(BigInt(bytes), span),
    from: "struct",
    span: { ...span },
  });
  const pad = (members: Member[]): Member[] =>
    members.flatMap((member) => {
      if (member.kind === "if")
        return { ...member, then: pad(member.then), otherwise: pad(member.otherwise) };
      const bytes = member.kind === "field" ? Math.min(cap, alignmentOf(member.type)) : 0;
      return bytes > 0 ? [align(bytes, member), member] : member;
    });
  const last = struct.members.at(-1);
  if (!last) return [];
  const isFlexible =
    last.kind === "field" &&
    last.type === contentOf(last.type) &&
    "length" in last.type &&
    last.type.length.kind === "rest";
  return isFlexible
    ? pad(struct.members)
    : [...pad(struct.members), align(structAlignment(struct), last)];
}
