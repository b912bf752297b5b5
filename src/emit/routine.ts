import {
  type Context,
  isTopFirst,
  type Step,
  type StepOf,
  type StructPlan,
  Trait,
} from "../layout/plan.js";
import type { Expr, Struct, Variable } from "../model/model.js";
import { allMembers, partsOf, usesOf, variablesIn } from "../model/walk.js";
import { type Code, isIdentifier } from "./code.js";
import { Cursor } from "./cursor.js";
import { quote } from "./literals.js";
import type { Output, Parameter } from "./output.js";
import { typeOf } from "./type-names.js";

/** Where a value belongs. */
export interface Site {
  /** For errors, from the nearest enclosing `try`. */
  path: string;
  /** For naming its variables. */
  name: string;
}

/** Variables that hold where a member starts and ends, and the state whose bytes it is in. */
export interface Extent {
  start: string;
  end: string;
  state: string;
}

/** What a generated reading or writing function knows while it is being emitted. */
export abstract class Routine {
  readonly code: Code;
  cursor: Cursor;
  /** Expressions for the read or write state, its bytes and view, and the window's start. */
  abstract state: string;
  abstract bytes: string;
  abstract view: string | undefined;
  base = "base";
  /** Where the struct starts and ends. */
  own: Extent = { start: "", end: "", state: "" };
  private readonly names = new Map<Variable, string>();
  private readonly extents = new Map<Variable, Extent>();
  private readonly measured = new Set<Variable | undefined>();

  constructor(
    readonly output: Output,
    public plan: StructPlan,
  ) {
    this.code = output.newCode();
    this.cursor = new Cursor(this.code, "at");
  }

  /** `remaining`, `next`, `peek`, `last` or `whole`. */
  abstract surroundings(expr: Expr, path: string): string;

  /** An offset in the file, from a position. */
  abstract offsetOf(position: string): string;

  /** Counts text that was looked up by offset against the reader's limits. */
  abstract charged(text: string, blame: string): string;

  /** The `path, offset` arguments of a helper that may fail. */
  blame(path: string, position = this.cursor.position()): string {
    return `${quote(path)}, ${position}`;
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

  nameOf(variable: Variable): string {
    return this.names.get(variable)!;
  }

  alias(variable: Variable, name: string): string {
    this.names.set(variable, name);
    return name;
  }

  /** Declares `variable` to be assigned later, or in each branch. */
  reserveVariable(variable: Variable): string {
    if (this.names.has(variable)) return this.nameOf(variable);
    const type = typeOf(variable.value);
    const name = this.code.hoisted(
      variable.name,
      "",
      variable.optional ? `${type} | undefined` : `!${type}`,
    );
    if (variable.value.kind === "bool" || variable.value.kind === "enum")
      this.code.narrowed.add(name);
    return this.alias(variable, name);
  }

  /** Gives `variable` its value. `isComputed`: TypeScript may infer a narrower type than its own. */
  bind(variable: Variable, value: string, isComputed = false): string {
    if (this.code.isInBranch || this.names.has(variable)) {
      this.code.assign(this.reserveVariable(variable), value);
      return this.nameOf(variable);
    }
    if (!isComputed && isIdentifier(value)) return this.alias(variable, value);
    const name = this.code.local(
      variable.name,
      value,
      isComputed ? typeOf(variable.value) : undefined,
    );
    const isComparison = /^\([^?&|]* [=!]== [^?&|]*\)$/.test(value);
    if (
      isComputed &&
      !isComparison &&
      (variable.value.kind === "bool" || variable.value.kind === "enum")
    )
      this.code.narrowed.add(name);
    return this.alias(variable, name);
  }

  /** Starts on the members of `plan`, which may have been emitted before in this function. */
  begin(plan: StructPlan): void {
    const steps = allMembers(plan.steps);
    for (const variable of variablesIn(plan.steps)) {
      this.names.delete(variable);
      this.extents.delete(variable);
    }
    for (const part of steps.flatMap(usesOf).flatMap((use) => partsOf(use.expr))) {
      if (part.kind === "extent") this.measured.add(part.from).add(part.to);
    }
    this.own = {
      start: this.code.local("start", this.cursor.position()),
      end: this.code.local("structEnd", "0"),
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
      name: this.alias(variable, this.code.fresh(variable.name)),
      type: typeOf(variable.value),
    }));
    return needsBase({ declaration, traits }) ? [{ name: "base", type: "number" }, ...own] : own;
  }

  /** The arguments for those parameters. */
  contextArguments(target: StructPlan, context: Context, args: string[]): string[] {
    return [
      ...(needsBase(target) ? [this.base] : []),
      ...(typeof target.context.order === "object" ? [this.isLittle(context)] : []),
      ...args,
    ];
  }

  isLittle({ order }: Context, own?: string): string {
    const chosen = own ?? order;
    return typeof chosen === "object" ? this.nameOf(chosen) : String(chosen !== "big");
  }

  isTopFirst(context: Context): string {
    const topFirst = isTopFirst(context);
    return typeof topFirst === "boolean" ? String(topFirst) : `!${this.nameOf(topFirst)}`;
  }

  extentOf(variable: Variable): Extent {
    if (!this.extents.has(variable)) {
      const [start, end] = ["Start", "End"].map((side) =>
        this.code.hoisted(variable.name + side, "0"),
      );
      this.extents.set(variable, { start: start!, end: end!, state: this.state });
    }
    return this.extents.get(variable)!;
  }

  /** Notes the present position as one end of `variable`, if an expression measures it. */
  markExtent(variable: Variable, side: "start" | "end"): void {
    if (this.measured.has(variable)) this.setMark(this.extentOf(variable)[side]);
  }

  setMark(name: string): void {
    this.code.assign(name, this.cursor.position());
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
  within(path: string, index: string | undefined, body: () => void): void {
    if (!path && !index) return body();
    this.code.block("try", () => {
      body();
      this.code.then("catch (error)");
      this.code.line(`throw inside(error, ${quote(path)}${index ? `, ${index}` : ""});`);
    });
  }

  /** The struct's value, from its variables or from `inlined` expressions. Absent fields have no key. */
  structValue({ name, variables }: Struct, inlined = new Map<Variable, string>()): string {
    const firstOptional = variables.findIndex((variable) => variable.optional);
    const leading = firstOptional < 0 ? variables : variables.slice(0, firstOptional);
    const properties = leading.map((variable) => {
      const value = inlined.get(variable) ?? this.nameOf(variable);
      return value === variable.name ? value : `${variable.name}: ${value}`;
    });
    const literal = `{${inlined.size > 1 ? "\n" : " "}${properties.join(", ")} }`;
    if (firstOptional < 0) return literal;
    const inherits = variables.some((variable) => variable.name in Object.prototype);
    const result = this.code.local(
      "result",
      `${literal} as ${inherits ? "unknown as " : ""}${name}`,
    );
    for (const variable of variables.slice(firstOptional)) {
      const local = this.nameOf(variable);
      this.code.line(
        `${variable.optional ? `if (${local} !== undefined) ` : ""}${result}.${variable.name} = ${local};`,
      );
    }
    return result;
  }
}

export function needsBase({
  declaration,
  traits,
}: Pick<StructPlan, "declaration" | "traits">): boolean {
  return (traits & Trait.aligns) !== 0 && !declaration.relative;
}
