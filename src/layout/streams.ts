import type { Report } from "../diagnostics/report.js";
import { keepsAscii } from "../model/encodings.js";
import { blocksOf, innerTypes } from "../model/walk.js";
import { type Node, type Step, type StructPlan, Trait } from "./plan.js";
import { labelOf, typesOf } from "./traverse.js";

const OBSTACLES: [trait: number, reason: string, hint: string][] = [
  [
    Trait.open,
    "reads to the end, and a stream has none",
    "bound it with a count, a terminator or `within`",
  ],
  [
    Trait.measures,
    "depends on how much is left, which a stream does not know",
    "put it inside a window with a size",
  ],
  [
    Trait.places | Trait.locates | Trait.sums,
    "uses an absolute offset, and a stream cannot seek",
    "put it in a `relative struct` inside a window",
  ],
];

export function reportUnstreamable(plan: StructPlan, report: Report): void {
  const { name, span, relative } = plan.declaration;
  if (relative)
    report.error(
      span,
      `\`${name}\` cannot be a stream: a \`relative\` struct reads to the end`,
      "wrap it in a stream struct that gives it a size",
    );
  else if (plan.fixedBits === 0)
    report.error(span, `\`${name}\` cannot be a stream: it takes no bytes`, "add a field");
  if (plan.declaration.confirmations && plan.declaration.slots.length > 0)
    report.error(
      span,
      `\`${name}\` looks at earlier records, so it cannot be read on trial`,
      "write `stream` without a number",
    );
  for (const [trait, reason, hint] of OBSTACLES) {
    const culprit = innermost(plan.steps, trait, new Set([plan]));
    if (culprit)
      report.error(
        culprit.span,
        `\`${name}\` cannot be a stream: ${labelOf(culprit)} ${reason}`,
        hint,
      );
  }
}

function innermost(steps: Step[], trait: number, seen: Set<StructPlan>): Step | undefined {
  const inside = (node: Node): Step | undefined => {
    if (!(node.traits & trait)) return undefined;
    if (node.kind !== "struct")
      return innerTypes(node)
        .map(inside)
        .find((step) => step);
    return seen.has(node.target)
      ? undefined
      : innermost(node.target.steps, trait, seen.add(node.target));
  };
  const step = steps.find((candidate) => candidate.traits & trait);
  return (
    step && (innermost(blocksOf(step).flat(), trait, seen) ?? typesOf(step).map(inside)[0] ?? step)
  );
}

/** The bytes that every record starts with, by which a decoder finds its way back. */
export function leadingBytes(plan: StructPlan): number[] {
  const bytes: number[] = [];
  for (const step of plan.steps) {
    if (step.fixedBits === 0) continue;
    if (step.kind === "constant") {
      // In text, blanks may come before and between the tokens.
      const blank = step.bytes.findIndex((byte) => byte <= 0x20);
      if (step.context.text)
        return [...bytes, ...step.bytes.slice(0, blank < 0 ? undefined : blank)];
      bytes.push(...step.bytes);
      continue;
    }
    if (step.kind !== "field") break;
    const { type, source } = step;
    if (type.kind === "struct" && !type.target.recursive)
      return [...bytes, ...leadingBytes(type.target)];
    const value =
      source.kind === "computed" && source.checked && source.expr.kind === "constant"
        ? source.expr.constant
        : undefined;
    const literal =
      typeof value === "string" && /^[\0-\x7f]*$/.test(value)
        ? [...value].map((character) => character.charCodeAt(0))
        : value;
    if (
      Array.isArray(literal) &&
      (type.kind === "bytes" || type.kind === "string") &&
      type.fixedBits === literal.length * 8
    ) {
      const isPlain = type.kind === "bytes" || keepsAscii(type.encoding ?? type.context.encoding);
      return isPlain ? [...bytes, ...literal] : bytes;
    }
    if (
      type.kind !== "int" ||
      type.fixedBits === undefined ||
      type.bits % 8 !== 0 ||
      typeof value !== "bigint"
    )
      break;
    const order = type.bits === 8 ? "little" : (type.order ?? type.context.order);
    if (typeof order !== "string") break;
    const own = Array.from({ length: type.bits / 8 }, (_, index) =>
      Number(BigInt.asUintN(8, value >> BigInt(index * 8))),
    );
    bytes.push(...(order === "big" ? own.reverse() : own));
  }
  return bytes;
}

/** The terminator of the window that every record starts with, or ends with. */
export function frameTerminator(plan: StructPlan, side: "first" | "last"): number[] | undefined {
  const step = plan.steps.filter(({ fixedBits }) => fixedBits !== 0).at(side === "first" ? 0 : -1);
  const part = step?.kind === "field" ? step.type : step;
  if (part?.kind === "struct")
    return part.target.recursive ? undefined : frameTerminator(part.target, side);
  if ((part?.kind !== "group" && part?.kind !== "framed") || part.frame.kind !== "window")
    return undefined;
  return part.frame.size.kind === "term" ? part.frame.size.bytes : undefined;
}

/** Whether the same flag stands at both ends of a record, which may be empty. */
export function endsWithLead(plan: StructPlan): boolean {
  const [lead, last] = [leadingBytes(plan), frameTerminator(plan, "last")];
  return String(lead) === String(last) && plan.minBits === lead.length * 16;
}
