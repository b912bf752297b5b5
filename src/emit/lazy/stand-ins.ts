import { isListValue } from "../../layout/lazy/shapes.js";
import { type StructPlan, Trait } from "../../layout/plan.js";
import { nodesOf, reachedFrom } from "../../layout/traverse.js";
import type { Expr, Variable } from "../../model/model.js";
import { isData } from "../../model/values.js";
import { allMembers, partsOf, reachOf } from "../../model/walk.js";
import { type Js, js } from "../code/js.js";
import type { Blame } from "../common/scalars.js";
import type { Slice } from "../expressions/environment.js";
import { ExprPrinter } from "../expressions/printer.js";
import { rt } from "../module/helpers.js";
import type { Reader } from "../read/reader.js";

/** Past this, a reader that is lazy everywhere looks at bytes in place of holding them. */
const MOST_HELD = js`2 ** 26`;

/** Whether an argument of this struct may end up in a value, or in the caller's own code. */
export function mayKeepArguments(target: StructPlan): boolean {
  return reachedFrom([target]).some(
    (plan) =>
      plan.traits & Trait.externs ||
      nodesOf(plan).some((node) => node.kind === "converted" && isData(node.value)) ||
      allMembers(plan.steps).some(
        (step) =>
          step.kind === "let" && step.variable.origin === "member" && isData(step.variable.value),
      ),
  );
}

/** Decides where an expression gets a stand-in for a lazy member, and where its real value. */
export class StandIns {
  private readonly variables: Set<Variable>;
  /** The caller's own code is going to get the result. */
  private needsReal = false;

  /** In a group, the variables that are its `own` are lazy only if their types are. */
  constructor(
    private readonly reader: Reader,
    outer?: StandIns,
    own?: Set<Variable>,
  ) {
    const { laziness } = reader.output.plan;
    this.variables = new Set(outer?.variables ?? laziness.variablesOf(reader.plan));
    for (const variable of own ?? []) this.variables.delete(variable);
  }

  add(variable: Variable): void {
    this.variables.add(variable);
  }

  areIn(expr: Expr): boolean {
    return partsOf(expr).some((part) => {
      if (part.kind === "carried") return this.variables.has(part.slot.variable!);
      if (part.kind === "variable") return this.variables.has(part.variable);
      return part.kind === "remaining" && part.value.kind === "bytes";
    });
  }

  /** What an expression gets for `variable`, which `code` holds. */
  of(variable: Variable, code: Js): Js {
    if (!this.variables.has(variable)) return code;
    return (this.needsReal ? rt.settled : rt.seen).call(code);
  }

  /** The same for what is a stand-in already. */
  asAsked(code: Js): Js {
    return this.needsReal ? rt.settled.call(code) : code;
  }

  /** Bytes that are all going to be looked at. */
  real(code: Js): Js {
    const { laziness, traced } = this.reader.output.plan;
    const isBounded = laziness.everywhere && !traced && !this.needsReal;
    return isBounded ? rt.settledUpTo.call(code, MOST_HELD) : rt.settled.call(code);
  }

  /** What a `let` or `local` holds of `value`, which is `expr`. */
  kept(variable: Variable, expr: Expr, value: Js): Js {
    if (!isData(variable.value) || !this.areIn(expr)) return value;
    if (variable.origin === "member") return rt.settled.call(value);
    this.add(variable);
    return value;
  }

  /** Runs `body` with every lazy member that it names being read whole. */
  really<T>(body: () => T): T {
    const before = this.needsReal;
    this.needsReal = true;
    const result = body();
    this.needsReal = before;
    return result;
  }

  /** A field of bytes that is passed to a checksum or a function. */
  slicesOf(expr: Expr): Slice[] | undefined {
    const isField =
      (expr.kind === "variable" || expr.kind === "member") && expr.variable.origin === "member";
    if (!isField || expr.value.kind !== "bytes" || !this.areIn(expr)) return undefined;
    return [{ bytes: this.real(this.reader.printer("").print(expr)) }];
  }

  printer(blame: Blame): ExprPrinter {
    return new StandInPrinter(this.reader, blame, this);
  }
}

class StandInPrinter extends ExprPrinter {
  constructor(
    reader: Reader,
    blame: Blame,
    private readonly standIns: StandIns,
  ) {
    super(reader, blame);
  }

  override print(expr: Expr): Js {
    const { standIns } = this;
    if (!standIns.areIn(expr)) return super.print(expr);
    const [operand] = expr.kind === "call" && expr.name === "len" ? expr.args : [];
    if (operand && isListValue(operand.value) && operand.kind !== "join")
      return this.print(operand).dot("length");
    const callsOut = reachOf(expr).some((part) => part.kind === "apply" && !part.target.body);
    return callsOut ? standIns.really(() => super.print(expr)) : super.print(expr);
  }
}
