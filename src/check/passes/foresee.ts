import type { Expr, Field, Member, Struct, Value, Variable } from "../../model/model.js";
import { mapExpr } from "../../model/rewrite.js";
import { allMembers, partsOf, usesOf, variablesIn, variablesOf } from "../../model/walk.js";

/**
 * A flag that later members need cannot wait for them. If its `=` names only what the caller gives,
 * the writer works it out from that. Runs when every struct's derived fields are known.
 */
export function foreseeFlags(structs: Struct[]): void {
  const declarations = new Map<Variable, Member[]>();
  for (const member of structs.flatMap((struct) => allMembers(struct.members)))
    for (const variable of variablesOf(member))
      declarations.set(variable, [...(declarations.get(variable) ?? []), member]);

  /** `expr`, a field or a field of one, as it comes from the caller. */
  function given(expr: Expr, path: Variable[]): Expr | undefined {
    const fields = path.map((variable) => declarations.get(variable) ?? []);
    const isOwn = (member: Member, index: number): member is Field =>
      member.kind === "field" && member.variable === path[index];
    if (!fields.every((members, index) => members.every((member) => isOwn(member, index))))
      return undefined;
    const all = fields.flat() as Field[];
    const { value, span } = expr;
    const [{ source, default: fallback }] = fields.at(-1) as [Field];
    if (
      path.length === 1 &&
      source.kind === "length" &&
      all.every((field) => field.source === source)
    )
      return { kind: "given", path, length: source, value, span };
    const isPlain = (field: Field): boolean =>
      field.source.kind === "input" &&
      !field.variable.filled &&
      field.fills.length === 0 &&
      (field.variable === path.at(-1) ? field.default === fallback : !field.default);
    if (!all.every(isPlain) || (fallback && fallback.kind !== "constant") || !isCheckable(value))
      return undefined;
    return { kind: "given", path, fallback, value, span };
  }

  for (const struct of structs) {
    const members = allMembers(struct.members);
    const needed = new Set(
      members.flatMap((member) =>
        usesOf(member)
          .filter(
            ({ role, expr }) =>
              member.kind === "let" ||
              (role !== "value" && !(member.kind === "field" && expr === member.where)),
          )
          .flatMap(({ expr }) =>
            partsOf(expr).flatMap((part) => (part.kind === "variable" ? [part.variable] : [])),
          ),
      ),
    );
    for (const [index, field] of members.entries()) {
      if (field.kind !== "field" || field.source.kind !== "computed" || !needed.has(field.variable))
        continue;
      const earlier = variablesIn(
        members
          .slice(0, index)
          .filter((member) => member.kind === "field" || member.kind === "let"),
      );
      const later = variablesIn(members.slice(index));
      const isLater = (variable: Variable): boolean =>
        later.has(variable) && !earlier.has(variable);
      let [isForeseen, looksForward] = [true, false];
      const early = mapExpr(field.source.expr, (part) => {
        if (["whole", "extent"].includes(part.kind) || (part.kind === "carried" && part.key))
          isForeseen = false;
        const [field, value] = askedOf(part);
        const path = pathOf(field);
        if (!path || !isLater(path[0]!)) return undefined;
        const replacement = given({ ...field, value }, path);
        looksForward = true;
        isForeseen &&= replacement !== undefined;
        return part.kind === "call" && replacement
          ? { ...part, args: [replacement] }
          : (replacement ?? part);
      });
      if (isForeseen && looksForward) field.source.early = early;
    }
  }
}

/** What `expr` may name, with as much of its type as has to be checked: `has` and `len` do not look inside. */
function askedOf(expr: Expr): [Expr, Value] {
  const operand =
    expr.kind === "call" && ["has", "len"].includes(expr.name) ? expr.args[0]! : undefined;
  if (operand && expr.value.kind === "bool" && operand.value.kind !== "int")
    return [operand, { kind: "nothing" }];
  if (operand?.value.kind !== "list") return [expr, expr.value];
  return [operand, { kind: "list", item: { kind: "nothing" }, container: "ArrayLike" }];
}

function isCheckable(value: Value): boolean {
  return !["record", "table", "ragged", "either"].includes(value.kind);
}

function pathOf(expr: Expr): Variable[] | undefined {
  if (expr.kind === "variable") return [expr.variable];
  const outer = expr.kind === "member" ? pathOf(expr.object) : undefined;
  return outer && [...outer, (expr as Expr & { kind: "member" }).variable];
}
