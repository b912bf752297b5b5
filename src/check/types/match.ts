import type { ArmOf, Refusal, Type, Value } from "../../model/model.js";
import { isNumeric, isNumericList, merge, signature } from "../../model/values.js";
import type * as ast from "../../syntax/ast.js";
import { computable, reasonOf, stationary } from "../expressions/demands.js";
import { Chooser } from "../expressions/patterns.js";
import { invalid, type Scope } from "../scope.js";

type Arm = ArmOf<Type>;

/** `inColumns`: the arm decides a whole column's type, so no arm is wrapped. */
export function resolveMatch(
  syntax: ast.Type & { kind: "match" },
  scope: Scope,
  inColumns: boolean,
): Type {
  const { span } = syntax;
  const chooser = new Chooser(syntax, scope);
  const { subject } = chooser;
  if (syntax.arms.every((arm) => arm.type.kind === "refusal"))
    return scope.refuse(span, "a `match` needs at least one arm", "an arm is like `1 => Point`");

  const arms: Arm[] = [];
  const refusals: Refusal[] = [];
  let isBroken = subject.kind === "invalid";
  for (const arm of syntax.arms) {
    if (arm.type.kind === "refusal") {
      const patterns = isBroken ? undefined : chooser.next(arm);
      if (patterns)
        refusals.push({
          patterns,
          before: arms.flatMap((other) => other.patterns),
          reason: reasonOf(arm.type.reason),
        });
      if (inColumns)
        scope.report.error(
          arm.span,
          "a cell of `columns` cannot `refuse`",
          "leave the arm out, or refuse in the member that declares the cell",
        );
      isBroken ||= !patterns;
      continue;
    }
    const type = scope.type(arm.type, inColumns);
    const patterns = isBroken ? undefined : chooser.next(arm);
    if (patterns) arms.push({ patterns, name: arm.label?.text ?? nameOf(arm.type), type });
    isBroken ||= !patterns || type.value.kind === "invalid";
  }
  if (isBroken) return invalid(span);

  const values = arms.map((arm) => arm.type.value);
  const wrapped = !inColumns && !values.every(isNumeric) && !values.every(isNumericList);
  const restrict = inColumns ? stationary : computable;
  if (!wrapped && restrict(subject, "a `match` between numbers", scope).kind === "invalid")
    return invalid(span);
  return {
    kind: "match",
    subject,
    arms,
    wrapped,
    refusals,
    value: wrapped ? unionOf(arms, scope) : merge(values),
    span,
  };
}

function nameOf(type: ast.Type): string {
  switch (type.kind) {
    case "named":
      return type.name.text;
    case "array":
    case "for":
      return nameOf(type.item);
    case "framed":
    case "via":
    case "converted":
    case "padded":
    case "movable":
    case "lazy":
      return nameOf(type.inner);
    case "columns":
      return nameOf(type.row);
    default:
      return type.kind;
  }
}

function unionOf(arms: Arm[], scope: Scope): Value {
  const kinds = new Map<string, Value>();
  for (const { name, type } of arms) {
    const earlier = kinds.get(name);
    if (earlier && signature(earlier) !== signature(type.value))
      scope.report.error(
        type.span,
        `two arms of different types are both called \`${name}\``,
        "label one of them, as in `1 => list: Info[..]`",
      );
    kinds.set(name, earlier ? merge([earlier, type.value]) : type.value);
  }
  return { kind: "union", arms: [...kinds].map(([name, value]) => ({ name, value })) };
}
