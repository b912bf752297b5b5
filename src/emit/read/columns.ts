import type { NodeOf } from "../../layout/plan.js";
import type { Value } from "../../model/model.js";
import { capitalised } from "../../model/names.js";
import { itemOf } from "../../model/values.js";
import { arrow, type Body } from "../code/body.js";
import { type Js, js, NOTHING, property } from "../code/js.js";
import { isDefined } from "../code/operators.js";
import { builtin } from "../code/platform.js";
import { resultOf } from "../common/branches.js";
import { columnPlans, hasConvertedCells, loopOf, rowWindow } from "../common/cells.js";
import { asContainer, containerOf } from "../common/shared.js";
import { fieldHints, type Site } from "../common/sites.js";
import { arrayTypeOf, typeOf } from "../common/type-names.js";
import { rt } from "../module/helpers.js";
import { countItems, eachRow, hasFixedItems } from "./arrays.js";
import { readMembers } from "./members.js";
import type { Reader } from "./reader.js";
import { readCount } from "./sequences.js";

type Columns = NodeOf<"columns">;

export function readColumns(reader: Reader, node: Columns, site: Site): Js {
  const { row } = node;
  return reader.trace("#", () =>
    row.kind === "struct"
      ? readStructRows(reader, node, row, site)
      : readDeclaredRows(reader, node, site),
  );
}

/** What the runtime is told of rows whose cells the data declares. */
export interface RowLayout {
  count: Js | undefined;
  plans: Js;
  window: Js;
}

export function describeRows(reader: Reader, node: Columns, site: Site): RowLayout {
  const { code, state, end } = reader;
  const { length } = node;
  const { path } = site;
  const loop = loopOf(node);
  const count =
    length.kind === "count" || length.kind === "prefix"
      ? readCount(reader, length, site, ["rows", `${site.name}Rows`]).count
      : undefined;
  const { source } = loop;
  const width =
    source.kind === "range"
      ? code.local(
          "width",
          rt.expectColumns.call(
            state,
            reader.printer(path).amount(source.count.expr),
            reader.blame(path),
            end,
          ),
        )
      : undefined;
  const { plans } = columnPlans(reader, loop, path, width);
  const window = node.context.text ? NOTHING : code.named("rowSize", rowWindow(reader, node, path));
  return { count, plans, window };
}

/** The call that reads such rows at the position. */
export function rowsCall(reader: Reader, node: Columns, { count, plans, window }: RowLayout): Js {
  const { state, end, table } = reader;
  const { value } = node;
  const at = reader.cursor.position();
  const place = [state, at, end, count ?? NOTHING];
  const isText = node.context.text;
  let call = isText
    ? rt.textColumns.call(place, plans, table)
    : rt.binaryColumns.call(place, window, plans, table);
  if (reader.patient) call = js`(yield* ${rt.waitUntilRead.call(state, isText, arrow([], call))})`;
  if (hasConvertedCells(node))
    call = isText
      ? rt.convertedColumns.call(plans, call)
      : rt.convertedRows.call(state, at, window, plans, call);
  return value.kind === "record" ? rt.byName.call(plans, call) : call.as(typeOf(value));
}

function readDeclaredRows(reader: Reader, node: Columns, site: Site): Js {
  const { code, cursor, state } = reader;
  const call = rowsCall(reader, node, describeRows(reader, node, site));
  const result = resultOf(code, fieldHints(site.name), node.value);
  reader.within(site.path, undefined, () => code.assign(result, call));
  cursor.moveTo(state.dot("at"));
  return result;
}

/** A column that is being filled: how a row's value goes in, and what it is in the end. */
interface Column {
  store(item: Js, index: Js): void;
  result: Js;
}

/** `count` is the number of rows, if a typed array can be made for them at once. */
function startColumn(code: Body, name: string, column: Value, count: Js | undefined): Column {
  const growing = (list: Value): Js =>
    code.local(`${name}Column`, js`[]`, arrayTypeOf(itemOf(list)!));
  if (column.kind === "ragged") {
    const [offsets, values] = [code.local(`${name}Offsets`, js`[0]`), growing(column.values)];
    return {
      store(item) {
        code.forOf("number", item, (number) => code.do(js`${values}.push(${number})`));
        code.do(js`${offsets}.push(${values}.length)`);
      },
      result: js`{ offsets: Uint32Array.from(${offsets}), values: ${asContainer(column.values, values)} }`,
    };
  }
  if (count && containerOf(column) !== "Array") {
    const result = code.local(`${name}Column`, js`new ${builtin(containerOf(column))}(${count})`);
    return { store: (item, index) => code.store(js`${result}[${index}]`, item), result };
  }
  const list = growing(column);
  return { store: (item) => code.do(js`${list}.push(${item})`), result: asContainer(column, list) };
}

/** The members of a struct are read right in the loop, so that no row becomes an object. */
function readStructRows(
  reader: Reader,
  { length, value, context }: Columns,
  row: NodeOf<"struct">,
  site: Site,
): Js {
  const { code, cursor } = reader;
  const { target } = row;
  const isFixed = hasFixedItems(reader, row);
  const args = reader.argumentsFor(target, row.args, site.path);
  // Before the count is read, as an argument may look ahead.
  for (const [index, parameter] of target.declaration.parameters.entries())
    reader
      .alias(parameter, code.local(parameter.name, args[index], typeOf(parameter.value)))
      .narrowed.add("");
  const { count, isBounded } = countItems(reader, row, length, isFixed, site);
  const columns = (value as Value & { kind: "table" }).columns.map(
    ({ variable, value: column, presence }) => {
      const isThere =
        presence &&
        code.local(
          `has${capitalised(variable.name)}`,
          reader.printer(site.path).condition(presence),
        );
      const rows = isThere && count ? js`(${isThere} ? ${count} : 0)` : count;
      return {
        variable,
        isThere,
        ...startColumn(code, variable.name, column, isBounded ? rows : undefined),
      };
    },
  );
  if (typeof target.context.order === "object")
    reader.alias(target.context.order, reader.isLittle(row.context));
  reader.startMemories(row);
  eachRow(reader, { item: row, length, count, isFixed, mayThrow: true }, site, (index) => {
    code.scope(() =>
      reader.using({ plan: target, own: reader.own, memory: reader.memoryOf(row) }, () =>
        readMembers(reader, target),
      ),
    );
    for (const { variable, isThere, store } of columns) {
      const cell = reader.codeFor(variable);
      if (isThere) code.if(isDefined(cell), () => store(cell, index));
      else store(cell, index);
    }
    if (context.text)
      cursor.moveTo(rt.skipRowEnd.call(reader.state, cursor.position(), reader.end));
  });
  const properties = columns.map(({ variable, isThere, result }) =>
    isThere
      ? js`...(${isThere} ? { ${property(variable.name, result)} } : {})`
      : property(variable.name, result),
  );
  return js`{ ${properties} }`;
}
