import type { Expr, LoopSource } from "./model.js";

/** A copy of `expr` with the parts that `replace` gives, from the outside in. */
export function mapExpr(expr: Expr, replace: (part: Expr) => Expr | undefined): Expr {
  const replacement = replace(expr);
  if (replacement) return replacement;
  const map = (part: Expr): Expr => mapExpr(part, replace);
  switch (expr.kind) {
    case "member":
    case "arm":
      return { ...expr, object: map(expr.object) };
    case "index":
      return { ...expr, object: map(expr.object), index: map(expr.index) };
    case "unary":
    case "fit":
    case "bytesOf":
      return { ...expr, operand: map(expr.operand) };
    case "binary":
      return { ...expr, left: map(expr.left), right: map(expr.right) };
    case "choice":
      return {
        ...expr,
        condition: map(expr.condition),
        then: map(expr.then),
        otherwise: map(expr.otherwise),
      };
    case "call":
    case "apply":
      return { ...expr, args: expr.args.map(map) };
    case "join":
      return { ...expr, parts: expr.parts.map(map) };
    case "match":
      return {
        ...expr,
        subject: map(expr.subject),
        arms: expr.arms.map((arm) => ({ ...arm, result: map(arm.result) })),
      };
    case "fold": {
      const { source, item, filter } = expr;
      const over: LoopSource =
        source.kind === "list"
          ? { ...source, list: map(source.list) }
          : {
              ...source,
              from: map(source.from),
              count: { ...source.count, expr: map(source.count.expr) },
            };
      return { ...expr, source: over, item: map(item), filter: filter && map(filter) };
    }
    default:
      return expr;
  }
}
