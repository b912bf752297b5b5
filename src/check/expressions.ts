import type { Span } from "../diagnostics/report.js";
import { chooseFrom, nearest } from "../diagnostics/suggest.js";
import { constant } from "../model/constant.js";
import type { Expr, Value, Variable } from "../model/model.js";
import { BYTES, describe, itemOf, SIZE, STRING } from "../model/values.js";
import { looksAhead, partsOf } from "../model/walk.js";
import type * as ast from "../syntax/ast.js";
import { resolveCall } from "./builtins.js";
import { coerce, enumConstant, expectKind } from "./coerce.js";
import { binary, choice, describeExpr, isInvalid, unary } from "./operators.js";
import { invalid, type Scope } from "./scope.js";

export function resolveExpr(syntax: ast.Expr, scope: Scope): Expr {
  const { span } = syntax;
  const resolve = (part: ast.Expr): Expr => resolveExpr(part, scope);
  switch (syntax.kind) {
    case "int":
    case "float":
    case "bool":
    case "text":
      return constant(syntax.value, span);
    case "hex":
      return constant(syntax.bytes, span);
    case "name":
      return resolveName(syntax.name, span, scope);
    case "member":
      return resolveMember(syntax, scope);
    case "index":
      return resolveIndex(resolve(syntax.object), resolve(syntax.index), span, scope);
    case "call":
      return resolveCall(syntax, scope);
    case "unary":
      return unary(syntax.operator, resolve(syntax.operand), span, scope);
    case "binary": {
      const left = resolve(syntax.left);
      const right =
        syntax.right.kind === "text" && left.value.kind === "bytes"
          ? constant(syntax.right.bytes, syntax.right.span)
          : resolve(syntax.right);
      return binary(syntax.operator, left, right, span, scope);
    }
    case "choice":
      return choice(
        resolve(syntax.condition),
        resolve(syntax.then),
        resolve(syntax.otherwise),
        span,
        scope,
      );
    case "range":
      return scope.refuse(span, "a range is not a value", "ranges go in `sizeof`, `raw` and `for`");
    case "emptyList":
      return scope.refuse(
        span,
        "`[]` is only a default for an array or bytes",
        "test for an empty array with `len(a) == 0`",
      );
    case "invalid":
      return invalid(span);
  }
}

export function resolveKind(
  syntax: ast.Expr,
  kind: Parameters<typeof expectKind>[1],
  scope: Scope,
): Expr {
  return expectKind(resolveExpr(syntax, scope), kind, scope);
}

/** Resolves an expression that has to be of the type `target`. */
export function resolveAs(syntax: ast.Expr, target: Value, scope: Scope): Expr {
  if (target.kind === "bytes" && syntax.kind === "text") return constant(syntax.bytes, syntax.span);
  if (
    target.kind === "enum" &&
    syntax.kind === "name" &&
    !scope.find(syntax.name) &&
    !scope.later?.has(syntax.name)
  ) {
    return enumConstant(target.declaration, syntax.name, syntax.span, scope);
  }
  return coerce(resolveExpr(syntax, scope), target, scope);
}

/** Refuses look-ahead where the writer has to know the value. */
export function computable(expr: Expr, what: string, scope: Scope): Expr {
  if (!looksAhead(expr) || scope.declarations.readOnly) return expr;
  return scope.refuse(
    expr.span,
    `${what} cannot look ahead, because the writer has no input to look at`,
    "name it with `let` first; the caller then gives that value when writing",
  );
}

export function reference(variable: Variable, sure: boolean, span: Span): Expr {
  variable.referenced = true;
  return { kind: "variable", variable, sure, value: variable.value, span };
}

function resolveName(name: string, span: Span, scope: Scope): Expr {
  const binding = scope.find(name);
  if (binding && "argument" in binding) {
    scope.declarations.spend(partsOf(binding.argument).length, span);
    return { ...binding.argument };
  }
  if (binding) return reference(binding.variable, binding.sure, span);
  const later = scope.looksForward ? scope.later?.get(name) : undefined;
  if (later) return reference(later, !later.optional, span);
  if (name === "remaining") return { kind: "remaining", value: SIZE, span };
  if (name === "whole" && scope.looksForward) return { kind: "whole", value: BYTES, span };
  const previous = name === "previous" ? scope.previous?.() : undefined;
  return previous ? reference(previous, false, span) : unknownName(name, span, scope);
}

