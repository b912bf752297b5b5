import type { Report } from "../diagnostics/report.js";
import { keepsAscii, markerBytes, unitOf } from "../model/encodings.js";
import type { Variable } from "../model/model.js";
import {
  allMembers,
  blocksOf,
  frameTypes,
  innerTypes,
  looksAhead,
  partsOf,
  typesIn,
  usesOf,
} from "../model/walk.js";
import { lostMembers } from "./branches.js";
import { type Node, type Step, type StructPlan, Trait } from "./plan.js";
import { hasStableSize } from "./sizes.js";
import { framesOf, labelOf, nodesOf, targetsIn, typesOf } from "./traverse.js";

type Rule = (plan: StructPlan, report: Report) => void;

function byteOrderIsKnown(plan: StructPlan, report: Report): void {
  const types = allMembers(plan.steps).flatMap(typesOf);
  for (const [node, type] of types.flatMap((own) =>
    typesIn(own).map((part) => [part, own] as const),
  )) {
    const { order, bitorder, text } = node.context;
    if (order || text || !(node.kind === "int" || node.kind === "float" || node.kind === "bool"))
      continue;
    const name =
      node.kind === "bool"
        ? "flag"
        : `${node.kind === "float" ? "f" : node.signed ? "i" : "u"}${node.bits}`;
    // What lacks the setting is the file that uses an imported alias.
    const isOwn = node.span.file === type.span.file;
    const span = isOwn ? node.span : type.span;
    const advice = "add `endian little` or `endian big` at the top of the file";
    if (node.bits % 8 !== 0 && !bitorder)
      report.once(
        "endian",
        span,
        `\`${name}\` is a bit field, but no \`endian\` says which bits come first`,
        advice,
      );
    else if (node.bits % 8 === 0 && node.bits > 8 && !("order" in node && node.order)) {
      report.once(
        "endian",
        span,
        `\`${name}\` needs a byte order, but no \`endian\` is set`,
        isOwn ? `${advice}, or write \`${name}le\` or \`${name}be\`` : advice,
      );
    }
  }
}

function nothingFollowsTheRest(plan: StructPlan, report: Report): void {
  const hint =
    "move it earlier, or bound the other with `within`, or with a count like `[remaining - 4]`";
  const check = (steps: Step[]): void => {
    let open: Step | undefined;
    for (const step of steps) {
      if (open && step.minBits > 0) {
        report.error(
          step.span,
          `${labelOf(step)} comes after ${labelOf(open)}, which reads to the end`,
          hint,
        );
        open = undefined;
      } else if (open?.kind === "field" && step.kind === "field" && step.type.traits & Trait.open) {
        report.error(
          step.span,
          `${labelOf(step)} is always empty, as ${labelOf(open)} reads to the end`,
          hint,
        );
      }
      if (step.traits & Trait.open) open = step;
      blocksOf(step).forEach(check);
    }
  };
  check(plan.steps);
  for (const node of nodesOf(plan)) {
    const item =
      node.kind === "array" || node.kind === "for"
        ? node.item
        : node.kind === "columns"
          ? node.row
          : undefined;
    if (item && alwaysOpen(item))
      report.error(
        item.span,
        "each item reads to the end, so there can be only one",
        "bound the item with `within`",
      );
  }
}

function alwaysOpen(node: Node): boolean {
  if (node.kind === "match") return node.arms.every((arm) => alwaysOpen(arm.type));
  if (node.kind === "struct")
    return (
      node.target.declaration.relative ||
      node.target.steps.some(
        (step) => step.kind === "field" && step.type.kind !== "struct" && alwaysOpen(step.type),
      )
    );
  return node.kind === "via" || ("length" in node && node.length.kind === "rest");
}

function itemsTakeRoom(plan: StructPlan, report: Report): void {
  for (const node of nodesOf(plan)) {
    const item = node.kind === "array" ? node.item : node.kind === "columns" ? node.row : undefined;
    if (
      item?.fixedBits === 0 &&
      "length" in node &&
      node.length.kind !== "count" &&
      node.length.kind !== "prefix"
    ) {
      report.error(
        node.span,
        "these items take no bytes, so the array never ends",
        "give the array a count",
      );
    }
  }
}

function enumsHaveNumbers(plan: StructPlan, report: Report): void {
  for (const node of nodesOf(plan)) {
    if (node.kind !== "enum" || node.context.text || node.declaration.base) continue;
    const { name } = node.declaration;
    report.error(
      node.span,
      `outside text, the enum \`${name}\` needs an integer type`,
      `write \`enum ${name}: u8 { … }\``,
    );
  }
}

