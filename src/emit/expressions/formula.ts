import type { Expr, Value, Variable } from "../../model/model.js";
import { usesLimits } from "../../model/walk.js";
import { Body } from "../code/body.js";
import { type Js, js, type Local, type Operand, toJs } from "../code/js.js";
import { tidy } from "../code/passes/index.js";
import { canFail, mentionsIn } from "../code/statements.js";
import { fieldHints } from "../common/sites.js";
import { typeOf } from "../common/type-names.js";
import { rt } from "../module/helpers.js";
import { type Output, type Parameter, parameter } from "../module/output.js";
import type { Environment, Slice } from "./environment.js";
import type { ExprPrinter } from "./printer.js";
import { slicesOf, wholeOf } from "./slices.js";

/** A parameter of a formula, and the argument for it at one call. */
interface Input extends Parameter {
  argument: Js;
  /** Working out the argument may fail, so it is passed even if the body does not use it. */
  isKept?: boolean;
}

/** A function that works out one expression: a `fn`, or what needs statements, as a loop does. */
export class Formula implements Environment {
  readonly output: Output;
  readonly limits: Js | undefined;
  readonly options: Js;
  readonly code = new Body();
  /** Prints inside the function. */
  readonly printer: ExprPrinter;
  private readonly inputs: Input[] = [];
  private readonly context: Input[];
  private readonly values = new Map<Variable | Expr, Js>();
  private readonly slices = new Map<Variable | Expr, Slice[]>();
  /** How bytes are passed, which calls have to agree on to share the function. */
  private shape = "";

  /** `caller` prints the arguments. */
  constructor(private readonly caller: ExprPrinter) {
    const { output, limits, options } = caller.environment;
    const input = (hint: string, type: Js, argument: Operand): Input => ({
      ...parameter(hint, type),
      argument: toJs(argument),
    });
    this.context = [
      input("r", rt.ReadState, limits),
      input("options", rt.HasFunctions, options),
      input("path", js`string`, caller.blame[0]),
      input("at", js`number`, caller.blame[1]),
    ];
    const [state, given, path, at] = this.context.map(({ local }) => local);
    [this.output, this.limits, this.options] = [output, limits && state, given!];
    this.printer = caller.within(this, [path!, at!]);
  }

  codeFor(variable: Variable): Js {
    return this.values.get(variable)!;
  }

  knownValue(expr: Expr): Js | undefined {
    return this.values.get(expr);
  }

  slicesOf(expr: Expr): Slice[] | undefined {
    return this.slices.get(expr.kind === "variable" ? expr.variable : expr);
  }

  /** Runs `body` with some variables, or parts of the expression, standing for other code. */
  knowing(known: [Variable | Expr, Js][], body: () => void): void {
    for (const [key, code] of known) this.values.set(key, code);
    body();
    for (const [key] of known) this.values.delete(key);
  }

  /** Makes `key` stand for what the caller has as `source`. */
  take(key: Variable | Expr, hint: string, value: Value, source: Expr): void {
    if (value.kind === "bytes") return this.takeBytes(key, hint, slicesOf(this.caller, source));
    this.values.set(key, this.add(hint, typeOf(value), this.caller.typed(source, value)));
  }

  /** The same for what may be absent. */
  takeOptional(key: Variable | Expr, hint: string, value: Value, argument: Js): void {
    this.values.set(key, this.add(hint, js`${typeOf(value)} | undefined`, argument));
  }

  private takeBytes(key: Variable | Expr, hint: string, given: Slice[]): void {
    const slices = given.map(({ bytes, range }): Slice => ({
      bytes: this.add(hint, js`Uint8Array`, bytes),
      range: range && [
        this.add(`${hint}Start`, js`number`, range[0]),
        this.add(`${hint}End`, js`number`, range[1]),
      ],
    }));
    this.shape += `${given.map(({ range }) => (range ? "range" : "array")).join()};`;
    this.slices.set(key, slices);
    this.values.set(key, this.code.named(`${hint}Whole`, wholeOf(slices)));
  }

  private add(hint: string, type: Js, argument: Js): Local {
    const own = parameter(fieldHints(hint), type);
    this.inputs.push({ ...own, argument, isKept: canFail(argument) });
    return own.local;
  }

  /** The call. `build` fills in the body, unless an earlier call for `key` has done so. */
  call(key: object, name: string, returns: Js, body: Expr, build: () => void): Js {
    const inputs = [...this.inputs, ...this.context];
    const isLimited = this.limits !== undefined && usesLimits(body);
    const kept = inputs.map(({ isKept }) => Number(isKept ?? false)).join("");
    const { own, isPassed } = this.output.once(key, `${this.shape} ${isLimited} ${kept}`, () => {
      build();
      tidy(this.code.statements);
      const used = mentionsIn(this.code.statements);
      const isPassed = inputs.map(({ local, isKept }) => isKept || used.has(local));
      const parameters = inputs.filter((_, index) => isPassed[index]);
      return { own: this.output.finished(name, this.code, { parameters, returns }), isPassed };
    });
    return own.call(inputs.filter((_, index) => isPassed[index]).map(({ argument }) => argument));
  }
}
