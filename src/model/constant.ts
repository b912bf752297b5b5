import type { Span } from "../diagnostics/report.js";
import type { Constant, Expr, Value } from "./model.js";
import { BOOL, BYTES, FLOAT, integer, STRING } from "./values.js";

export function constant(value: Constant, span: Span): Expr {
  const types: Record<string, Value> = {
    number: FLOAT,
    string: STRING,
    boolean: BOOL,
    object: BYTES,
  };
  const type = typeof value === "bigint" ? integer(value, value) : types[typeof value]!;
  return { kind: "constant", constant: value, value: type, span };
}
