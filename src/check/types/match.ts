import type { ArmOf, Constant, Type, Value } from "../../model/model.js";
import { describe, isNumeric, isNumericList, merge, signature } from "../../model/values.js";
import type * as ast from "../../syntax/ast.js";
import { asNumber } from "../expressions/coerce.js";
import { computable, resolveAs, stationary } from "../expressions/demands.js";
import { invalid, type Scope } from "../scope.js";

type Arm = ArmOf<Type>;

const UNBOUNDED = 1n << 256n;

/** `inColumns`: the arm decides a whole column's type, so no arm is wrapped. */
export function resolveMatch(
  syntax: ast.Type & { kind: "match" },
  scope: Scope,
  inColumns: boolean,
): Type {
  const { span } = syntax;
  let subject = scope.expr(syntax.subject);
  if (syntax.arms.some((arm) => arm.patterns.some((pattern) => pattern.to)))
    subject = asNumber(subject);
  if (!["int", "string", "bytes", "bool", "enum", "invalid"].includes(subject.value.kind)) {
    subject = scope.refuse(
      subject.span,
      `cannot match on ${describe(subject.value)}`,
      "match on an integer, text, bytes, an enum or a flag",
    );
  }
  if (syntax.arms.length === 0)
    return scope.refuse(span, "a `match` needs at least one arm", "an arm is like `1 => Point`");

  // A field's range shows up a pattern that cannot occur; an alias's argument is only one use's.
  const binding = syntax.subject.kind === "name" ? scope.find(syntax.subject.name) : undefined;
  const isField = binding !== undefined && "variable" in binding;
  const target =
    subject.value.kind === "int" && !isField
      ? { ...subject.value, min: -UNBOUNDED, max: UNBOUNDED }
      : subject.value;
  const arms: Arm[] = [];
  const taken: Arm["patterns"] = [];
  let isBroken = subject.kind === "invalid";
  for (const arm of syntax.arms) {
    const type = scope.type(arm.type, inColumns);
    const patterns = isBroken ? undefined : resolvePatterns(arm, target, taken, scope);
    if (patterns && arms.at(-1)?.patterns.length === 0)
      scope.report.error(
        arm.span,
        "this arm comes after `_`, so it is never taken",
        "make `_` the last arm",
      );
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
    value: wrapped ? unionOf(arms, scope) : merge(values),
    span,
  };
}

function resolvePatterns(
  arm: ast.Arm,
  target: Value,
  taken: Arm["patterns"],
  scope: Scope,
): Arm["patterns"] | undefined {
  const [first] = arm.patterns;
  if (!first) return undefined;
  if (arm.patterns.length === 1 && first.from.kind === "name" && first.from.name === "_") return [];
  const constantOf = (syntax: ast.Expr): Constant | undefined => {
    const expr = resolveAs(syntax, target, scope);
    if (expr.kind === "constant") return expr.constant;
    if (expr.kind !== "invalid")
      scope.report.error(
        syntax.span,
        "a pattern is a constant",
        "use `if` to compare with a field",
      );
    return undefined;
  };
  const patterns: Arm["patterns"] = [];
  for (const pattern of arm.patterns) {
    const from = constantOf(pattern.from);
    const to = pattern.to ? constantOf(pattern.to) : from;
    if (from === undefined || to === undefined) return undefined;
    if (pattern.to && (typeof from !== "bigint" || from > (to as bigint))) {
      scope.report.error(
        pattern.to.span,
        "a range runs from an integer up to another",
        "write it like `4..=9`",
      );
      return undefined;
    }
    const covers = (other: Arm["patterns"][number]): boolean =>
      typeof from === "bigint" && typeof other.from === "bigint"
        ? other.from <= from && (to as bigint) <= (other.to as bigint)
        : typeof from === typeof other.from && String(from) === String(other.from);
    if (taken.some(covers))
      scope.report.error(
        pattern.from.span,
        "an earlier pattern already takes this value",
        "remove one of them",
      );
    patterns.push({ from, to, span: pattern.from.span });
    taken.push(patterns.at(-1)!);
  }
  return patterns;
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
    if (earlier && signature(earlier) !== signature(type.value)) {
      scope.report.error(
        type.span,
        `two arms of different types are both called \`${name}\``,
        "label one of them, as in `1 => list: Info[..]`",
      );
    }
    kinds.set(name, earlier ? merge([earlier, type.value]) : type.value);
  }
  return { kind: "union", arms: [...kinds].map(([name, value]) => ({ name, value })) };
}
