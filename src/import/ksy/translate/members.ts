import { takesNothing } from "../facts/idioms.js";
import { seesEnd } from "../facts/sizes.js";
import {
  type Attribute,
  attributesOf,
  expressionsOf,
  type Expr,
  keyOf,
  mentions,
  operandsOf,
  isSized,
  targetsOf,
} from "../schema.js";
import { itemTerm } from "./enums.js";
import { endingOf, keepsTail, sizeCode, trailerOf, withTail } from "./extents.js";
import { comparison } from "./operators.js";
import { type Placement, placementOf } from "./placement.js";
import type { Scope } from "./scope.js";
import { isAlignedWithStream, sizeOfField } from "./streams.js";
import { testsForCases } from "./switches.js";
import {
  allOf,
  anyOf,
  atom,
  BOOL,
  bytesLiteral,
  constantMember,
  infix,
  minus,
  plus,
  rangeOf,
  type Term,
  ZERO,
} from "./terms.js";
import { itemKindOf } from "./traits.js";
import { typeOf } from "./types.js";

/** One member of a struct, in text. */
export interface Member {
  /** Of the `if` around it, unless that is part of `lines`. */
  condition?: string;
  /** The condition means the same for the next member too, so they may share an `if`. */
  isShareable?: boolean;
  lines: string[];
}

const ALIGNMENT = /^\(\((?:(\d+) - _io\.pos|(\d+) - \(_io\.pos % \2\)|- _io\.pos)\) % (\d+)\)$/;

export function commentOf(lines: string[], mark = "///"): string[] {
  return lines.flatMap((line) =>
    line
      .split(/[\n\u2028\u2029]/)
      .map((part) => `${mark} ${part.replace(/[\p{Cc}\p{Bidi_Control}]/gu, " ")}`.trimEnd()),
  );
}

export function memberOf(outer: Scope): Member {
  const { member, found } = outer;
  const { isTried, maySkip } = outer.traitsOf(member);
  const tests = member.condition ? [outer.condition(member.condition)] : [];
  const scope = outer.assuming(member.condition);
  if (maySkip) tests.push(...testsForCases(scope));
  if (onlyNotesPosition(member, scope)) return { lines: [] };
  const condition = tests.length > 0 ? allOf(tests).code : undefined;
  const { mayFail, lookAheads } = found;
  const own = linesOf(scope);
  const lines = [...found.lines, ...own];
  if (!isTried) return { condition, isShareable: lookAheads === 0, lines };
  if (condition && mayFail) return { lines: ["try {", `if ${condition} {`, ...lines, "}", "}"] };
  return { condition, isShareable: lookAheads === 0, lines: ["try {", ...lines, "}"] };
}

/** A field that is never there, and serves only to have Kaitai work out an instance at this point. */
function onlyNotesPosition({ size, condition, role }: Attribute, scope: Scope): boolean {
  if (role !== "seq" || !size || keyOf(size) !== "0" || condition?.kind !== "binary") return false;
  const isBelowZero = condition.operator === "<" && keyOf(condition.right) === "0";
  return isBelowZero && rangeOf(scope.term(condition.left)).min >= 0n && !isNamed(scope);
}

function linesOf(scope: Scope): string[] {
  const { member, draft } = scope;
  const { role, contents, repeat, doc } = member;
  const name = draft.nameOf(member);
  if (member.value || member.tells) {
    const before = scope.found.lookAheads;
    const { code } = scope.door.value(member, scope);
    const isLocal = draft.tellers.get(member) === false && scope.found.lookAheads === before;
    return [...commentOf(doc), `${isLocal ? "local" : "let"} ${name} = ${code}`];
  }
  if (role === "seq" && contents && !repeat)
    return [...commentOf(doc, "//"), ...(contents.length > 0 ? [constantMember(contents)] : [])];
  const alignment = alignmentOf(member, scope);
  if (alignment) return [...commentOf(doc, "//"), `align ${alignment}`];

  const isPlaced = role === "instance" && (!takesNothing(member) || member.io || member.pos);
  const placement = isPlaced ? placementOf(member, scope) : undefined;
  const moment = role === "seq" ? "type" : placement ? "inside" : scope.moment;
  const inner = scope.with({ moment });
  // In a stream inside another, the bytes belong to the member that holds that stream.
  const hasTail = keepsTail(member) && placement?.isWhole !== false;
  const [type, tail] = hasTail ? withTail(inner) : [typeOf(inner, placement)];
  const frames = hasTail ? [`within ${sizeCode(member, inner)}`] : [];
  const checks = validityOf(name, scope.with({ moment: "after" }));
  if (placement) frames.push(...framesOf(placement, checks, scope));
  const where = checks.length > 0 ? ` where ${allOf(checks).code}` : "";
  const field = (whole: string): string[] => [
    ...commentOf(doc),
    `${name}: ${whole}${where}${isGiven(member, scope) ? " given" : ""}`,
  ];
  const { placedLines } = scope.found;
  if (tail || placedLines.length > 0)
    return frames.reduce(
      (lines, frame) => ["{", ...lines, `} ${frame}`],
      [...placedLines, ...field(type), ...(tail ? [tail] : [])],
    );
  const content = frames.length > 1 ? type.replace(/ within remaining$/, "") : type;
  const trailer = trailerOf(member, scope);
  return [
    ...field([placement ? enclosed(content) : content, ...frames].join(" ")),
    ...(trailer ? [trailer] : []),
  ];
}

