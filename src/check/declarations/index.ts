import type { Report, Span } from "../../diagnostics/report.js";
import type { Alias, Codec, Enum, Expr, Struct, Type, Value, Variable } from "../../model/model.js";
import { INVALID } from "../../model/values.js";
import type * as ast from "../../syntax/ast.js";
import { constantInteger } from "../expressions/coerce.js";
import { resolveExpr } from "../expressions/index.js";
import { invalid, Scope } from "../scope.js";
import { resolveType } from "../types/index.js";
import { isSequence } from "../types/primitives.js";
import { resolveEnum } from "./enums.js";
import { Functions } from "./functions.js";
import { resolveMembers } from "./members.js";
import type { Module } from "./modules.js";

type Documented<T> = T & ast.Item;

const MOST_NODES = 500_000;
const DEEPEST_ALIAS = 32;

/** Thrown, after its error is reported, to stop on a spec that expands without bound. */
export class TooLarge extends Error {}

/** Resolves each declaration once, when it is first needed. */
export class Declarations {
  readonly door = { expr: resolveExpr, type: resolveType };
  readonly functions = new Functions(this);
  private readonly codecs = new Map<object, Codec>();
  /** In the order first needed. */
  readonly all = new Map<object, Struct | Enum | Alias>();
  private readonly unresolved = new Map<Struct, () => void>();
  private readonly resolving = new Set<Struct>();
  private readonly faulty = new Set<Alias>();
  private expanding: ast.Alias[] = [];
  private nodes = 0;
  /** Some type is an offset that follows what it points at. */
  hasMovableOffsets = false;

  constructor(
    readonly report: Report,
    readonly readOnly: boolean,
  ) {}

  /** Aliases are copied at each use, which a few lines can make explode. */
  spend(nodes: number, span: Span): void {
    this.nodes += nodes;
    if (this.nodes <= MOST_NODES) return;
    this.report.error(
      span,
      `the spec expands to more than ${MOST_NODES} types and operators`,
      "turn aliases that are used many times into structs",
    );
    throw new TooLarge();
  }

  /** The struct with its parameters. Its members come with `complete`. */
  struct(syntax: Documented<ast.Struct>, module: Module): Struct {
    const known = this.all.get(syntax);
    if (known) return known as Struct;
    const has = (modifier: string): boolean =>
      syntax.modifiers.some((word) => word.text === modifier);
    const struct: Struct = {
      kind: "struct",
      name: syntax.name.text,
      span: syntax.name.span,
      doc: syntax.doc,
      entry: false,
      stream: false,
      text: has("text"),
      relative: has("relative"),
      defaults: module.defaults,
      parameters: [],
      members: [],
      variables: [],
      slots: [],
    };
    this.all.set(syntax, struct);
    const scope = new Scope(this, module);
    if (has("aligned")) struct.alignmentCap = this.alignmentCap(syntax.alignmentCap, scope);
    struct.confirmations =
      syntax.confirmations &&
      constantInteger(scope.expr(syntax.confirmations), 1, 16, "the number after `stream`", scope);
    struct.parameters = this.parameters(syntax.parameters, scope);
    this.unresolved.set(struct, () => resolveMembers(struct, syntax.members, scope));
    return struct;
  }

  /** Resolves the members. False when that is under way, as the struct contains itself. */
  complete(struct: Struct): boolean {
    const resolve = this.unresolved.get(struct);
    if (!resolve) return !this.resolving.has(struct);
    this.unresolved.delete(struct);
    this.resolving.add(struct);
    // An alias may come round again through a struct, which is no cycle of aliases.
    const outer = this.expanding;
    this.expanding = [];
    resolve();
    this.expanding = outer;
    this.resolving.delete(struct);
    return true;
  }

  completeAll(): void {
    for (const struct of this.unresolved.keys()) this.complete(struct);
  }

  enum(syntax: Documented<ast.Enum>, module: Module): Enum {
    const known = this.all.get(syntax);
    if (known) return known as Enum;
    const declaration: Enum = {
      kind: "enum",
      name: syntax.name.text,
      span: syntax.name.span,
      doc: syntax.doc,
      open: false,
      items: [],
    };
    this.all.set(syntax, declaration);
    resolveEnum(declaration, syntax, new Scope(this, module));
    return declaration;
  }

