import type { Struct } from "../../model/model.js";
import { offsetsIn } from "../../model/offsets.js";
import { allMembers, integerConstant, operandsOf, reachOf, usesOf } from "../../model/walk.js";

/** Marks the offsets that the spec compares with 0, which then stands for no data and never moves. */
export function markNullOffsets(structs: Struct[]): void {
  const members = structs.flatMap((struct) => allMembers(struct.members));
  const comparisons = members
    .flatMap(usesOf)
    .flatMap(({ expr }) => reachOf(expr))
    .filter((part) => part.kind === "binary" && part.value.kind === "bool");
  const tested = new Set(
    comparisons.flatMap((comparison) => {
      const sides = operandsOf(comparison);
      return sides.some((side) => integerConstant(side) === 0n)
        ? sides.flatMap((side) =>
            side.kind === "variable" || side.kind === "member" ? [side.variable] : [],
          )
        : [];
    }),
  );
  for (const member of members) {
    if (member.kind === "field" && tested.has(member.variable))
      for (const offset of offsetsIn(member.type) ?? []) offset.hasNull = true;
  }
}
