import {
  type Context,
  isTopFirst,
  type Node,
  type NodeOf,
  type Step,
  type StepOf,
  type StructPlan,
  Trait,
} from "../../layout/plan.js";
import type { Expr, Struct, Variable } from "../../model/model.js";
import { uncapitalised } from "../../model/names.js";
import { allMembers, partsOf, reachOf, usesOf, variablesIn } from "../../model/walk.js";
import type { Body } from "../code/body.js";
import { type Js, js, Local, NOTHING, toJs, ZERO } from "../code/js.js";
import { not } from "../code/operators.js";
import { type Environment, isOutside, type Slice } from "../expressions/environment.js";
import { ExprPrinter } from "../expressions/printer.js";
import { sizeOf, viewOf } from "../expressions/slices.js";
import { rt } from "../module/helpers.js";
import type { Output, Parameter } from "../module/output.js";
import { mayNarrow } from "./branches.js";
import { Cursor } from "./cursor.js";
import { emptyMemory, memoryType, recall, remember, rememberingItems } from "./memory.js";
import { objectOf } from "./objects.js";
import type { Blame } from "./scalars.js";
import { fieldHints } from "./sites.js";
import { typeOf } from "./type-names.js";

/** Variables that hold where a member starts and ends, and the state whose bytes it is in. */
export interface Extent {
  start: Local;
  end: Local;
  state: Js;
}

/** What a generated reading or writing function knows while it is being emitted. */
export abstract class Routine implements Environment {
  cursor: Cursor;
  /** The read or write state, its bytes and view, and the window's start. */
  abstract state: Js;
  abstract bytes: Js;
  abstract view: Js | undefined;
  base: Js = new Local("base");
  /** Where the struct starts and ends. */
  own!: Extent;
  /** What this struct remembers from the items before it, and the same for the lists in it. */
  memory: Js = new Local("memory");
  /** Part of an opened file's reader, where the state may only stand in for the bytes. */
  isInFile = false;
  private readonly memories = new Map<Node, Js>();
  abstract readonly limits: Js | undefined;
  private readonly values = new Map<Variable, Js>();
  private readonly extents = new Map<Variable, Extent>();
  private readonly measured = new Set<Variable | undefined>();

  constructor(
    readonly output: Output,
    readonly code: Body,
    public plan: StructPlan,
  ) {
    this.cursor = new Cursor(code, Object.assign(new Local("at"), { moves: true }));
  }

  /** `remaining`, `next`, `peek`, `last`, `whole`, or a field as the writer's caller gave it. */
  abstract surroundings(expr: Expr, printer: ExprPrinter): Js;

  /** The function that converts one cell of columns, in this routine's direction. */
  abstract cellConversion(node: NodeOf<"converted">): Js;
  /** An offset in the file, from a position. */
  abstract offsetOf(position: Js): Js;

  get options(): Js {
    return this.state.dot("options");
  }

  knownValue(expr: Expr, printer: ExprPrinter): Js | undefined {
    if (expr.kind === "carried") return recall(this.memory, expr, printer);
    if (expr.kind !== "extent")
      return isOutside(expr) ? this.surroundings(expr, printer) : undefined;
    const slice = this.sliceOf(expr);
    if (expr.name === "offsetof") return this.offsetOf(slice.range![0]);
    return expr.name === "raw" ? viewOf(slice) : sizeOf(slice);
  }

  slicesOf(expr: Expr): Slice[] | undefined {
    return expr.kind === "extent" ? [this.sliceOf(expr)] : undefined;
  }

  private sliceOf({ from, to }: Expr & { kind: "extent" }): Slice {
    const [first, last] = [from, to].map((end) => (end ? this.extentOf(end) : this.own));
    return { bytes: first!.state.dot("bytes"), range: [first!.start, last!.end] };
  }

  /** Before the loop over a list: declares what its items remember. */
  startMemories(item: Node): void {
    const byStruct = new Map<Struct, Js>();
    for (const node of rememberingItems(item)) {
      const struct = node.target.declaration;
      if (!byStruct.has(struct))
        byStruct.set(
          struct,
          this.code.local(
            `${uncapitalised(struct.name)}Memory`,
            emptyMemory(struct),
            memoryType(struct),
          ),
        );
      this.memories.set(node, byStruct.get(struct)!);
    }
  }

  memoryOf(node: Node): Js {
    return this.memories.get(node) ?? NOTHING;
  }

  /** At the end of a struct: notes what later items will ask for. */
  remember(): void {
    const { code, memory, plan } = this;
    const { declaration } = plan;
    const outlivesCall = !!declaration.stream && !this.isInFile;
    remember(code, memory, declaration, (variable) => this.codeFor(variable), outlivesCall);
  }

  blame(path: string, position = this.cursor.position()): Blame {
    return [path, position];
  }

  /** Prints expressions whose failures are blamed on `path` at `position`. */
  printer(path: string, position = this.cursor.position()): ExprPrinter {
    return new ExprPrinter(this, [path, position]);
  }

  /** Runs `body` with some of this routine's fields changed. */
  using<T>(changes: Partial<this>, body: () => T): T {
    const before = Object.fromEntries(
      Object.keys(changes).map((key) => [key, this[key as keyof this]]),
    );
    Object.assign(this, changes);
    const result = body();
    Object.assign(this, before);
    return result;
  }

  codeFor(variable: Variable): Js {
    return this.values.get(variable)!;
  }

  alias<T extends Js>(variable: Variable, value: T): T {
    this.values.set(variable, value);
    if (value instanceof Local && variable.origin === "member") value.isField = true;
    return value;
  }

