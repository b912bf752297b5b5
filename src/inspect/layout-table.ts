import { blocksOf, integerConstant } from "../model/walk.js";
import type { Paint } from "../diagnostics/paint.js";
import { printable } from "../diagnostics/printable.js";
import { plural, type Span } from "../diagnostics/report.js";
import { isTopFirst, knownPhase, type NodeOf, type Step, type StructPlan } from "../layout/plan.js";
import { nodesOf } from "../layout/traverse.js";
import { sourceText } from "../syntax/spelling.js";
import { bitDiagram, type BitField } from "./bit-diagram.js";

/** A distance in bits from the struct's start, or from the end of the last member of no fixed size. */
interface Position {
  bits: number;
  after?: string;
}

const LONGEST_TYPE = 60;

function sizeText(bits: number): string {
  return bits % 8 === 0 ? String(bits / 8) : plural(bits, "bit");
}

/** Whether the spec has this as a `local`. The compiler makes others for itself. */
function isLocal(step: Step): boolean {
  return step.kind === "let" && sourceText(step.span).startsWith("local ");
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

  function bitPosition(step: Step, bits: number, offset: string): string {
    const phase = knownPhase(step.phases);
    if (phase === undefined || (phase === 0 && bits % 8 === 0) || bits === 0) return "";
    const topFirst = isTopFirst(step.context) !== false;
    if (run.length === 0) [run, runStart] = [phase > 0 ? [{ name: "", bits: phase }] : [], offset];
    run.push({ name: describe(step)[0], bits });
    if ((phase + bits) % 8 === 0)
      diagrams.push("", `Bits at offset ${runStart}:`, ...bitDiagram(run.splice(0), topFirst));
    const numberOf = (index: number): number => (topFirst ? 7 - (index % 8) : index % 8);
    const last = phase + bits - 1;
    return bits === 1
      ? String(numberOf(phase))
      : `${numberOf(phase)} to ${numberOf(last)}${last >= 8 ? ` of byte +${Math.floor(last / 8)}` : ""}`;
  }

  function visit(steps: Step[], start: Position, depth: number): Position {
    let position = start;
    for (const step of steps) {
      // In the root, `align` counts from a start that is known too.
      const unit =
        step.kind === "align" && isRoot && depth === 0 && !position.after
          ? Number(integerConstant(step.amount) ?? 0) * 8
          : 0;
      const bits = step.fixedBits ?? (unit ? (unit - (position.bits % unit)) % unit : undefined);
      const isHidden =
        (step.kind === "align" && bits === 0) ||
        (step.kind === "let" && step.variable.origin !== "member" && !isLocal(step)) ||
        (step.kind === "spacing" && step.form === "blank");
      if (isHidden) continue;
      const [name, type] = describe(step);
      const byte = Math.floor(position.bits / 8);
      const hasBytes =
        step.kind !== "let" &&
        step.kind !== "setting" &&
        step.kind !== "refusal" &&
        !(step.kind === "field" && step.type.kind === "unread") &&
        step.kind !== "if" &&
        !(step.kind === "group" && step.frame.kind === "placement");
      const offset = position.after ? `${position.after}+${byte}` : String(byte);
      const place = hasBytes
        ? [
            offset,
            position.after ? "" : `0x${byte.toString(16).padStart(2, "0")}`,
            bits === undefined ? "varies" : sizeText(bits),
            step.kind === "field" && bits
              ? bitPosition(step, bits, offset)
              : step.kind === "align" && bits
                ? bitPosition(step, bits % 8, offset)
                : "",
          ]
        : ["", "", "", ""];
      rows.push([...place, "  ".repeat(depth) + printable(clip(name)), printable(clip(type))]);
      const ends: Position[] = [];
      for (const [index, block] of blocksOf(step).entries()) {
        if (index > 0 && block.length > 0)
          rows.push(["", "", "", "", `${"  ".repeat(depth)}else`, ""]);
        const hasOwnStart =
          step.kind === "group" &&
          (step.frame.kind === "placement" || step.frame.size.kind === "prefix");
        ends.push(visit(block, hasOwnStart ? { bits: 0, after: "group" } : position, depth + 1));
      }
      if (bits !== undefined) position = { ...position, bits: position.bits + bits };
      else if (
        step.kind === "if" &&
        ends.every((end) => end.after === position.after && end.bits === ends[0]!.bits)
      )
        position = ends[0]!;
      else if (hasBytes || step.kind === "if")
        position = {
          bits: knownPhase(step.endPhases) ?? 0,
          after: step.kind === "field" ? name : "above",
        };
    }
    return position;
  }

  const end = visit(plan.steps, { bits: 0 }, 0);
  const { order } = plan.context;
  const amount = (bits: number): string =>
    bits % 8 === 0 ? plural(bits / 8, "byte") : plural(bits, "bit");
  const size = end.after ? `at least ${amount(plan.minBits)}` : amount(end.bits);
  yield `${paint("bold", plan.declaration.name)}: ${size}${order ? `, ${typeof order === "string" ? `${order}-endian` : "byte order chosen by the data"}` : ""}${plan.context.text ? ", as text" : ""}`;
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
