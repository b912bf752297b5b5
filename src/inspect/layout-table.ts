import { integerConstant } from "../model/walk.js";
import type { Paint } from "../diagnostics/paint.js";
import { printable } from "../diagnostics/printable.js";
import { plural, type Span } from "../diagnostics/report.js";
import type { NodeOf, Step, StructPlan } from "../layout/plan.js";
import { nodesOf } from "../layout/traverse.js";
import { sourceText } from "../syntax/spelling.js";
import { bitDiagram, type BitField } from "./bit-diagram.js";
import { bitsText, hexText, isLocal, offsetText, positionsIn, summaryOf } from "./positions.js";

const LONGEST_TYPE = 60;

function sizeText(bits: number): string {
  return bits % 8 === 0 ? String(bits / 8) : plural(bits, "bit");
}

function conversionText({ inner, conversion }: NodeOf<"converted">): string {
  const text = ({ span }: { span: Span }): string => sourceText(span);
  // The text that holds a printed number has the span of all of it.
  if (conversion.kind === "printed") return text(inner);
  if (conversion.kind === "formula")
    return `${text(inner)} as ${text(conversion.read)} back ${text(conversion.back)}`;
  const { factor, offset } = conversion;
  return `${text(inner)} scale ${text(factor)}${offset ? ` offset ${text(offset)}` : ""}`;
}

/** What the aliases in a struct convert, which its own text does not show. */
function conversionLines(plan: StructPlan): string[] {
  const lines = nodesOf(plan).flatMap((node) => {
    if (node.kind !== "converted") return [];
    const { span, inner } = node;
    // Written in place, a conversion starts with what it converts.
    if (
      span.file === inner.span.file &&
      span.start <= inner.span.start &&
      inner.span.end <= span.end
    )
      return [];
    return printable(`${sourceText(span)} = ${clip(conversionText(node))}`);
  });
  return lines.length > 0 ? ["", ...new Set(lines)] : [];
}

function describe(step: Step): [name: string, type: string] {
  const text = sourceText(step.span);
  switch (step.kind) {
    case "field":
      return [step.variable.name, text.slice(text.indexOf(":") + 2)];
    case "let":
      return [
        step.variable.name,
        `${isLocal(step) ? "local " : ""}${text.slice(text.indexOf("="))}`,
      ];
    case "pad":
    case "align":
      return [
        "(padding)",
        step.kind === "align" && step.from === "struct"
          ? `C alignment to ${integerConstant(step.amount)}`
          : text,
      ];
    case "constant":
      return ["(constant)", text];
    case "if":
      return [step.condition.kind === "fits" ? "try" : `if ${sourceText(step.condition.span)}`, ""];
    case "group":
      return [
        "(group)",
        step.frame.kind === "placement"
          ? `at ${sourceText(step.frame.offset.span)}`
          : text.slice(text.lastIndexOf("} within") + 2),
      ];
    default:
      return ["", text];
  }
}

/** The offset, size and bit position of each member of a struct, to hold against a manual. */
export function* layoutLines(plan: StructPlan, isRoot: boolean, paint: Paint): Generator<string> {
  const rows = [["offset", "hex", "size", "bits", "field", "type"]];
  const diagrams: string[] = [];
  let run: BitField[] = [];
  let runStart = "";

  const { slots, end } = positionsIn(plan, isRoot);
  for (const { step, depth, extent } of slots) {
    const indent = "  ".repeat(depth);
    if (!step) {
      rows.push(["", "", "", "", `${indent}else`, ""]);
      continue;
    }
    const [name, type] = describe(step);
    const place = extent
      ? [
          offsetText(extent.start),
          hexText(extent.start),
          extent.bits === undefined ? "varies" : sizeText(extent.bits),
          extent.packed ? bitsText(extent.packed) : "",
        ]
      : ["", "", "", ""];
    rows.push([...place, indent + printable(clip(name)), printable(clip(type))]);
    if (!extent?.packed) continue;
    const { phase, bits, topFirst } = extent.packed;
    if (run.length === 0)
      [run, runStart] = [phase > 0 ? [{ name: "", bits: phase }] : [], offsetText(extent.start)];
    run.push({ name, bits });
    if ((phase + bits) % 8 === 0)
      diagrams.push("", `Bits at offset ${runStart}:`, ...bitDiagram(run.splice(0), topFirst));
  }

  yield `${paint("bold", plan.declaration.name)}: ${summaryOf(plan, end)}`;
  yield "";
  const widths = rows[0]!.map((_, column) =>
    rows.reduce(
      (width, row) => (column === 4 && !row[5] ? width : Math.max(width, row[column]!.length)),
      0,
    ),
  );
  for (const [index, row] of rows.entries()) {
    const line = row
      .map((text, column) =>
        column < 3 ? text.padStart(widths[column]!) : text.padEnd(widths[column]!),
      )
      .join("  ")
      .trimEnd();
    yield `  ${index === 0 || row[4]!.trim() === "(padding)" ? paint("dim", line) : line}`;
  }
  for (const line of [...conversionLines(plan), ...diagrams]) yield line && `  ${line}`;
}

function clip(text: string): string {
  return text.length > LONGEST_TYPE ? `${text.slice(0, LONGEST_TYPE - 1)}…` : text;
}
