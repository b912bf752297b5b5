import type { Report, Span } from "../diagnostics/report.js";
import type { Encoding, Expr, Type, Value, Variable } from "../model/model.js";
import { INVALID } from "../model/values.js";
import type * as ast from "../syntax/ast.js";
import type { Declarations } from "./declarations/index.js";
import type { Module } from "./declarations/modules.js";

/** What a name in an expression stands for. An alias's parameter stands for its argument. */
export type Binding = { variable: Variable; sure: boolean } | { argument: Expr };

/** What is visible at one point of a spec. */
export class Scope {
  readonly bindings = new Map<string, Binding>();
  /** The member being resolved, whose offset is known although its value is not. */
  current: Variable | undefined;
  /** Every member of the struct, for `=` to look forward and for errors to explain. */
  later: Map<string, Variable> | undefined;
  looksForward = false;
  /** The encoding that the file or an earlier member has set. */
  encoding: Encoding | undefined;
  /** Makes `previous` inside an array's item type. */
  previous: (() => Variable | undefined) | undefined;

  constructor(
    readonly declarations: Declarations,
    readonly module: Module,
    private readonly parent?: Scope,
  ) {
    this.current = parent?.current;
    this.later = parent?.later;
    this.encoding = parent ? parent.encoding : module.defaults.encoding;
    this.previous = parent?.previous;
  }

  get report(): Report {
    return this.declarations.report;
  }

  /** With `type`, the door by which a construct resolves what is inside it. */
  expr(syntax: ast.Expr): Expr {
    return this.declarations.door.expr(syntax, this);
  }

  /** `inColumns`: this is a cell of `columns`, or the `for` that makes its cells. */
  type(syntax: ast.Type, inColumns = false): Type {
    return this.declarations.door.type(syntax, this, inColumns);
  }

  child(): Scope {
    return new Scope(this.declarations, this.module, this);
  }

  /** A child scope with one more name, such as `it` or a loop's variable. */
  withLocal(name: string, value: Value, span: Span): [Scope, Variable] {
    const variable: Variable = { name, span, value, origin: "local", optional: false };
    const scope = this.child();
    scope.bindings.set(name, { variable, sure: true });
    return [scope, variable];
  }

  /** A scope for `=`: it sees `earlier` as they were at the field, and any later member. */
  forward(earlier: (readonly [string, Binding])[]): Scope {
    const scope = new Scope(this.declarations, this.module);
    for (const [name, binding] of earlier) scope.bindings.set(name, binding);
    return Object.assign(scope, { later: this.later, looksForward: true });
  }

  find(name: string): Binding | undefined {
    return this.bindings.get(name) ?? this.parent?.find(name);
  }

  names(): string[] {
    return [...this.bindings.keys(), ...(this.parent?.names() ?? [])];
  }

  /** Reports an error, and gives a stand-in that later checks pass over in silence. */
  refuse(span: Span, message: string, hint?: string): Expr & Type {
    this.report.error(span, message, hint);
    return invalid(span);
  }
}

export function invalid(span: Span): Expr & Type {
  return { kind: "invalid", value: INVALID, span };
}
