import { Report, type Span } from "../../diagnostics/report.js";
import type { Expr, Fn } from "../../model/model.js";
import { describe, INVALID } from "../../model/values.js";
import { isLookAhead, partsOf, reachOf } from "../../model/walk.js";
import type * as ast from "../../syntax/ast.js";
import { resolveArguments } from "../expressions/demands.js";
import { isInvalid } from "../expressions/operators.js";
import { invalid, Scope } from "../scope.js";
import type { Declarations } from "./index.js";
import type { Module } from "./modules.js";

type Const = Extract<ast.Declaration, { kind: "const" }>;

const RESULTS = ["int", "float", "bool", "enum", "string", "bytes", "invalid"];

/** Resolves each `const` and `fn` once, when it is first needed. */
export class Functions {
  private readonly known = new Map<object, Fn | Expr>();
  private readonly underway = new Set<object>();
  private readonly costs = new Map<Fn, number>();

  constructor(private readonly declarations: Declarations) {}

  /** `span` is where it is needed. */
  constant(syntax: Const, module: Module, span: Span): Expr {
    const value = this.once(syntax, span, () => {
      const scope = Object.assign(new Scope(this.declarations, module), { folds: true });
      const expr = this.closed(scope.expr(syntax.value), "a `const`", scope);
      const call = reachOf(expr).find((part) => part.kind === "apply" && !part.target.body);
      return call
        ? scope.refuse(expr.span, "a `const` cannot call an `extern fn`", "make it a `fn`")
        : expr;
    });
    if (!value) return invalid(span);
    this.declarations.spend(partsOf(value).length, span);
    return { ...value, span };
  }

  fn(syntax: ast.Fn, module: Module, span: Span): Fn | undefined {
    return this.once(syntax, span, (): Fn => {
      const scope = new Scope(this.declarations, module);
      const own = {
        name: syntax.name.text,
        parameters: this.declarations.parameters(syntax.parameters, scope),
      };
      if (syntax.body)
        return this.counted(
          { ...own, value: INVALID },
          this.closed(scope.expr(syntax.body), "a `fn`", scope),
        );
      const value = this.declarations.parameterValue(syntax.result!, scope);
      if (RESULTS.includes(value.kind)) return { ...own, value };
      scope.report.error(
        syntax.result!.span,
        `an \`extern fn\` cannot give ${describe(value)}`,
        "it gives a number, a flag, an enum, text or bytes",
      );
      return { ...own, value: INVALID };
    });
  }

  /** A call. With constant arguments it is a constant, where the checker can work that out. */
  call(syntax: ast.Fn, module: Module, call: ast.Expr & { kind: "call" }, scope: Scope): Expr {
    const { span } = call;
    const target = this.fn(syntax, module, span);
    if (!target) return invalid(span);
    const args = resolveArguments(call, target.parameters, scope);
    if (isInvalid(...args) || target.value.kind === "invalid") return invalid(span);
    if (syntax.body && args.every((argument) => argument.kind === "constant")) {
      const trial = Object.assign(new Scope(this.declarations, module), {
        report: new Report(),
        folds: true,
      });
      for (const [index, { name }] of target.parameters.entries())
        trial.bindings.set(name, { argument: args[index]! });
      const result = trial.expr(syntax.body);
      if (result.kind === "constant" && result.value.kind === target.value.kind)
        return { ...result, span };
    }
    return { kind: "apply", target, args, value: target.value, span };
  }

  private once<T extends Fn | Expr>(
    syntax: { name: ast.Word },
    span: Span,
    resolve: () => T,
  ): T | undefined {
    if (this.known.has(syntax)) return this.known.get(syntax) as T;
    if (this.underway.has(syntax)) {
      const hint = "a `fn` cannot be recursive; `sum(… for x in list)` and its kin make loops";
      return void this.declarations.report.error(
        span,
        `\`${syntax.name.text}\` depends on itself`,
        hint,
      );
    }
    this.underway.add(syntax);
    const resolved = resolve();
    this.underway.delete(syntax);
    this.known.set(syntax, resolved);
    return resolved;
  }

  /** Functions that each call the next twice would take for ever, so their whole size counts. */
  private counted(fn: Fn, body: Expr): Fn {
    const cost = partsOf(body).reduce(
      (sum, part) => sum + (part.kind === "apply" ? (this.costs.get(part.target) ?? 1) : 1),
      0,
    );
    this.declarations.spend(cost, body.span);
    this.costs.set(Object.assign(fn, { body, value: body.value }), cost);
    return fn;
  }

  private closed(expr: Expr, what: string, scope: Scope): Expr {
    if (!partsOf(expr).some((part) => isLookAhead(part) || part.kind === "extent")) return expr;
    return scope.refuse(
      expr.span,
      `${what} has no input to look at`,
      "pass what it needs as an argument, or use `local` in the struct",
    );
  }
}
