// The line at the foot of the page, which says what is selected.
import { labelText, offsetText } from "../rows.js";
import type { ByteRange } from "./byte-map.js";
import type { Branch } from "./outline.js";

export function sizeText(size: number): string {
  const [count, unit] = size % 1 === 0 ? [size, "byte"] : [size * 8, "bit"];
  return `${count.toLocaleString("en")} ${unit}${count === 1 ? "" : "s"}`;
}

function pathOf({ steps }: Branch): string {
  return steps
    .map((label) => (typeof label === "number" ? "" : ".") + labelText({ label, value: undefined }))
    .join("")
    .replace(/^\./, "");
}

function placed(name: string, start: number | undefined, end: number | undefined): string {
  if (start === undefined) return name;
  const size = end === undefined ? [] : [sizeText(end - start)];
  return [name, `offset 0x${offsetText(start, 1)}`, ...size].join("  ·  ");
}

export function describe(branch: Branch): string {
  return placed(pathOf(branch) || labelText(branch.row), branch.row.start, branch.row.end);
}

/** Bytes that no field holds, and the row that they lie in. */
export function describeVacant(
  [start, end]: ByteRange,
  around: Branch,
  failedAt = Infinity,
): string {
  const path = pathOf(around);
  if (end > failedAt) return placed("not read", start, end);
  return placed(path ? `no field, in ${path}` : "no field", start, end);
}
