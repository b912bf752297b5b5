import type { Span } from "../../diagnostics/report.js";
import { chooseFrom } from "../../diagnostics/suggest.js";
import type { Expr, Slot, Struct, Value, Variable } from "../../model/model.js";
import {
  BOOL,
  contains,
  integer,
  type IntValue,
  isSafe,
  SAFE,
  signature,
} from "../../model/values.js";
import type * as ast from "../../syntax/ast.js";
import { sourceText } from "../../syntax/spelling.js";
import { coerce } from "../expressions/coerce.js";
import { isInvalid } from "../expressions/operators.js";
import type { Scope } from "../scope.js";

/** Enough for a chain of fields that each depend on the one before, and for ranges to settle. */
const MOST_TRIALS = 8;

/**
 * Resolves `previous` and `latest` in the members of a struct. Their types are those of members that
 * may come later, or that depend on them, so the members are first tried out until their types settle.
 */
export class Memory {
  private assumed: Map<string, Value> | undefined;
  private isTrial = false;
  /** The members whose range kept growing. */
  private widened = new Set<string>();
  private readonly uses: { slot: Slot; span: Span }[] = [];

  /** `tryOut` resolves the members once more, in silence, with the memory that it is given. */
  constructor(
    private readonly struct: Struct,
    private readonly tryOut: (memory: Memory) => Map<string, Variable>,
  ) {}

  /** `previous` alone, which only tells whether there was an item. */
  wasThere(span: Span): Expr {
    return { kind: "carried", slot: this.slot({ isLatest: false }, span), value: BOOL, span };
  }

  /** `previous.name`, `latest(name)` or `latest(name, key)`. */
  recall(
    name: ast.Word,
    isLatest: boolean,
    keySyntax: ast.Expr | undefined,
    span: Span,
    scope: Scope,
  ): Expr {
    const variable = scope.later!.get(name.text);
    if (!variable)
      return scope.refuse(
        name.span,
        `\`${this.struct.name}\` has no \`${name.text}\``,
        chooseFrom(name.text, [...scope.later!.keys()]),
      );
    const key = keySyntax && scope.expr(keySyntax);
    if (key && isInvalid(key)) return key;
    if (
      key &&
      (key.kind !== "variable" || !scope.later!.has(key.variable.name) || !isKey(key.value))
    )
      return scope.refuse(
        key.span,
        "the key of `latest` is an earlier member: an integer, text, an enum or a flag",
        "name it with `local` first",
      );
    const value = (this.assumed ??= this.settle()).get(name.text);
    if (!value) {
      const message = `the type of \`${name.text}\` is not known, as it comes only from itself`;
      return scope.refuse(
        span,
        message,
        `give it a first value, as in \`${sourceText(span)} ?? 0\``,
      );
    }
    variable.referenced = true;
    return {
      kind: "carried",
      slot: this.slot({ variable, isLatest, key: key?.variable }, span),
      key,
      value,
      span,
    };
  }

  /** A `let` that builds on its own last value has to stay in the range that was assumed for it. */
  bounded(name: string, expr: Expr, scope: Scope): Expr {
    const value = this.assumed?.get(name);
    const isCarried = this.struct.slots.some(({ variable }) => variable?.name === name);
    const outgrows =
      isCarried &&
      value?.kind === "int" &&
      expr.value.kind === "int" &&
      !contains(value, expr.value);
    return outgrows && (!this.isTrial || this.widened.has(name))
      ? coerce(expr, value, scope)
      : expr;
  }

  /** Reports what the writer could not remember. */
  finish(scope: Scope): void {
    for (const { slot, span } of this.uses) {
      if (scope.declarations.readOnly || (!slot.variable?.isUnwritten && !slot.key?.isUnwritten))
        continue;
      scope.report.error(
        span,
        "the writer cannot remember a `local` that looks ahead",
        "make it a `let`",
      );
    }
  }

  private slot(wanted: Slot, span: Span): Slot {
    const { slots } = this.struct;
    let slot = slots.find(
      (other) =>
        other.variable === wanted.variable &&
        other.isLatest === wanted.isLatest &&
        other.key === wanted.key,
    );
    if (!slot) slots.push((slot = wanted));
    this.uses.push({ slot, span });
    return slot;
  }

  private settle(): Map<string, Value> {
    let assumed = new Map<string, Value>();
    for (let trial = 0; trial < MOST_TRIALS; trial++) {
      const memory = new Memory({ ...this.struct, slots: [] }, this.tryOut);
      Object.assign(memory, { assumed, isTrial: true, widened: this.widened });
      const found = new Map<string, Value>();
      for (const [name, { value }] of this.tryOut(memory)) {
        if (value.kind === "invalid") continue;
        const before = assumed.get(name);
        const isGrowing =
          trial > 2 && before?.kind === "int" && value.kind === "int" && !contains(before, value);
        const isCarried = memory.struct.slots.some(({ variable }) => variable?.name === name);
        if (isGrowing && isCarried) this.widened.add(name);
        found.set(
          name,
          isGrowing && isCarried ? widest(before, value) : this.widened.has(name) ? before! : value,
        );
      }
      if (
        found.size === assumed.size &&
        [...found].every(([name, value]) => areAlike(value, assumed.get(name)))
      )
        break;
      assumed = found;
    }
    return assumed;
  }
}

function isKey(value: Value): boolean {
  return value.kind === "int"
    ? value.holder !== "mixed"
    : ["string", "enum", "bool"].includes(value.kind);
}

function areAlike(a: Value, b: Value | undefined): boolean {
  if (a.kind === "int" && b?.kind === "int" && (a.min !== b.min || a.max !== b.max)) return false;
  return a.kind === b?.kind && signature(a) === signature(b);
}

/** A range that keeps growing is taken to fill 53 bits, or 128 if it is wide already. */
function widest(before: IntValue, now: IntValue): IntValue {
  const limit = isSafe(before) ? SAFE : 1n << 128n;
  return integer(
    now.min < before.min ? -limit : before.min,
    now.max > before.max ? limit : before.max,
  );
}
