import type { Report, Span } from "../diagnostics/report.js";
import type { Encoding } from "../model/encodings.js";
import type { Expr, Type, Value, Variable } from "../model/model.js";
import { INVALID } from "../model/values.js";
import type * as ast from "../syntax/ast.js";
import type { Declarations } from "./declarations/index.js";
import type { Memory } from "./declarations/memory.js";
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
  /** This is the condition of a `refuse`, which may ask what the writer was given. */
  onlyRefuses = false;
  /** The encoding that the file or an earlier member has set. */
  encoding: Encoding | undefined;
  /** Makes `previous` inside an array's item type. */
  previous: (() => Variable | undefined) | undefined;
  /** Resolves `previous` and `latest` elsewhere in a struct. */
  memory: Memory | undefined;
  /** Not the spec's own while something is only tried out. */
  report: Report;
  /** A choice with a constant condition is made now, as a constant is wanted. */
  folds: boolean;

  constructor(
    readonly declarations: Declarations,
    readonly module: Module,
    private readonly parent?: Scope,
  ) {
    this.current = parent?.current;
    this.later = parent?.later;
    this.encoding = parent ? parent.encoding : module.defaults.encoding;
    this.previous = parent?.previous;
    this.memory = parent?.memory;
    this.report = parent?.report ?? declarations.report;
    this.folds = parent?.folds ?? false;
  }

  /** The literal that `syntax` is, or that it names as a `const`. Anything else is given back. */
  literal(syntax: ast.Expr): ast.Expr {
    let [found, module] = [syntax, this.module];
    const isHidden =
      syntax.kind === "name" && (this.find(syntax.name) || this.later?.has(syntax.name));
    for (
      const seen = new Set<ast.Expr>();
      !isHidden && found.kind === "name" && !seen.has(found);
    ) {
      seen.add(found);
      const entry = module.names.get(found.name);
      if (entry?.syntax.kind === "const") [found, module] = [entry.syntax.value, entry.module];
    }
    return ["text", "hex", "int"].includes(found.kind) ? { ...found, span: syntax.span } : syntax;
  }

  get isTrial(): boolean {
    return this.report !== this.declarations.report;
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
    const { looksForward, onlyRefuses } = this;
    const scope = Object.assign(this.child(), { looksForward, onlyRefuses });
    scope.bindings.set(name, { variable, sure: true });
    return [scope, variable];
  }

  /** A scope for `=`: it sees `earlier` as they were at the field, and any later member. */
  forward(earlier: (readonly [string, Binding])[]): Scope {
    const scope = new Scope(this.declarations, this.module);
    for (const [name, binding] of earlier) scope.bindings.set(name, binding);
    return Object.assign(scope, {
      later: this.later,
      looksForward: true,
      memory: this.memory,
      report: this.report,
    });
  }

  find(name: string): Binding | undefined {
    return this.bindings.get(name) ?? this.parent?.find(name);
  }

  /** The names that the file declares or imports, of these kinds. */
  namesOf(...kinds: ast.Declaration["kind"][]): string[] {
    return [...this.module.names]
      .filter(([, { syntax }]) => kinds.includes(syntax.kind))
      .map(([name]) => name);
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