  /** Declares `variable` to be assigned later, or in each branch. */
  reserveVariable(variable: Variable): Local {
    if (this.values.has(variable)) return this.codeFor(variable) as Local;
    const type = typeOf(variable.value);
    const declaration = variable.optional
      ? { type: js`${type} | undefined` }
      : { type, isDefinite: true };
    return this.alias(
      variable,
      mayNarrow(this.code.hoisted(hintsFor(variable), declaration), variable.value),
    );
  }

  /** Gives `variable` its value. `expr` computed it, so TypeScript may infer a narrower type than its own. */
  bind(variable: Variable, value: Js, expr?: Expr): Js {
    if (expr && variable.origin === "member" && mayBeNoBytes(expr)) value = rt.unshared.call(value);
    if (this.code.isInBranch || this.values.has(variable)) {
      this.code.assign(this.reserveVariable(variable), value);
      return this.codeFor(variable);
    }
    if (!expr && value instanceof Local && !value.moves) return this.alias(variable, value);
    const local = this.code.local(hintsFor(variable), value, expr && typeOf(variable.value));
    const isComparison = expr?.kind === "binary" && !["&&", "||", "??"].includes(expr.operator);
    return this.alias(variable, expr && !isComparison ? mayNarrow(local, variable.value) : local);
  }

  /** Starts on the members of `plan`, which may have been emitted before in this function. */
  begin(plan: StructPlan): void {
    for (const variable of variablesIn(plan.steps)) {
      this.values.delete(variable);
      this.extents.delete(variable);
    }
    for (const part of allMembers(plan.steps)
      .flatMap(usesOf)
      .flatMap((use) => partsOf(use.expr))) {
      if (part.kind === "extent") this.measured.add(part.from).add(part.to);
    }
    this.own = {
      start: this.code.local("start", this.cursor.position()),
      end: this.code.local("structEnd", 0),
      state: this.state,
    };
  }

  /** The parameters that a struct's function takes after the position. */
  contextParameters({ declaration, context, traits }: StructPlan): Parameter[] {
    const variables = [
      ...(typeof context.order === "object" ? [context.order] : []),
      ...declaration.parameters,
    ];
    const own = variables.map((variable) => ({
      local: this.alias(variable, new Local(...hintsFor(variable))),
      type: typeOf(variable.value),
    }));
    if (declaration.slots.length > 0)
      own.push({ local: this.memory as Local, type: memoryType(declaration) });
    return needsBase({ declaration, traits })
      ? [{ local: this.base as Local, type: js`number` }, ...own]
      : own;
  }

  /** The arguments for those parameters. */
  contextArguments(node: NodeOf<"struct">, path: string): Js[] {
    const { target, context, args } = node;
    return [
      ...(needsBase(target) ? [this.base] : []),
      ...(typeof target.context.order === "object" ? [this.isLittle(context)] : []),
      ...this.argumentsFor(target, args, path),
      ...(target.declaration.slots.length > 0 ? [this.memoryOf(node)] : []),
    ];
  }

  argumentsFor({ declaration }: StructPlan, args: Expr[], path: string): Js[] {
    const printer = this.printer(path);
    return args.map((argument, index) =>
      printer.typed(argument, declaration.parameters[index]!.value),
    );
  }

  isLittle({ order }: Context, own?: string): Js {
    const chosen = own ?? order;
    return typeof chosen === "object" ? this.codeFor(chosen) : toJs(chosen !== "big");
  }

  isTopFirst(context: Context): Js {
    const topFirst = isTopFirst(context);
    return typeof topFirst === "boolean" ? toJs(topFirst) : not(this.codeFor(topFirst));
  }

  extentOf(variable: Variable): Extent {
    if (!this.extents.has(variable)) {
      const [start, end] = ["Start", "End"].map((side) =>
        this.code.hoisted(variable.name + side, { value: ZERO }),
      );
      this.extents.set(variable, { start: start!, end: end!, state: this.state });
    }
    return this.extents.get(variable)!;
  }

  /** Notes the present position as one end of `variable`, if an expression measures it. */
  markExtent(variable: Variable, side: "start" | "end"): void {
    if (this.measured.has(variable)) this.setMark(this.extentOf(variable)[side]);
  }

  setMark(mark: Local): void {
    this.code.assign(mark, this.cursor.position());
  }

  /** In a branch that lacks a measured member, that member is empty and stands at its start. */
  markAbsent(step: StepOf<"if">, branch: Step[]): void {
    const here = variablesIn(branch);
    for (const variable of variablesIn([step])) {
      if (!here.has(variable))
        for (const side of ["start", "end"] as const) this.markExtent(variable, side);
    }
  }

  /** Runs `body` in a `try` that puts `path`, and `index` if given, before the path of an error. */
  within(path: string, index: Js | undefined, body: () => void): void {
    if (!path && !index) return body();
    this.code.catching(body, (error) => this.code.throw(rt.inside.call(error, path, index ?? [])));
  }

  /** The struct's value, from its variables or from `inlined` expressions. Absent fields have no key. */
  structValue(struct: Struct, inlined = new Map<Variable, Js>()): Js {
    const valueOf = (variable: Variable): Js => inlined.get(variable) ?? this.codeFor(variable);
    return objectOf(this.code, struct, valueOf, inlined.size > 1);
  }
}

function mayBeNoBytes(expr: Expr): boolean {
  const isEmpty = (part: Expr): boolean =>
    part.kind === "constant" && Array.isArray(part.constant) && part.constant.length === 0;
  return expr.value.kind === "bytes" && reachOf(expr).some(isEmpty);
}

function hintsFor({ name, origin }: Variable): string[] {
  return fieldHints(origin === "dropped" ? "dropped" : name);
}

export function needsBase({
  declaration,
  traits,
}: Pick<StructPlan, "declaration" | "traits">): boolean {
  return (traits & Trait.aligns) !== 0 && !declaration.relative;
}
