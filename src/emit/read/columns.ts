import type { NodeOf } from "../../layout/plan.js";
import type { Value } from "../../model/model.js";
import { itemOf } from "../../model/values.js";
import { columnPlans, loopOf, rowWindow } from "../cells.js";
import { ExprPrinter } from "../expressions.js";
import type { Site } from "../routine.js";
import { argumentsOf, asContainer, containerOf } from "../shared.js";
import { typeOf } from "../type-names.js";
import { countItems, eachRow, hasFixedItems } from "./arrays.js";
import { readMembers } from "./members.js";
import type { Reader } from "./reader.js";
import { readCount } from "./sequences.js";

type Columns = NodeOf<"columns">;

export function readColumns(reader: Reader, node: Columns, site: Site): string {
  const { row } = node;
  return reader.trace('"#"', () =>
    row.kind === "struct"
      ? readStructRows(reader, node, row, site)
      : readDeclaredRows(reader, node, site),
  );
}

/** Rows whose cells the data declares are read by the runtime, from a description of them. */
function readDeclaredRows(reader: Reader, node: Columns, site: Site): string {
  const { code, cursor, state, end } = reader;
  const { length, value } = node;
  const loop = loopOf(node);
  const rows =
    length.kind === "count" || length.kind === "prefix"
      ? readCount(reader, length, site, "Rows").count
      : "undefined";
  const { source } = loop;
  const width =
    source.kind === "range"
      ? code.local(
          "width",
          `expectColumns(${state}, ${new ExprPrinter(reader, site.path).amount(source.count.expr)}, ${reader.blame(site.path)}, ${end})`,
        )
      : "";
  const { plans } = columnPlans(reader, loop, site.path, width);
  const place = `${state}, ${cursor.position()}, ${end}, ${rows}`;
  const isText = node.context.text;
  let call = isText
    ? `textColumns(${place}, ${plans}, ${reader.table})`
    : `binaryColumns(${place}, ${rowWindow(reader, node, site.path)}, ${plans}, ${reader.table})`;
  if (reader.patient) call = `(yield* waitUntilRead(r, ${isText}, () => ${call}))`;
  const result = code.local(site.name, "", typeOf(value));
  reader.within(site.path, undefined, () =>
    code.assign(
      result,
      value.kind === "record" ? `byName(${plans}, ${call})` : `${call} as ${typeOf(value)}`,
    ),
  );
  cursor.moveTo(`${state}.at`);
  return result;
}

/** The members of a struct are read right in the loop, so that no row becomes an object. */
function readStructRows(
  reader: Reader,
  { length, value, context }: Columns,
  row: NodeOf<"struct">,
  site: Site,
): string {
  const { code, cursor } = reader;
  const { target } = row;
  const isFixed = hasFixedItems(reader, row);
  const args = argumentsOf(reader, row, site.path);
  const { count, isBounded } = countItems(reader, row, length, isFixed, site);
  const growing = (name: string, list: Value): string =>
    code.local(name, "[]", `(${typeOf(itemOf(list)!)})[]`);
  const columns = (value as Value & { kind: "table" }).columns.map(
    ({ variable, value: column }) => {
      const hint = `${variable.name}Column`;
      if (column.kind === "ragged") {
        const [offsets, values] = [
          code.local(`${variable.name}Offsets`, "[0]"),
          growing(hint, column.values),
        ];
        const store = (item: string): string =>
          `for (const number of ${item}) ${values}.push(number);\n${offsets}.push(${values}.length);`;
        return {
          variable,
          store,
          result: `{ offsets: Uint32Array.from(${offsets}), values: ${asContainer(column.values, values)} }`,
        };
      }
      const isSized = isBounded && containerOf(column) !== "Array";
      const list = isSized
        ? code.local(hint, `new ${containerOf(column)}(${count})`)
        : growing(hint, column);
      const store = (item: string, index: string): string =>
        isSized ? `${list}[${index}] = ${item};` : `${list}.push(${item});`;
      return { variable, store, result: isSized ? list : asContainer(column, list) };
    },
  );
  target.declaration.parameters.forEach((parameter, index) => {
    code.narrowed.add(
      reader.alias(parameter, code.local(parameter.name, args[index]!, typeOf(parameter.value))),
    );
  });
  if (typeof target.context.order === "object")
    reader.alias(target.context.order, reader.isLittle(row.context));
  eachRow(reader, { item: row, length, count, isFixed, mayThrow: true }, site, (index) => {
    const { state } = reader;
    code.scope(() =>
      reader.using({ plan: target, own: reader.own }, () => readMembers(reader, target)),
    );
    for (const { variable, store } of columns) code.line(store(reader.nameOf(variable), index));
    if (context.text) cursor.moveTo(`skipRowEnd(${state}, ${cursor.position()}, ${reader.end})`);
  });
  return `{ ${columns.map(({ variable, result }) => `${variable.name}: ${result}`).join(", ")} }`;
}
