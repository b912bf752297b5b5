import type { Expr, Variable } from "../../model/model.js";
import type { Js } from "../code/js.js";
import type { Output } from "../module/output.js";
import type { ExprPrinter } from "./printer.js";

/** Bytes that are used where they lie: all of an array, or a range of it. */
export interface Slice {
  bytes: Js;
  range?: [start: Js, end: Js];
}

/** What an expression finds around it: a struct being read or written, or a function of its own. */
export interface Environment {
  readonly output: Output;
  /** The state that holds a reader's limits. A writer has none. */
  readonly limits: Js | undefined;
  /** The caller's options. */
  readonly options: Js;
  codeFor(variable: Variable): Js;
  /** The code for `expr`, if it is this that knows it. It gives `undefined` for what is absent. */
  knownValue(expr: Expr, printer: ExprPrinter): Js | undefined;
  /** The same for bytes that need no array of their own. */
  slicesOf(expr: Expr): Slice[] | undefined;
}

/** Whether only the struct being read or written can give this. */
export function isOutside({ kind }: Expr): boolean {
  return ["extent", "remaining", "whole", "next", "last", "peek", "carried", "given"].includes(
    kind,
  );
}
