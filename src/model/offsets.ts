import type { Expr, Type, Variable } from "./model.js";

/** The integers that `type` is made of, if it is one in whole bytes, or a list of them, or a choice between those. */
export function offsetsIn(type: Type): (Type & { kind: "int" })[] | undefined {
  if (type.kind === "int") return type.bits % 8 === 0 ? [type] : undefined;
  if (type.kind === "array") return offsetsIn(type.item);
  if (type.kind === "framed") return offsetsIn(type.inner);
  if (type.kind !== "match") return undefined;
  const arms = type.arms.map((arm) => offsetsIn(arm.type));
  return arms.every((arm) => arm !== undefined) ? arms.flat() : undefined;
}

/** Makes those integers follow what they point at. False if there are none. */
export function markMovable(type: Type): boolean {
  const offsets = offsetsIn(type);
  for (const offset of offsets ?? []) offset.isMovable = true;
  return offsets !== undefined;
}

/** A `let` that tells the writer where a member was, so that offsets into that can follow it. */
export function isLandmark(variable: Variable, expr: Expr): boolean {
  return variable.origin === "member" && expr.kind === "extent" && expr.name === "offsetof";
}
