import { hasEvenItems, needsOnlyItsBytes } from "../../layout/lazy/shapes.js";
import type { NodeOf } from "../../layout/plan.js";
import type { Expr, Variable } from "../../model/model.js";
import { integer, isNumeric } from "../../model/values.js";
import { type Js, js, Local, NOTHING, toJs } from "../code/js.js";
import { minus } from "../code/operators.js";
import { builtin } from "../code/platform.js";
import { swapFor } from "../common/numbers.js";
import { bulkItem, containerOf, expectByte } from "../common/shared.js";
import type { Site } from "../common/sites.js";
import { rt } from "../module/helpers.js";
import { countItems, hasFixedItems } from "../read/arrays.js";
import { describeRows, rowsCall } from "../read/columns.js";
import { readCount } from "../read/sequences.js";
import { literal } from "./kinds.js";
import type { Opener } from "./opener.js";

type Columns = NodeOf<"columns">;

/** Emits what comes before bytes, plain numbers or columns. Gives the `Rows` that read them. */
export function rowsOf(
  opener: Opener,
  node: NodeOf<"bytes" | "array" | "columns">,
  site: Site,
): Js {
  const { cursor, state, end } = opener;
  if (node.kind === "bytes") {
    const count = countBytes(opener, node, site);
    return rt.numberRows.call(state, cursor.position(), count, site.path, builtin("Uint8Array"));
  }
  const bulk = node.kind === "array" && bulkItem(node);
  if (bulk) {
    const { count } = countItems(opener, bulk, node.length, true, site);
    const type = [builtin(containerOf(node.value)), swapFor(opener, bulk)];
    return rt.numberRows.call(state, cursor.position(), count, site.path, type);
  }
  const members =
    node.kind === "columns" && node.row.kind !== "struct"
      ? declaredRowsPlan(opener, node, site)
      : rowsPlan(opener, node, site);
  const isRest = node.length.kind === "rest" && !members.count && toJs(true);
  const plan = literal({ path: toJs(site.path), isRest, ...members });
  return js`new ${rt.Rows}(${state}, ${cursor.position()}, ${end}, ${plan})`;
}

type Members = Record<string, Js | undefined>;

/** Reads the length of bytes or text, and makes sure of that many. */
export function countBytes(opener: Opener, { length }: NodeOf<"bytes" | "string">, site: Site): Js {
  const { path, name } = site;
  if (length.kind !== "count" && length.kind !== "prefix")
    return minus(opener.end, opener.cursor.position());
  const { count, start } = readCount(opener, length, site, [`${name}Size`, `${name}Length`]);
  if (length.kind === "prefix") expectByte(opener, length.type.endPhases, path, "mismatch");
  opener.needBytes(count, path, start());
  return count;
}

/** Whether an array is of numbers of one size, which are best read a run at a time. */
export function isNumbers(node: NodeOf<"array">): boolean {
  const { item } = node;
  return isNumeric(item.value) && !!item.fixedBits && hasEvenItems(node) && needsOnlyItsBytes(item);
}

/** The ordinary reader of the list, for a count that the runtime gives. */
function rowsPlan(opener: Opener, node: NodeOf<"array" | "columns">, site: Site): Members {
  const { span } = node;
  const row = node.kind === "array" ? node.item : node.row;
  const { count } = countItems(opener, row, node.length, hasFixedItems(opener, row), site);
  const value = integer(0n, BigInt(Number.MAX_SAFE_INTEGER));
  const variable: Variable = { name: "count", span, value, origin: "local", optional: false };
  const expr: Expr = { kind: "variable", variable, sure: true, value, span };
  const length = opener.alias(variable, new Local("count", "rowCount"));
  const some = {
    ...node,
    fixedBits: undefined,
    length: { kind: "count", expr, literal: false } as const,
  };
  const decode = opener.closure(false, [length], () =>
    opener.give(opener.read(some, { ...site, path: "" })),
  );
  const size = row.fixedBits === undefined ? hasEvenItems(node) : row.fixedBits / 8;
  const isPlain = row.kind === "int" || row.kind === "float";
  return { count, size: toJs(size), isNumbers: isPlain ? toJs(true) : undefined, decode };
}

function declaredRowsPlan(opener: Opener, node: Columns, site: Site): Members {
  const layout = describeRows(opener, node, site);
  const { count, plans, window } = layout;
  if (count) opener.limitItems(count, opener.blame(site.path));
  const rows = new Local("count", "rowCount");
  const decode = opener.closure(false, [rows], () =>
    opener.code.return(rowsCall(opener, node, { ...layout, count: rows })),
  );
  return { count, size: window === NOTHING ? rt.areEvenRows.call(plans) : toJs(true), decode };
}
