import { hasEvenItems } from "../../layout/lazy/shapes.js";
import type { NodeOf } from "../../layout/plan.js";
import type { Expr, Variable } from "../../model/model.js";
import { integer } from "../../model/values.js";
import { type Js, js, Local, NOTHING, toJs } from "../code/js.js";
import { minus } from "../code/operators.js";
import { columnPlans, hasConvertedCells, loopOf, rowWindow } from "../common/cells.js";
import { bulkItem, bytesOf, expectByte } from "../common/shared.js";
import type { Site } from "../common/sites.js";
import { typeOf } from "../common/type-names.js";
import { rt } from "../module/helpers.js";
import { countItems, hasFixedItems, numbersOf } from "../read/arrays.js";
import { readColumns } from "../read/columns.js";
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
    return rt.byteRows.call(state, cursor.position(), count, site.path);
  }
  const members =
    node.kind === "array"
      ? numbersPlan(opener, node, site)
      : node.row.kind === "struct"
        ? structRowsPlan(opener, node, site)
        : declaredRowsPlan(opener, node, site);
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

function numbersPlan(opener: Opener, node: NodeOf<"array">, site: Site): Members {
  const { bits } = bulkItem(node)!;
  const { count } = countItems(opener, node.item, node.length, true, site);
  const length = new Local("count", "length");
  const decode = opener.closure(false, [length], () => {
    const { code, cursor } = opener;
    const numbers = code.local("slice", numbersOf(opener, node, cursor.position(), length));
    cursor.moveBy(bytesOf(length, bits));
    opener.give(numbers);
  });
  return { count, size: toJs(bits / 8), isNumbers: toJs(true), decode };
}

function structRowsPlan(opener: Opener, node: Columns, site: Site): Members {
  const { row, span } = node;
  const { count } = countItems(opener, row, node.length, hasFixedItems(opener, row), site);
  const value = integer(0n, BigInt(Number.MAX_SAFE_INTEGER));
  const variable: Variable = { name: "count", span, value, origin: "local", optional: false };
  const expr: Expr = { kind: "variable", variable, sure: true, value, span };
  const length = opener.alias(variable, new Local("count", "rowCount"));
  const some: Columns = { ...node, length: { kind: "count", expr, literal: false } };
  const decode = opener.closure(false, [length], () =>
    opener.using({ plan: opener.plan }, () =>
      opener.give(readColumns(opener, some, { ...site, path: "" })),
    ),
  );
  const size = row.fixedBits === undefined ? hasEvenItems(node) : row.fixedBits / 8;
  return { count, size: toJs(size), decode };
}

function declaredRowsPlan(opener: Opener, node: Columns, site: Site): Members {
  const { code, state, end } = opener;
  const { length, value } = node;
  const { path } = site;
  const loop = loopOf(node);
  const count =
    length.kind === "count" || length.kind === "prefix"
      ? readCount(opener, length, site, ["rows", `${site.name}Rows`]).count
      : undefined;
  const { source } = loop;
  const width =
    source.kind === "range"
      ? code.local(
          "width",
          rt.expectColumns.call(
            state,
            opener.printer(path).amount(source.count.expr),
            opener.blame(path),
            end,
          ),
        )
      : undefined;
  const { plans } = columnPlans(opener, loop, path, width);
  const window = code.named("rowSize", rowWindow(opener, node, path));
  if (count) opener.limitItems(count, opener.blame(path));
  const rows = new Local("count", "rowCount");
  const decode = opener.closure(false, [rows], () => {
    const place = [opener.state, opener.cursor.position(), opener.end, rows];
    let call = rt.binaryColumns.call(place, window, plans, opener.table);
    if (hasConvertedCells(node)) call = rt.convertedColumns.call(plans, call);
    code.return(value.kind === "record" ? rt.byName.call(plans, call) : call.as(typeOf(value)));
  });
  return { count, size: window === NOTHING ? rt.areEvenRows.call(plans) : toJs(true), decode };
}
