import { Declarations, TooLarge } from "../../check/declarations/index.js";
import { loadModules, type Module } from "../../check/declarations/modules.js";
import type { CheckOptions } from "../../check/index.js";
import type { Scope } from "../../check/scope.js";
import { Report } from "../../diagnostics/report.js";
import type { Expr, Type } from "../../model/model.js";
import type * as ast from "../../syntax/ast.js";

export interface Observed {
  module: Module;
  /** The model of each declaration, before the passes over the whole. */
  resolved: unknown[];
  hasErrors: boolean;
  /** What the checker made of each node, unless that was invalid. */
  results: Map<ast.Expr | ast.Type, Expr | Type>;
  /** The `match` that made a union, by the union's list of arms. */
  unions: Map<object, { syntax: ast.Type & { kind: "match" }; module: Module }>;
}

/**
 * Runs the checker, and notes what passes through its door. The model would not do: it has lost
 * all that was folded into a constant, and all of an expression that has one wrong part.
 */
export function observe(path: string, text: string, options: CheckOptions): Observed {
  const report = new Report();
  const module = loadModules(path, text, options, report);
  const observed: Observed = {
    module,
    resolved: [],
    hasErrors: true,
    results: new Map(),
    unions: new Map(),
  };
  const declarations = new Declarations(report, true);
  const [seen, settled] = [new Set<object>(), new Set<object>()];

  function note<T extends Expr | Type>(syntax: ast.Expr | ast.Type, result: T, scope: Scope): T {
    seen.add(syntax);
    if (result.value.kind !== "invalid" && !settled.has(syntax)) {
      observed.results.set(syntax, result);
      if (!scope.isTrial) settled.add(syntax);
    }
    // A call with too few arguments, as while it is typed, is refused before they are looked at.
    if (report.failed && "args" in syntax)
      for (const argument of syntax.args ?? []) if (!seen.has(argument)) scope.expr(argument);
    return result;
  }

  const { expr, type } = declarations.door;
  declarations.door.expr = (syntax, scope) => note(syntax, expr(syntax, scope), scope);
  declarations.door.type = (syntax, scope, inColumns) => {
    const result = type(syntax, scope, inColumns);
    if (syntax.kind === "match" && result.value.kind === "union")
      observed.unions.set(result.value.arms, { syntax, module: scope.module });
    return note(syntax, result, scope);
  };

  try {
    observed.resolved = module.declarations.map((syntax) => resolve(syntax, module, declarations));
    declarations.completeAll();
    observed.hasErrors = report.failed;
  } catch (error) {
    if (!(error instanceof TooLarge || error instanceof RangeError)) throw error;
  }
  return observed;
}

function resolve(syntax: ast.Declaration, module: Module, declarations: Declarations): unknown {
  switch (syntax.kind) {
    case "const":
      return declarations.functions.constant(syntax, module, syntax.span);
    case "fn":
      return declarations.functions.fn(syntax, module, syntax.span);
    case "struct":
      return declarations.struct(syntax, module);
    case "enum":
      return declarations.enum(syntax, module);
    case "alias":
      return declarations.alias(syntax, module);
    case "codec":
      return declarations.codec(syntax, module);
  }
}
