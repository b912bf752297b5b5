import type { Expr, Value, Variable } from "../../model/model.js";
import { capitalised } from "../../model/names.js";
import { BOOL, itemOf } from "../../model/values.js";
import { mayBeAbsent, operandsOf } from "../../model/walk.js";
import { type Js, js } from "../code/js.js";
import { isDefined } from "../code/operators.js";
import { chooseArm } from "../common/branches.js";
import { typeOf } from "../common/type-names.js";
import { isOutside } from "./environment.js";
import { gather, isSearch, search } from "./folds.js";
import { Formula } from "./formula.js";
import type { ExprPrinter } from "./printer.js";

type Of<Kind> = Expr & { kind: Kind };

/** A call of a `fn`. */
export function printApply(printer: ExprPrinter, { target, args }: Of<"apply">): Js {
  const formula = new Formula(printer);
  for (const [index, variable] of target.parameters.entries())
    formula.take(variable, variable.name, variable.value, args[index]!);
  return formula.call(target, `${target.name}Of`, typeOf(target.value), target.body!, () =>
    giveResult(formula, target.body!, target.value),
  );
}

/** A loop or a `match`, as a call of a function that takes what it needs from around it. */
export function printLifted(printer: ExprPrinter, expr: Of<"fold" | "match">): Js {
  const formula = new Formula(printer);
  const variables = new Map<Variable, Of<"variable">>();
  const visit = (part: Expr, bound: Variable[]): void => {
    if (isOutside(part)) {
      const hint =
        part.kind === "carried" ? "earlier" : part.kind === "extent" ? part.name : part.kind;
      if (part.value.kind === "nothing")
        formula.takeOptional(
          part,
          hint,
          BOOL,
          js`(${isDefined(printer.orUndefined(part))} || undefined)`,
        );
      else if (mayBeAbsent(part))
        formula.takeOptional(part, hint, part.value, printer.orUndefined(part));
      else formula.take(part, hint, part.value, part);
    } else if (part.kind === "variable") {
      if (!bound.includes(part.variable) && variables.get(part.variable)?.sure !== false)
        variables.set(part.variable, part);
    } else
      for (const operand of operandsOf(part))
        visit(operand, part.kind === "fold" ? [...bound, part.variable] : bound);
  };
  visit(expr, []);
  for (const [variable, use] of variables) {
    const { name, value, optional } = variable;
    if (optional || !use.sure)
      formula.takeOptional(variable, name, value, printer.environment.codeFor(variable));
    else formula.take(variable, name, value, { ...use, value });
  }

  const [path] = printer.blame;
  const field = typeof path === "string" ? /[A-Za-z]\w*$/.exec(path)?.[0] : undefined;
  const list = [...variables.keys()].find(({ value }) => itemOf(value));
  const subject = field
    ? `For${capitalised(field)}`
    : list
      ? `Over${capitalised(list.name)}`
      : "Value";
  const name = (expr.kind === "fold" ? expr.name : "choose") + subject;
  const returns = mayBeAbsent(expr) ? js`${typeOf(expr.value)} | undefined` : typeOf(expr.value);
  return formula.call(expr, name, returns, expr, () => {
    if (expr.kind === "match") giveResult(formula, expr, expr.value);
    else if (isSearch(expr)) search(formula, expr);
    else formula.code.return(gather(formula, [expr])[0]![1]);
  });
}

/** Emits the statements that return `expr`. */
function giveResult(formula: Formula, expr: Expr, value: Value): void {
  const { code, printer } = formula;
  if (expr.kind === "match")
    return chooseArm(code, printer, expr, (arm) => giveResult(formula, arm.result, value));
  if (expr.kind === "fold" && isSearch(expr) && !mayBeAbsent(expr)) return search(formula, expr);
  formula.knowing(gather(formula, certainFolds(expr)), () =>
    code.return(printer.typed(expr, value)),
  );
}

/** The loops that `expr` runs to their end whatever happens, so that they can come before it. */
function certainFolds(expr: Expr): Of<"fold">[] {
  switch (expr.kind) {
    case "fold":
      return isSearch(expr) ? [] : [expr];
    case "binary":
      return (
        ["&&", "||", "??"].includes(expr.operator) ? [expr.left] : [expr.left, expr.right]
      ).flatMap(certainFolds);
    case "unary":
    case "fit":
    case "call":
    case "apply":
      return operandsOf(expr).flatMap(certainFolds);
    default:
      return [];
  }
}