function markersFitTheirText(plan: StructPlan, report: Report): void {
  for (const node of nodesOf(plan)) {
    if (
      node.kind === "converted" &&
      node.conversion.kind === "printed" &&
      unitOf(node.context.encoding) > 1
    )
      report.error(
        node.span,
        "`printed` needs an encoding in which a digit takes one byte",
        "put `encoding latin1` before this member",
      );
    if (node.kind !== "string" && node.kind !== "token") continue;
    const encoding = node.encoding ?? node.context.encoding;
    if (node.kind === "token") {
      if (!keepsAscii(encoding))
        report.error(
          node.span,
          `\`${node.form}\` needs an encoding in which ASCII takes one byte`,
          `use \`string(${encoding})[term …]\``,
        );
      continue;
    }
    const markers = {
      terminator: node.length.kind === "term" ? node.length : undefined,
      padding: node.padding,
    };
    for (const [name, marker] of Object.entries(markers)) {
      if (marker && !markerBytes(marker, encoding))
        report.error(
          marker.span,
          `this ${name} is not whole characters of \`${encoding}\``,
          "write it as text that the encoding can hold",
        );
    }
  }
}

/** Only a list or a stream has an item before this one. */
function memoriesHaveALine(plan: StructPlan, report: Report): void {
  const check = (node: Node): void => {
    if (node.kind === "struct" && node.target.declaration.slots.length > 0) {
      const { name } = node.target.declaration;
      report.error(
        node.span,
        `\`${name}\` looks at earlier items, but here it is not an item of a list`,
        `use \`previous\` or \`latest\` in the struct that repeats, and pass the value to \`${name}\` as a parameter`,
      );
    }
    if (!["array", "for", "columns"].includes(node.kind)) innerTypes(node).forEach(check);
  };
  allMembers(plan.steps).flatMap(typesOf).forEach(check);
}

function prefixesCanBeFilledIn(plan: StructPlan, report: Report): void {
  for (const { frame, traits } of framesOf(plan)) {
    if (frame.kind === "placement" && traits & Trait.locates) {
      report.error(
        frame.offset.span,
        "data placed with `at` cannot use `offsetof`, as its own offset may be chosen last",
        "make it a `relative struct`, in which offsets count from its start",
      );
    }
    if (frame.kind === "window" && frame.size.kind === "term" && traits & (Trait.late | Trait.sums))
      report.error(
        frame.size.span,
        "an offset in this window is filled in last, and might then hold its terminator",
        "make the content a `relative struct`",
      );
    for (const prefix of frameTypes(frame)) {
      if (prefix.context.text || hasStableSize(prefix)) continue;
      if (!(traits & (Trait.locates | Trait.late | Trait.sums))) continue;
      report.error(
        prefix.span,
        "the size of this prefix depends on the content, which depends on where it stands",
        "use a prefix of a fixed size",
      );
    }
  }
}

function textHasNoPrefixes(plan: StructPlan, report: Report): void {
  for (const prefix of framesOf(plan).flatMap(({ frame }) => frameTypes(frame))) {
    if (!prefix.context.text) continue;
    report.error(
      prefix.span,
      "in text, a size is a field of its own",
      "write `size: u32  newline` and then `within size`",
    );
  }
  for (const node of nodesOf(plan).filter(({ context }) => context.text)) {
    if ((node.kind === "string" || node.kind === "bytes") && node.length.kind === "prefix") {
      report.error(
        node.span,
        "in text, a length is a field of its own",
        "write `size: u32` and then `string[size]`",
      );
    }
    if (node.kind === "columns" && node.row.kind === "framed")
      report.error(node.row.span, "in text, a row cannot be `within` a size", "remove the window");
  }
}

/** Whether the writer can make up a value of this type for `_`. */
function hasEmptyValue(node: Node): boolean {
  if (node.fixedBits !== undefined) return true;
  if (node.kind === "array")
    return (
      node.length.kind !== "until" &&
      (node.length.kind !== "count" || ["int", "float", "varint"].includes(node.item.kind))
    );
  if (node.kind === "match")
    return !node.wrapped && node.arms.every((arm) => hasEmptyValue(arm.type));
  if (node.kind === "framed") return node.frame.kind === "window" && hasEmptyValue(node.inner);
  return (
    ["int", "float", "varint", "synchsafe", "bool", "bytes", "string"].includes(node.kind) ||
    (node.kind === "token" && node.form === "line")
  );
}

function droppedFieldsCanBeWritten(plan: StructPlan, report: Report): void {
  for (const step of allMembers(plan.steps)) {
    if (
      step.kind !== "field" ||
      step.variable.origin !== "dropped" ||
      step.source.kind === "computed" ||
      step.default
    )
      continue;
    if (step.where)
      report.error(
        step.span,
        "`_` is written as zeros, which `where` may not allow",
        "write `_: T = value` to check and write one value",
      );
    else if (
      !hasEmptyValue(step.type) &&
      !typesIn(step.type).some(({ kind }) => kind === "invalid")
    ) {
      report.error(
        step.span,
        "`_` is written as zeros, but this type has no such form",
        "give the field a name, or skip its bytes with `pad`",
      );
    }
  }
}

