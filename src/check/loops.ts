import { constant } from "../model/constant.js";
import { cellColumnOf, columnOf, joinRagged, listOf } from "../model/containers.js";
import type { Expr, Type, Value } from "../model/model.js";
import { describe, integer, INVALID, isSafe, itemOf, most, SAFE } from "../model/values.js";
import { allMembers, integerConstant, looksAhead, variablesOf } from "../model/walk.js";
import type * as ast from "../syntax/ast.js";
import { computable, resolveExpr, resolveKind, stationary } from "./expressions.js";
import { resolveLength } from "./lengths.js";
import { binary, describeExpr } from "./operators.js";
import { invalid, type Scope } from "./scope.js";
import { resolveType } from "./types.js";

type For = Type & { kind: "for" };

export function resolveFor(
  syntax: ast.Type & { kind: "for" },
  scope: Scope,
  inColumns: boolean,
): Type {
  const { span } = syntax;
  const [source, each] = resolveSource(syntax.source, scope);
  const [inner, variable] = scope.withLocal(syntax.variable.text, each, syntax.variable.span);
  const item = resolveType(syntax.item, inner, inColumns);
  let key = syntax.key && stationary(resolveExpr(syntax.key, inner), "a key", scope);
  if (key && !["string", "int", "enum", "invalid"].includes(key.value.kind)) {
    key = scope.refuse(
      key.span,
      `a key cannot be ${describe(key.value)}`,
      "use text, an integer or an enum",
    );
  }
  if (each.kind === "invalid" || item.value.kind === "invalid") return invalid(span);
  return {
    kind: "for",
    item,
    variable,
    source,
    key,
    value: key ? { kind: "record", item: item.value } : listOf(item),
    span,
  };
}

/** The value of `let name = item for variable in list`. */
export function resolveEach(
  syntax: ast.Expr,
  name: ast.Word,
  listSyntax: ast.Expr,
  scope: Scope,
): Expr {
  const [source, each] = resolveSource(listSyntax, scope);
  const [inner, variable] = scope.withLocal(name.text, each, name.span);
  const item = resolveExpr(syntax, inner);
  if (source.kind !== "list" || each.kind === "invalid" || item.value.kind === "invalid")
    return invalid(syntax.span);
  return {
    kind: "each",
    list: source.list,
    variable,
    item,
    value: { kind: "list", item: item.value, container: "Array" },
    span: syntax.span,
  };
}

function resolveSource(syntax: ast.Expr, scope: Scope): [For["source"], Value] {
  const broken: [For["source"], Value] = [{ kind: "list", list: invalid(syntax.span) }, INVALID];
  if (syntax.kind !== "range") {
    const list = computable(resolveExpr(syntax, scope), "the list of a `for`", scope);
    const item = itemOf(list.value);
    if (!item && list.value.kind !== "invalid") {
      scope.report.error(
        list.span,
        `${describeExpr(list)} is ${describe(list.value)}, which has no items`,
        "loop over an array, or a range like `0..count`",
      );
    }
    return item ? [{ kind: "list", list }, item] : broken;
  }
  if (!syntax.to) {
    scope.report.error(syntax.span, "this range has no end", "write it like `0..count`");
    return broken;
  }
  const bound = (part: ast.Expr): Expr =>
    computable(resolveKind(part, "int", scope), "the range of a `for`", scope);
  const from = syntax.from ? bound(syntax.from) : constant(0n, syntax.span);
  const to = bound(syntax.to);
  const count = integerConstant(from) === 0n ? to : binary("-", to, from, syntax.span, scope);
  if (from.value.kind !== "int" || to.value.kind !== "int" || count.value.kind !== "int")
    return broken;
  if (!isSafe(from.value)) {
    scope.report.error(
      from.span,
      "the start of a range has at most 53 bits",
      "count from 0, and add the start where it is used",
    );
    return broken;
  }
  const last = to.value.max > SAFE ? SAFE : to.value.max;
  return [
    { kind: "range", from, count: { kind: "count", expr: count, literal: false } },
    integer(from.value.min, most(from.value.min, last - 1n)),
  ];
}

export function resolveColumns(syntax: ast.Type & { kind: "columns" }, scope: Scope): Type {
  const { span } = syntax;
  const length = resolveLength(syntax.length, undefined, scope);
  if (length.kind === "term")
    return scope.refuse(
      syntax.length.span,
      "`columns` cannot end at a terminator",
      "give a count, a prefix or `..`",
    );
  const row = resolveType(syntax.row, scope, true);
  if (row.value.kind === "invalid") return invalid(span);
  const value = row.kind === "struct" ? structColumns(row, scope) : forColumns(row, scope);
  return value.kind === "invalid" ? invalid(span) : { kind: "columns", length, row, value, span };
}

function structColumns(row: Type & { kind: "struct" }, scope: Scope): Value {
  const { target, span } = row;
  if (!scope.declarations.complete(target))
    return scope.refuse(span, `\`${target.name}\` cannot contain columns of itself`, "use an array")
      .value;
  const members = allMembers(target.members);
  if (target.relative || members.some((member) => member.kind === "if")) {
    return scope.refuse(
      span,
      `\`${target.name}\` ${target.relative ? "is `relative`" : "has an `if`"}, so its rows cannot be columns`,
      "use an array, or move that part into a struct of its own",
    ).value;
  }
  const columns = members.flatMap((member) =>
    variablesOf(member)
      .filter((variable) => variable.origin === "member")
      .map((variable) => ({
        variable,
        value: columnOf(
          member.kind === "field" && member.variable === variable
            ? member.type
            : { kind: "invalid", value: variable.value, span },
        ),
      })),
  );
  return { kind: "table", columns };
}

function forColumns(row: Type, scope: Scope): Value {
  const isWindowed =
    row.kind === "framed" &&
    row.frame.kind === "window" &&
    row.frame.size.kind === "count" &&
    !row.frame.upto &&
    !looksAhead(row.frame.size.expr);
  const loop = isWindowed ? row.inner : row;
  if (loop.kind !== "for") {
    return scope.refuse(
      row.span,
      "a row of `columns` is a struct or a `for`, which may be `within` a size",
      "write it like `columns[n] Point` or `columns[..] (i16 for c in 0..channels)`",
    ).value;
  }
  const wrong = unfitCell(loop.item, !isWindowed);
  if (wrong) {
    const kinds = isWindowed
      ? "a number of up to 64 bits"
      : "a number of up to 64 bits, or a list of them with a prefix or a count";
    return scope.refuse(
      wrong.span,
      `a cell of these columns is ${kinds}, in whole bytes`,
      "for other members, make the row a struct",
    ).value;
  }
  const column = joinRagged(cellColumnOf(loop.item));
  return loop.key
    ? { kind: "record", item: column }
    : { kind: "list", item: column, container: "Array" };
}

function unfitCell(cell: Type, allowsLists: boolean): Type | undefined {
  if (cell.kind === "match")
    return cell.arms.map((arm) => unfitCell(arm.type, allowsLists)).find((type) => type);
  if (cell.kind === "array" && allowsLists && !cell.separator) {
    const { length, item } = cell;
    if (length.kind === "prefix") return unfitCell(length.type, false) ?? unfitCell(item, false);
    if (length.kind === "count" && !looksAhead(length.expr)) return unfitCell(item, false);
  }
  return (cell.kind === "int" || cell.kind === "float") && cell.bits % 8 === 0 && cell.bits <= 64
    ? undefined
    : cell;
}
