import type { Report } from "../../diagnostics/report.js";
import { components } from "../../model/graph.js";
import type { Member, Struct, Type } from "../../model/model.js";
import { allMembers, integerConstant, typesIn } from "../../model/walk.js";

function structsIn(struct: Struct): Struct[] {
  return allMembers(struct.members).flatMap((member) =>
    member.kind === "field"
      ? typesIn(member.type).flatMap((type) => (type.kind === "struct" ? [type.target] : []))
      : [],
  );
}

/** Reports structs that contain themselves on every path, and so have no end. */
export function reportEndlessStructs(structs: Struct[], report: Report): void {
  const endless = new Set<Struct>();
  const typeEnds = (type: Type): boolean => {
    switch (type.kind) {
      case "struct":
        return !endless.has(type.target);
      case "match":
        return type.arms.some((arm) => typeEnds(arm.type));
      case "framed":
      case "via":
        return typeEnds(type.inner);
      case "array": {
        const hasItems =
          type.length.kind === "until" ||
          (type.length.kind === "count" && !!integerConstant(type.length.expr));
        return !hasItems || typeEnds(type.item);
      }
      default:
        return true;
    }
  };
  const memberEnds = (member: Member): boolean => {
    if (member.kind === "if")
      return member.then.every(memberEnds) || member.otherwise.every(memberEnds);
    if (member.kind === "group") return member.members.every(memberEnds);
    return member.kind !== "field" || typeEnds(member.type);
  };

  for (const { nodes, cyclic } of components(structs, structsIn)) {
    if (!cyclic) continue;
    for (const struct of nodes) endless.add(struct);
    for (let size = -1; size !== endless.size;) {
      size = endless.size;
      for (const struct of [...endless].reverse())
        if (struct.members.every(memberEnds)) endless.delete(struct);
    }
    const [first] = endless;
    if (first) {
      const culprit = first.members.find((member) => !memberEnds(member))!;
      report.error(
        culprit.span,
        `\`${first.name}\` always contains itself, so it never ends`,
        "put the recursion in an `if`, a `match` or an array that may be empty",
      );
    }
    endless.clear();
  }
}
