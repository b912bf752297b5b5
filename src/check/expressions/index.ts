import type { Span } from "../../diagnostics/report.js";
import { chooseFrom } from "../../diagnostics/suggest.js";
import { constant } from "../../model/constant.js";
import type { Expr } from "../../model/model.js";
import { BOOL, describe, FLOAT, itemOf, STRING } from "../../model/values.js";
import type * as ast from "../../syntax/ast.js";
import { invalid, type Scope } from "../scope.js";
import { resolveCall } from "./builtins.js";
import { resolveJoin } from "./bytes.js";
import { enumConstant, expectKind } from "./coerce.js";
import { warnOfLostFraction } from "./demands.js";
import { resolveList } from "./lists.js";
import { isOwnPrevious, resolveName } from "./names.js";
import { binary, choice, describeExpr, isInvalid, unary } from "./operators.js";
import { resolveMatchValue } from "./patterns.js";
import { ratioOfDigits } from "./ratios.js";

export function resolveExpr(syntax: ast.Expr, scope: Scope): Expr {
  const { span } = syntax;
  const resolve = (part: ast.Expr): Expr => scope.expr(part);
  switch (syntax.kind) {
    case "float":
      return {
        kind: "constant",
        constant: syntax.value,
        exact: ratioOfDigits(syntax.digits),
        value: FLOAT,
        span,
      };
    case "int":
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
    case "binary":
      return syntax.operator === "++" ? resolveJoin(syntax, scope) : resolveBinary(syntax, scope);
    case "match":
      return resolveMatchValue(syntax, scope);
    case "each":
      return scope.refuse(
        span,
        "nothing gathers these items",
        "`for` goes in `sum`, `product`, `min`, `max`, `any`, `all` or `first`, or after the value of a `let`",
      );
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
    case "fits":
      return { kind: "fits", value: BOOL, span: syntax.span };
    case "list":
      return resolveList(syntax, scope);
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

function resolveBinary(syntax: ast.Expr & { kind: "binary" }, scope: Scope): Expr {
  const { operator, span } = syntax;
  const left = scope.expr(syntax.left);
  const literal = scope.literal(syntax.right);
  const right =
    literal.kind === "text" && left.value.kind === "bytes"
      ? constant(literal.bytes, literal.span)
      : scope.expr(syntax.right);
  // In a trial, what an earlier item held is not known yet, so the first value stands for it.
  if (operator === "??" && scope.isTrial && isInvalid(left)) return right;
  const result = binary(operator, left, right, span, scope);
  if (result.value.kind === "float" && operator !== "??") {
    if (left.value.kind === "int") warnOfLostFraction(syntax.left, scope);
    if (right.value.kind === "int") warnOfLostFraction(syntax.right, scope);
  }
  return result;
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

  if (owner.kind === "name" && isOwnPrevious(owner.name, scope))
    return scope.memory!.recall(name, false, undefined, span, scope);
  const object = scope.expr(owner);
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