export function unknownName(name: string, span: Span, scope: Scope): Expr {
  if (scope.later?.has(name) || scope.current?.name === name) {
    return scope.refuse(
      span,
      `\`${name}\` has not been read at this point`,
      "an expression sees earlier fields, and not those of another branch; only `=` may look forward",
    );
  }
  const special: Record<string, string> = {
    _parent: "pass what you need as a parameter: `struct Row(cols: u32)`",
    _root: "pass what you need as a parameter: `struct Row(cols: u32)`",
    it: "`it` is the latest item in `[until …]`",
    previous: "`previous` is the item before this one, in the arguments of an array's struct",
    whole: "`whole` is the whole file, after `=`",
  };
  const near = nearest(name, scope.names());
  const hint = Object.hasOwn(special, name)
    ? special[name]
    : near
      ? `did you mean \`${near}\`?`
      : scope.module.names.has(name)
        ? "that is a type; a value of an enum is written `Role.writer`"
        : "declare it as an earlier field or a parameter";
  return scope.refuse(span, `unknown name \`${name}\``, hint);
}

function resolveMember(
  { object: owner, name, span }: ast.Expr & { kind: "member" },
  scope: Scope,
): Expr {
  const entry =
    owner.kind === "name" && !scope.find(owner.name)
      ? scope.module.names.get(owner.name)
      : undefined;
  if (entry?.syntax.kind === "broken") return invalid(span);
  if (entry?.syntax.kind === "enum")
    return enumConstant(
      scope.declarations.enum(entry.syntax, entry.module),
      name.text,
      span,
      scope,
    );

  const object = resolveExpr(owner, scope);
  if (isInvalid(object)) return invalid(span);
  const missing = (names: string[]): Expr =>
    scope.refuse(
      name.span,
      `${describeExpr(object)} has no \`${name.text}\``,
      chooseFrom(name.text, names),
    );
  if (object.value.kind === "union") {
    if (name.text === "kind")
      return { kind: "call", name: "kind", args: [object], value: STRING, span };
    const arm = object.value.arms.find((candidate) => candidate.name === name.text);
    return arm
      ? { kind: "arm", object, name: arm.name, value: arm.value, span }
      : missing(["kind", ...object.value.arms.map((candidate) => candidate.name)]);
  }
  if (object.value.kind !== "struct") {
    const hint = /^(length|size|len)$/.test(name.text)
      ? `write \`len(${describeExpr(object).slice(1, -1)})\``
      : "only a struct has fields";
    return scope.refuse(
      name.span,
      `${describeExpr(object)} is ${describe(object.value)}, which has no fields`,
      hint,
    );
  }
  const struct = object.value.declaration;
  const isComplete = scope.declarations.complete(struct);
  const variable = struct.variables.find((candidate) => candidate.name === name.text);
  if (!variable && !isComplete) {
    return scope.refuse(
      name.span,
      `\`${struct.name}\` contains itself, and \`${name.text}\` is not known before this point`,
      "move that field before the one that recurses",
    );
  }
  if (!variable) return missing(struct.variables.map((candidate) => candidate.name));
  variable.accessed = true;
  return { kind: "member", object, variable, value: variable.value, span };
}

function resolveIndex(object: Expr, key: Expr, span: Span, scope: Scope): Expr {
  const isRecord = object.value.kind === "record";
  const index = expectKind(key, isRecord ? "string" : "int", scope);
  if (isInvalid(object, index)) return invalid(span);
  const value = object.value.kind === "record" ? object.value.item : itemOf(object.value);
  if (value) return { kind: "index", object, index, value, span };
  return scope.refuse(
    span,
    `${describeExpr(object)} is ${describe(object.value)}, which has no items`,
    "only arrays, bytes and records take `[…]`",
  );
}

/** Refuses look-ahead in what is not worked out where it stands, with or without a writer. */
export function stationary(expr: Expr, what: string, scope: Scope): Expr {
  if (!looksAhead(expr) || !scope.declarations.readOnly) return computable(expr, what, scope);
  return scope.refuse(
    expr.span,
    `${what} cannot look ahead, because it may be worked out at another place`,
    "name it with `let` first",
  );
}