  codec(syntax: Extract<ast.Declaration, { kind: "codec" }>, module: Module): Codec {
    if (!this.codecs.has(syntax)) {
      const parameters = this.parameters(syntax.parameters, new Scope(this, module));
      this.codecs.set(syntax, { name: syntax.name.text, isExtern: true, parameters });
    }
    return this.codecs.get(syntax)!;
  }

  /** The alias on its own, which checks it once and gives its TypeScript type. */
  alias(syntax: Documented<ast.Alias>, module: Module): Alias {
    const known = this.all.get(syntax);
    if (known) return known as Alias;
    const alias: Alias = {
      kind: "alias",
      name: syntax.name.text,
      span: syntax.name.span,
      doc: syntax.doc,
      value: INVALID,
    };
    this.all.set(syntax, alias);
    const scope = new Scope(this, module);
    alias.value = this.inside(syntax, syntax.name.span, () => {
      this.parameters(syntax.parameters, scope);
      return scope.type(syntax.type);
    }).value;
    if (alias.value.kind === "invalid") this.faulty.add(alias);
    return alias;
  }

  /** A copy of the alias's type with the arguments put in for its parameters. */
  expand(
    syntax: Documented<ast.Alias>,
    module: Module,
    span: Span,
    inColumns: boolean,
    report: Report,
    argumentsFor: (parameters: Variable[]) => Expr[],
  ): Type {
    const alias = this.alias(syntax, module);
    if (this.faulty.has(alias)) return invalid(span);
    const type = this.inside(syntax, span, () => {
      const scope = Object.assign(new Scope(this, module), { report });
      const parameters = this.parameters(syntax.parameters, scope);
      argumentsFor(parameters).forEach((argument, index) =>
        scope.bindings.set(parameters[index]!.name, { argument }),
      );
      return scope.type(syntax.type, inColumns);
    });
    return inColumns || type.value.kind === "invalid"
      ? type
      : { ...type, value: { ...type.value, alias } };
  }

  private inside(syntax: ast.Alias, span: Span, resolve: () => Type): Type {
    const isCycle = this.expanding.includes(syntax);
    if (isCycle || this.expanding.length >= DEEPEST_ALIAS) {
      const problem = isCycle
        ? `the alias \`${syntax.name.text}\` contains itself`
        : `aliases nest more than ${DEEPEST_ALIAS} deep`;
      this.report.error(span, problem, "use a struct, which may be recursive");
      return invalid(span);
    }
    this.expanding.push(syntax);
    const type = resolve();
    this.expanding.pop();
    return type;
  }

  /** Declares the parameters in `scope`. */
  parameters(syntax: ast.Parameter[], scope: Scope): Variable[] {
    return syntax.map(({ name, type }) => {
      if (scope.find(name.text))
        this.report.error(name.span, `\`${name.text}\` is declared twice`, "rename one of them");
      const variable: Variable = {
        name: name.text,
        span: name.span,
        value: this.parameterValue(type, scope),
        origin: "parameter",
        optional: false,
      };
      scope.bindings.set(name.text, { variable, sure: true });
      return variable;
    });
  }

  /** A parameter has no bytes, so `string`, `bytes` and `T[]` need no length, nor a struct its arguments. */
  parameterValue(type: ast.Type, scope: Scope): Value {
    if (isSequence(type)) return { kind: type.name.text };
    if (type.kind === "array" && isSequence(type.item) && type.length.kind !== "unstated")
      return this.parameterValue(type.item, scope);
    if (type.kind === "array")
      return { kind: "list", item: this.parameterValue(type.item, scope), container: "ArrayLike" };
    const entry =
      type.kind === "named" && !type.args ? scope.module.names.get(type.name.text) : undefined;
    if (entry?.syntax.kind === "struct")
      return { kind: "struct", declaration: this.struct(entry.syntax, entry.module) };
    const { value } = scope.type(type);
    return value.kind === "list"
      ? { kind: "list", item: value.item, container: "ArrayLike" }
      : value;
  }

  private alignmentCap(syntax: ast.Expr | undefined, scope: Scope): number {
    const cap =
      (syntax && constantInteger(scope.expr(syntax), 1, 16, "the cap of `aligned`", scope)) ?? 16;
    if (syntax && cap & (cap - 1))
      this.report.error(
        syntax.span,
        "the cap of `aligned` is a power of two",
        "use 1, 2, 4, 8 or 16",
      );
    return cap;
  }
}
