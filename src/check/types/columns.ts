import type { Span } from "../../diagnostics/report.js";
import { constant } from "../../model/constant.js";
import { cellColumnOf, columnOf, joinRagged, typedArrayOf } from "../../model/containers.js";
import type { Column, Expr, Member, Type, Value, Variable } from "../../model/model.js";
import { itemOf, merge } from "../../model/values.js";
import {
  allMembers,
  isLookAhead,
  looksAhead,
  partsOf,
  storedOf,
  typesIn,
  variablesIn,
  variablesOf,
} from "../../model/walk.js";
import type * as ast from "../../syntax/ast.js";
import { choice } from "../expressions/operators.js";
import { invalid, type Scope } from "../scope.js";
import { resolveLength } from "./lengths.js";

export function resolveColumns(syntax: ast.Type & { kind: "columns" }, scope: Scope): Type {
  const { span } = syntax;
  const length = resolveLength(syntax.length, undefined, scope);
  if (length.kind === "term")
    return scope.refuse(
      syntax.length.span,
      "`columns` cannot end at a terminator",
      "give a count, a prefix or `..`",
    );
  const row = scope.type(syntax.row, true);
  if (row.value.kind === "invalid") return invalid(span);
  const value = row.kind === "struct" ? structColumns(row, scope) : forColumns(row, scope);
  return value.kind === "invalid" ? invalid(span) : { kind: "columns", length, row, value, span };
}

function structColumns(row: Type & { kind: "struct" }, scope: Scope): Value {
  const { target, span } = row;
  if (!scope.declarations.complete(target))
    return scope.refuse(span, `\`${target.name}\` cannot contain columns of itself`, "use an array")
      .value;
  const isSameForAll = (condition: Expr): boolean =>
    partsOf(condition).every((part) =>
      part.kind === "variable"
        ? part.variable.origin === "parameter"
        : !isLookAhead(part) && !["extent", "carried"].includes(part.kind),
    );
  const varies = allMembers(target.members).some(
    (member) => member.kind === "if" && !isSameForAll(member.condition),
  );
  if (target.relative || varies) {
    return scope.refuse(
      span,
      `\`${target.name}\` ${target.relative ? "is `relative`" : "has an `if` on more than its parameters"}, so its rows cannot be columns`,
      "use an array, or move that part into a struct of its own",
    ).value;
  }
  const columns = target.variables.map((variable): Column => {
    const own = allMembers(target.members).filter((member) =>
      variablesOf(member).includes(variable),
    );
    const values = own.map((member) =>
      columnOf(
        member.kind === "field" && member.variable === variable
          ? member.type
          : { kind: "invalid", value: variable.value, span },
      ),
    );
    const presence = variable.optional
      ? presenceOf(variable, target.members, span, scope)
      : undefined;
    return { variable, value: commonColumn(values, variable.value, span), presence };
  });
  return { kind: "table", row: target, columns };
}

/** One column for a field that branches declare with several types. */
function commonColumn(columns: Value[], item: Value, span: Span): Value {
  const merged = merge(columns);
  if (merged.kind !== "either") return merged;
  const isRagged = columns.every(({ kind }) => kind === "ragged");
  const column = columnOf({ kind: "invalid", value: isRagged ? itemOf(item)! : item, span });
  return isRagged ? { kind: "ragged", values: column } : column;
}

/** The condition under which `members` declare `variable`. */
function presenceOf(variable: Variable, members: Member[], span: Span, scope: Scope): Expr {
  const holder = members.find((member) => variablesIn([member]).has(variable));
  if (holder?.kind === "group") return presenceOf(variable, holder.members, span, scope);
  if (holder?.kind !== "if") return constant(holder !== undefined, span);
  const [then, otherwise] = [holder.then, holder.otherwise].map((branch) =>
    presenceOf(variable, branch, span, scope),
  );
  return choice(holder.condition, then!, otherwise!, span, scope);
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
  if (wrong?.kind === "converted")
    return scope.refuse(
      wrong.span,
      "a converted cell of these columns is stored as a binary number, and gives a number of up to 64 bits",
      "for text, enums or flags make the row a struct, or read rows, as in `(T for x in list)[n]`",
    ).value;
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
  if (cell.kind === "converted")
    return typedArrayOf(cell) &&
      storedOf<Type>(cell).kind !== "match" &&
      !unfitCell(storedOf<Type>(cell), false)
      ? undefined
      : cell;
  if (cell.kind === "array" && allowsLists && !cell.separator) {
    const { length, item } = cell;
    if (length.kind === "prefix" && typesIn(length.type).some(({ kind }) => kind === "converted"))
      return length.type;
    if (length.kind === "prefix") return unfitCell(length.type, false) ?? unfitCell(item, false);
    if (length.kind === "count" && !looksAhead(length.expr)) return unfitCell(item, false);
  }
  return (cell.kind === "int" || cell.kind === "float") && cell.bits % 8 === 0 && cell.bits <= 64
    ? undefined
    : cell;
}