/** Keeps an instance inside its stream, of which `at` knows nothing. Adds to `checks`. */
function framesOf(placement: Placement, checks: Term[], scope: Scope): string[] {
  const { stream, position, offset, isWhole } = placement;
  const at = `at ${offset.code}`;
  if (isWhole) return [at];
  if (rangeOf(position).min < 0n) checks.push(infix(position, ">=", ZERO));
  const { member, draft } = scope;
  const asksForSize = targetsOf(member).some((target) =>
    draft.needsOf(target).some(([{ key }]) => key === "size"),
  );
  if (seesEnd(member) || (asksForSize && !isSized(member)))
    return [`within ${minus(stream.size(), position).code}`, at];
  // A window would count all the rest of the stream against the limits, for each short string.
  checks.push(infix(plus(position, sizeOfField(scope.member, scope)), "<=", stream.size()));
  return [at];
}

const enclosed = (type: string): string =>
  / for \w+ in 0\.\.[^{}]*$/.test(type) ? `(${type})` : type;

function alignmentOf(member: Attribute, scope: Scope): string | undefined {
  const { role, size, cases, repeat, subject, valid, process } = member;
  if (
    role !== "seq" ||
    !size ||
    repeat ||
    subject ||
    valid ||
    process ||
    cases[0]!.result.kind !== "bytes"
  )
    return undefined;
  const [, first, second, modulus] = ALIGNMENT.exec(keyOf(size)) ?? [];
  if (!modulus || (first ?? second ?? modulus) !== modulus) return undefined;
  return isAlignedWithStream(scope) && !isNamed(scope) ? modulus : undefined;
}

/** Whether any expression may mean this member. */
function isNamed({ member, ground }: Scope): boolean {
  const names = (expr: Expr): boolean =>
    ("name" in expr && expr.name === member.id) || operandsOf(expr).some(names);
  return ground.structs.flatMap(attributesOf).flatMap(expressionsOf).some(names);
}

/** A size is kept as it is where the content alone would give a smaller one. */
function isGiven(member: Attribute, { ground, struct }: Scope): boolean {
  if (ground.given.has(member)) return true;
  return (
    member.role === "seq" &&
    member.cases.every(({ result }) => result.kind === "int" || result.kind === "bits") &&
    attributesOf(struct).some(
      (other) =>
        mentions(other.size, member.id) &&
        (!keepsTail(other) || other.pos) &&
        other.cases.some(({ result }) => {
          const { terminator, padding } = endingOf(other, result);
          return terminator !== undefined || (padding !== undefined && result.kind === "struct");
        }),
    )
  );
}

function validityOf(name: string, outer: Scope): Term[] {
  const { member } = outer;
  const { valid = {}, contents, repeat, enum: declaration } = member;
  if (!member.valid && !contents) return [];
  const each = repeat && outer.spare("each", "x", "each");
  const item = atom(each ?? name, itemKindOf(member, outer));
  const scope = outer.with({ item, moment: repeat ? "unknown" : outer.moment });
  const test = (operator: string, limit: Expr | undefined): Term[] =>
    limit ? [comparison(item, operator, scope.term(limit), scope)] : [];
  const checks = [...test("==", valid.eq), ...test(">=", valid.min), ...test("<=", valid.max)];
  if (contents) checks.push(infix(item, "==", bytesLiteral(contents)));
  if (valid.anyOf?.length) checks.push(anyOf(valid.anyOf.flatMap((one) => test("==", one))));
  if (valid.inEnum && declaration)
    checks.push(
      anyOf(declaration.items.map((one) => infix(item, "==", itemTerm(declaration, one, scope)))),
    );
  if (valid.expr) checks.push(scope.condition(valid.expr));
  if (!each || checks.length === 0) return checks;
  return [atom(`all(${allOf(checks).code} for ${each} in ${name})`, BOOL)];
}