function offsetsCanBeMoved(plan: StructPlan, report: Report): void {
  for (const node of nodesOf(plan)) {
    const parts =
      node.kind === "converted" || (node.kind === "columns" && node.row.kind !== "struct")
        ? typesIn(node)
        : node.context.text
          ? [node]
          : [];
    if (parts.some((part) => part.kind === "int" && part.isMovable))
      report.error(
        node.span,
        "a `movable` offset is a plain binary integer",
        "take it out of the text, the conversion or the columns",
      );
  }
}

/** Offsets in a codec's content or a `relative struct` count from its start, and follow only what is in it. */
function offsetsHaveDataToFollow(plan: StructPlan, report: Report): void {
  const contents = nodesOf(plan).flatMap((node) => (node.kind === "via" ? [node.inner] : []));
  const own = plan.declaration.relative
    ? [{ traits: plan.traits, span: plan.declaration.span }]
    : [];
  for (const { traits, span } of [...contents, ...own]) {
    if (traits & Trait.late && !(traits & (Trait.places | Trait.locates)))
      report.error(
        span,
        "a `movable` offset in here cannot follow data outside, and nothing inside has an offset",
        "take out `movable`, and give the offset yourself",
      );
  }
}

function branchesShowInTheValue(plan: StructPlan, report: Report): void {
  // Two ways to read the same field may well be meant to become one.
  const losesConstant = (step: Step): boolean =>
    lostMembers(step).some(({ kind }) => kind === "constant");
  for (const step of allMembers(plan.steps).filter(losesConstant))
    report.warn(
      step.span,
      "nothing in the value shows which branch was read, so the writer always takes the same one",
      "put a flag such as `let hasMark = true` in a branch",
    );
}

function rowsAreSelfContained(plan: StructPlan, report: Report): void {
  for (const node of nodesOf(plan)) {
    if (node.kind === "columns" && node.row.kind === "struct" && node.row.target.recursive) {
      report.error(
        node.row.span,
        "a recursive struct cannot be the row of `columns`",
        "use an array",
      );
    }
  }
}

export const RULES: Rule[] = [
  byteOrderIsKnown,
  nothingFollowsTheRest,
  itemsTakeRoom,
  enumsHaveNumbers,
  markersFitTheirText,
  memoriesHaveALine,
  textHasNoPrefixes,
  rowsAreSelfContained,
];

export const WRITER_RULES: Rule[] = [
  offsetsCanBeMoved,
  offsetsHaveDataToFollow,
  branchesShowInTheValue,
  prefixesCanBeFilledIn,
  droppedFieldsCanBeWritten,
];

/** An outer struct is written while the offsets of an inner one are still open. */
export function reportLateAccess(plans: StructPlan[], report: Report): void {
  const steps = plans.flatMap((plan) => allMembers(plan.steps).map((step) => ({ step, plan })));
  const late = new Set<Variable>();
  for (const { step, plan } of steps) {
    const isLate = step.timing === "last" || step.timing === "late";
    if (isLate && !plan.declaration.relative && (step.kind === "field" || step.kind === "let"))
      late.add(step.variable);
  }
  for (const { expr } of steps.flatMap(({ step }) => usesOf(step))) {
    const access = partsOf(expr).find(
      (part) =>
        (part.kind === "member" && late.has(part.variable)) ||
        (part.kind === "carried" && late.has(part.slot.variable!)),
    );
    if (access && !looksAhead(expr))
      report.error(
        access.span,
        "the writer knows this field only when all offsets are settled",
        "mark the offset as `given`, so that the caller supplies it",
      );
  }
  for (const { step, plan } of steps) {
    const isLate = step.timing === "last" || step.timing === "late";
    const uses = usesOf(step).filter(({ expr }) => isLate || plan.waits.get(expr) === "late");
    const memory = uses.flatMap(({ expr }) => partsOf(expr)).find(({ kind }) => kind === "carried");
    if (memory)
      report.error(
        memory.span,
        "the writer gets to this only after the last item",
        "name the value with `local` first",
      );
  }
}

/** `unread` needs a struct that has its window to itself, and in which all else has been read. */
export function reportMisplacedUnread(plans: StructPlan[], report: Report): void {
  const nested = new Set(targetsIn(plans.flatMap(nodesOf)));
  for (const plan of plans) {
    const last = plan.steps.at(-1);
    for (const node of nodesOf(plan).filter(({ kind }) => kind === "unread")) {
      if (last?.kind !== "field" || last.type !== node || last.variable.origin !== "member")
        report.error(
          node.span,
          "`unread` is the type of a struct's last field",
          "end the struct with `gaps: unread`",
        );
      else if (nested.has(plan) && !plan.declaration.relative)
        report.error(
          node.span,
          `\`${plan.declaration.name}\` is inside another struct, so it has no bytes of its own to leave unread`,
          "make it a `relative struct`, or move this field to the root",
        );
    }
  }
}
