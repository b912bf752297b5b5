import type { NodeOf } from "../../layout/plan.js";
import type { Value } from "../../model/model.js";
import { allMembers, variablesOf } from "../../model/walk.js";
import { columnPlans, loopOf, rowWindow } from "../cells.js";
import { joinPath, quote } from "../literals.js";
import { bytesOf } from "../shared.js";
import { typeOf } from "../type-names.js";
import { eachGiven, givenItems, rangeCount } from "./arrays.js";
import { afterItems, beforeItems, settleCount } from "./lengths.js";
import { writeStruct } from "./structs.js";
import type { Writer, WriteSite } from "./writer.js";

type Columns = NodeOf<"columns">;

export function writeColumns(
  writer: Writer,
  node: Columns,
  source: string,
  site: WriteSite,
): string {
  const given =
    node.row.kind === "struct"
      ? writeStructRows(writer, node, node.row, source, site)
      : writeDeclaredRows(writer, node, source, site);
  afterItems(writer, node.length);
  return site.wanted
    ? writer.code.local(site.name, `${given} as unknown as ${typeOf(node.value)}`)
    : "";
}

/** `rows` is undefined when there are no columns, and then any count will do. */
function beforeRows(writer: Writer, { length }: Columns, rows: string, site: WriteSite): void {
  if (length.kind === "prefix") beforeItems(writer, length, `(${rows} ?? 0)`, "rows", site);
  else if (length.kind === "count") {
    writer.cursor.settle();
    writer.code.block(`if (${rows} !== undefined)`, () =>
      beforeItems(writer, length, rows, "rows", site),
    );
  }
}

function writeDeclaredRows(writer: Writer, node: Columns, source: string, site: WriteSite): string {
  const { code, cursor, state } = writer;
  const { path } = site;
  const { row } = node;
  const loop = loopOf(node);
  const given = givenItems(writer, loop, source, site);
  const { plans, keys } = columnPlans(writer, loop, path, rangeCount(writer, loop, given, path));
  if (loop.key) code.line(`expectOnly(${given}, ${keys}, ${writer.blame(path)});`);
  const table = code.local("table", "", "ColumnTable");
  writer.within(path, undefined, () =>
    code.assign(table, `asColumns(${given}, ${plans}, ${cursor.position()})`),
  );
  beforeRows(writer, node, code.local("rows", `${table}.rows`), site);

  const window = row.kind === "framed" && row.frame.kind === "window" ? row.frame : undefined;
  const derived = window?.size.kind === "count" && window.size.derives ? window.size : undefined;
  if (derived) settleCount(writer, derived, `rowSizeOf(${plans})`, "bytes", path);
  const size = code.named("rowSize", derived ? "undefined" : rowWindow(writer, node, path));
  writer.within(path, undefined, () =>
    cursor.moveTo(
      `putColumns(${state}, ${cursor.position()}, ${table}, ${plans}, ${node.context.text}, ${size}, ${window?.fill ?? 0})`,
    ),
  );
  return given;
}

function writeStructRows(
  writer: Writer,
  node: Columns,
  row: NodeOf<"struct">,
  source: string,
  site: WriteSite,
): string {
  const { code, cursor, state } = writer;
  const { path } = site;
  const given = code.local(
    `${site.name}Given`,
    `asObject<${typeOf(node.value)}>(${source}, ${writer.blame(path)})`,
  );
  const steps = allMembers(row.target.steps);
  const needed = (node.value as Value & { kind: "table" }).columns.flatMap(
    ({ variable, value }) => {
      const step = steps.find((candidate) => variablesOf(candidate).includes(variable))!;
      const kind =
        step.kind === "field" && step.variable === variable
          ? step.source.kind
          : step.kind === "let"
            ? "computed"
            : "kept";
      if (kind === "computed" || kind === "length") return [];
      const isRequired = kind === "input" && step.kind === "field" && !step.default;
      const [column, blame] = [
        `ownField(${given}, ${quote(variable.name)})`,
        writer.blame(joinPath(path, variable.name)),
      ];
      const checked = `${value.kind === "ragged" ? "asListColumn" : "asList"}(${column}, ${blame})`;
      const name = code.local(
        `${variable.name}Column`,
        isRequired ? checked : `${column} === undefined ? undefined : ${checked}`,
      );
      return [{ variable, name, isRequired, isRagged: value.kind === "ragged" }];
    },
  );
  const lengths = needed
    .filter((column) => column.isRequired)
    .map(
      ({ variable, name, isRagged }) =>
        `[${quote(joinPath(path, variable.name))}, ${name}${isRagged ? ".offsets.length - 1" : ".length"}]`,
    );
  const rows = code.local(
    "rows",
    `commonLength([${lengths.join(", ")}], ${cursor.position()}) ?? rowsOf(${given}) ?? 0`,
  );
  beforeItems(writer, node.length, rows, "rows", site);
  if (row.fixedBits) writer.needBytes(bytesOf(rows, row.fixedBits));
  eachGiven(writer, row, rows, !!row.fixedBits, path, (index) => {
    const cells = needed.map(
      ({ variable, name, isRequired, isRagged }) =>
        `${variable.name}: ${isRagged ? `${isRequired ? "" : `${name} && `}listInRow(${name}, ${index})` : `${name}${isRequired ? "" : "?."}[${index}]`}`,
    );
    writeStruct(writer, row, `{ ${cells.join(", ")} }`, { path: "", name: "row" });
    if (node.context.text)
      code.line(
        `if (${state}.gap > 0) ${cursor.settle()} = putWhite(${state}, ${cursor.name}, 0x0a);`,
      );
  });
  return given;
}
