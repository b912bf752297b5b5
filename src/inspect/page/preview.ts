import {
  type Children,
  childrenOf,
  isList,
  isNumbers,
  labelText,
  type Row,
  summary,
} from "../rows.js";
import type { Trace } from "../trace.js";

/** About as many characters as a wide window has room for. */
const ROOM = 120;
const BRIEF = { head: 2, tail: 0 };

/** The first fields or items of a closed row, as in `length: 13, type: "IHDR", …`. */
export function preview(trace: Trace, row: Row, children: Children): string {
  return isNumbers(row) ? "" : listed(trace, children, ROOM);
}

function listed(trace: Trace, children: Children, room: number): string {
  const parts: string[] = [];
  for (let index = 0; index < children.count; index++) {
    const child = children.at(index);
    if (child.unnamed) continue;
    if (room <= 0) return [...parts, "…"].join(", ");
    const label = children.isList ? "" : `${labelText(child)}: `;
    const part = label + valueText(trace, child, room - label.length - 2);
    parts.push(part);
    room -= part.length + 2;
  }
  return parts.join(", ");
}

function valueText(trace: Trace, row: Row, room: number): string {
  const text = summary(row, BRIEF);
  if (row.failed) return text ? `${text} …` : "…";
  if (isList(row.value) || typeof row.value !== "object" || row.value === null) return text;
  // Half of the room, so that the fields after a struct show too.
  const fields = listed(trace, childrenOf(trace, row), room / 2);
  return [text, (fields || !text) && `{${fields}}`].filter(Boolean).join(" ");
}
