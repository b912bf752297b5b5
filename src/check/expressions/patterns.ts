import type { Span } from "../../diagnostics/report.js";
import type { Constant, Expr, Pattern, Value } from "../../model/model.js";
import { computed, describe, describeBoth, merge } from "../../model/values.js";
import type * as ast from "../../syntax/ast.js";
import { invalid, type Scope } from "../scope.js";
import { asNumber } from "./coerce.js";
import { resolveAs } from "./demands.js";
import { isInvalid } from "./operators.js";

const UNBOUNDED = 1n << 256n;

/** The subject of a `match`, whether that chooses a type or a value, and the patterns of its arms. */
export class Chooser {
  readonly subject: Expr;
  private readonly target: Value;
  private readonly taken: Pattern[] = [];
  private hasDefault = false;

  constructor(
    syntax: { subject: ast.Expr; arms: { patterns: ast.Patterns }[] },
    private readonly scope: Scope,
  ) {
    let subject = scope.expr(syntax.subject);
    if (syntax.arms.some((arm) => arm.patterns.some((pattern) => pattern.to)))
      subject = asNumber(subject);
    if (!["int", "string", "bytes", "bool", "enum", "invalid"].includes(subject.value.kind))
      subject = scope.refuse(
        subject.span,
        `cannot match on ${describe(subject.value)}`,
        "match on an integer, text, bytes, an enum or a flag",
      );
    this.subject = subject;
    // A field's range shows up a pattern that cannot occur; an alias's argument is only one use's.
    const binding = syntax.subject.kind === "name" ? scope.find(syntax.subject.name) : undefined;
    const isField = binding !== undefined && "variable" in binding;
    this.target =
      subject.value.kind === "int" && !isField
        ? { ...subject.value, min: -UNBOUNDED, max: UNBOUNDED }
        : subject.value;
  }

  /** The patterns of the next arm: none for `_`, and nothing if they are wrong. */
  next(arm: { patterns: ast.Patterns; span: Span }): Pattern[] | undefined {
    const patterns = this.subject.value.kind === "invalid" ? undefined : this.resolve(arm.patterns);
    if (patterns && this.hasDefault)
      this.scope.report.error(
        arm.span,
        "this arm comes after `_`, so it is never taken",
        "make `_` the last arm",
      );
    if (patterns) this.hasDefault = patterns.length === 0;
    return patterns;
  }

  private resolve(syntax: ast.Patterns): Pattern[] | undefined {
    const { report } = this.scope;
    const [first] = syntax;
    if (!first) return undefined;
    if (syntax.length === 1 && first.from.kind === "name" && first.from.name === "_") return [];
    const patterns: Pattern[] = [];
    for (const written of syntax) {
      const from = this.constantOf(written.from);
      const to = written.to ? this.constantOf(written.to) : from;
      if (from === undefined || to === undefined) return undefined;
      if (written.to && (typeof from !== "bigint" || from > (to as bigint)))
        return void report.error(
          written.to.span,
          "a range runs from an integer up to another",
          "write it like `4..=9`",
        );
      const pattern = { from, to, span: written.from.span };
      if (this.taken.some((other) => covers(other, pattern)))
        report.error(
          pattern.span,
          "an earlier pattern already takes this value",
          "remove one of them",
        );
      patterns.push(pattern);
      this.taken.push(pattern);
    }
    return patterns;
  }

  private constantOf(syntax: ast.Expr): Constant | undefined {
    const expr = resolveAs(syntax, this.target, this.scope);
    if (expr.kind === "constant") return expr.constant;
    if (expr.kind !== "invalid")
      this.scope.report.error(
        syntax.span,
        "a pattern is a constant",
        "use `if` to compare with a field",
      );
    return undefined;
  }
}

function covers(outer: Pattern, { from, to }: Pick<Pattern, "from" | "to">): boolean {
  if (typeof from === "bigint" && typeof outer.from === "bigint")
    return outer.from <= from && (to as bigint) <= (outer.to as bigint);
  return typeof from === typeof outer.from && String(from) === String(outer.from);
}

/** `match` as an expression. */
export function resolveMatchValue(syntax: ast.Expr & { kind: "match" }, scope: Scope): Expr {
  const { span } = syntax;
  const chooser = new Chooser(syntax, scope);
  const { subject } = chooser;
  const written = syntax.arms.map((arm) => ({
    patterns: chooser.next(arm),
    result: scope.expr(arm.value),
  }));
  const arms = written.flatMap(({ patterns, result }) => (patterns ? [{ patterns, result }] : []));
  if (arms.length < written.length || isInvalid(subject, ...arms.map((arm) => arm.result)))
    return invalid(span);
  if (scope.folds && subject.kind === "constant") {
    const own = { from: subject.constant, to: subject.constant };
    const taken = arms.find(
      ({ patterns }) => patterns.length === 0 || patterns.some((pattern) => covers(pattern, own)),
    );
    if (taken) return taken.result;
  }
  const [first] = arms;
  const odd = arms.find(
    ({ result }) => merge([first!.result.value, result.value]).kind === "either",
  );
  if (!odd)
    return {
      kind: "match",
      subject,
      arms,
      value: computed(merge(arms.map((arm) => arm.result.value))),
      span,
    };
  const [own, other] = describeBoth(odd.result.value, first!.result.value);
  return scope.refuse(
    odd.result.span,
    `this arm is ${own}, but the first is ${other}`,
    "give all the arms the same type",
  );
}
