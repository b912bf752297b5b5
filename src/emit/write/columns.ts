import type { NodeOf, Step } from "../../layout/plan.js";
import type { Value, Variable } from "../../model/model.js";
import { allMembers, variablesOf } from "../../model/walk.js";
import { type Js, js, NOTHING, property } from "../code/js.js";
import { all, isDefined } from "../code/operators.js";
import { columnPlans, hasConvertedCells, loopOf, rowWindow } from "../common/cells.js";
import { bytesOf } from "../common/shared.js";
import { fieldHints, joinPath } from "../common/sites.js";
import { typeOf } from "../common/type-names.js";
import { rt, stateField } from "../module/helpers.js";
import { eachGiven } from "./arrays.js";
import { afterItems, beforeItems, settleCount } from "./lengths.js";
import { givenItems, rangeCount } from "./loops.js";
import { writeStruct } from "./structs.js";
import type { Writer, WriteSite } from "./writer.js";

type Columns = NodeOf<"columns">;

export function writeColumns(writer: Writer, node: Columns, source: Js, site: WriteSite): Js {
  const given =
    node.row.kind === "struct"
      ? writeStructRows(writer, node, node.row, source, site)
      : writeDeclaredRows(writer, node, source, site);
  afterItems(writer, node.length);
  return site.wanted
    ? writer.code.local(fieldHints(site.name), given.as(js`unknown`).as(typeOf(node.value)))
    : NOTHING;
}

/** `rows` is undefined when there are no columns, and then any count will do. */
function beforeRows(writer: Writer, { length }: Columns, rows: Js, site: WriteSite): void {
  if (length.kind === "prefix") beforeItems(writer, length, js`(${rows} ?? 0)`, "rows", site);
  else if (length.kind === "count")
    writer.code.if(isDefined(rows), () => beforeItems(writer, length, rows, "rows", site));
}

function writeDeclaredRows(writer: Writer, node: Columns, source: Js, site: WriteSite): Js {
  const { code, cursor, state } = writer;
  const { path } = site;
  const { row } = node;
  const loop = loopOf(node);
  const given = givenItems(writer, loop, source, site);
  const { plans, keys } = columnPlans(writer, loop, path, rangeCount(writer, loop, given, site));
  if (loop.key) code.do(rt.expectOnly.call(given, keys, writer.blame(path)));
  const table = code.local("table", undefined, rt.ColumnTable);
  writer.within(path, undefined, () =>
    code.assign(
      table,
      rt.asColumns.call(
        hasConvertedCells(node) ? rt.storedColumns.call(given, plans, cursor.position()) : given,
        plans,
        cursor.position(),
      ),
    ),
  );
  beforeRows(writer, node, code.local("rows", table.dot("rows")), site);

  const window = row.kind === "framed" && row.frame.kind === "window" ? row.frame : undefined;
  const derived = window?.size.kind === "count" && window.size.derives ? window.size : undefined;
  if (derived) settleCount(writer, derived, rt.rowSizeOf.call(plans), "bytes", path);
  const size = code.named("rowSize", derived ? NOTHING : rowWindow(writer, node, path));
  const put = node.context.text ? rt.putTextCell : rt.putBinaryCell;
  writer.within(path, undefined, () =>
    cursor.moveTo(
      rt.putColumns.call(
        state,
        cursor.position(),
        table,
        plans,
        put,
        node.context.text,
        size,
        window?.fill ?? 0,
      ),
    ),
  );
  return given;
}

type Demand = "required" | "optional" | "ignored";

/** Whether the caller has to give the column for this member, may do so, or has no say in it. */
function demandFor(variable: Variable, step: Step): Demand {
  if (step.kind !== "field") return "ignored";
  if (step.variable !== variable) return "optional";
  if (step.source.kind === "computed" || (step.source.kind === "length" && !step.source.isLeast))
    return "ignored";
  return step.source.kind === "input" && !step.default ? "required" : "optional";
}

function writeStructRows(
  writer: Writer,
  node: Columns,
  row: NodeOf<"struct">,
  source: Js,
  site: WriteSite,
): Js {
  const { code, cursor, state } = writer;
  const { path } = site;
  const given = code.local(
    `${site.name}Given`,
    rt.asObject.of(typeOf(node.value)).call(source, writer.blame(path)),
  );
  const steps = allMembers(row.target.steps);
  const columns = (node.value as Value & { kind: "table" }).columns.flatMap(
    ({ variable, value }) => {
      const demands = steps
        .filter((step) => variablesOf(step).includes(variable))
        .map((step) => demandFor(variable, step));
      if (demands.every((demand) => demand === "ignored")) return [];
      const { name } = variable;
      const [isRequired, isRagged] = [
        !variable.optional && demands.every((demand) => demand === "required"),
        value.kind === "ragged",
      ];
      const column = rt.ownField.call(given, name);
      const checked = (isRagged ? rt.asListColumn : rt.asList).call(
        column,
        writer.blame(joinPath(path, name)),
      );
      const list = code.local(
        `${name}Column`,
        isRequired ? checked : js`${column} === undefined ? undefined : ${checked}`,
      );
      return [{ name, list, isRequired, isRagged, isData: demands.includes("required") }];
    },
  );
  const lengths = columns
    .filter(({ isData }) => isData)
    .map(({ name, list, isRequired, isRagged }) => {
      const length = isRagged ? js`${list}.offsets.length - 1` : list.dot("length");
      return js`[${joinPath(path, name)}, ${isRequired ? length : js`${list} && ${length}`}]`;
    });
  const rows = code.local(
    ["rows", `${site.name}Rows`],
    js`${rt.commonLength.call(js`[${lengths}]`, cursor.position())} ?? ${rt.rowsOf.call(given)} ?? 0`,
  );
  beforeItems(writer, node.length, rows, "rows", site);
  if (row.fixedBits) writer.needBytes(bytesOf(rows, row.fixedBits));
  eachGiven(writer, row, rows, !!row.fixedBits, site, (index) => {
    const cells = columns.map(({ name, list, isRequired, isRagged }) => {
      if (!isRagged)
        return property(name, isRequired ? js`${list}[${index}]` : js`${list}?.[${index}]`);
      return property(name, all([...(isRequired ? [] : [list]), rt.listInRow.call(list, index)]));
    });
    writeStruct(writer, row, js`{ ${cells} }`, { path: "", name: "row" });
    if (!node.context.text) return;
    const at = cursor.settle();
    code.if(js`${stateField(state, rt["WriteState.gap"])} > 0`, () =>
      cursor.moveTo(rt.putWhite.call(state, at, js`0x0a`)),
    );
  });
  return given;
}
