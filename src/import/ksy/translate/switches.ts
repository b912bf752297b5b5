import { KEYWORDS } from "../../../../grammars/tokens.js";
import { Flaw } from "../flaw.js";
import { type Case, type Expr, type Form, isSized, keyOf } from "../schema.js";
import { comparison } from "./operators.js";
import type { Scope } from "./scope.js";
import { anyOf, describe, merged, plain, type Term } from "./terms.js";
import { isExhaustive, isNumeric, variesByItem } from "./traits.js";

/** Whether `subject` is one of these keys. */
export function isAnyOf(subject: Expr, cases: Case<unknown>[], scope: Scope): Term {
  return anyOf(
    cases.map(({ key }) => comparison(scope.loose(subject), "==", scope.term(key!), scope)),
  );
}

/** What has to hold, and is not known to, for some case of the member's switch to fit. */
export function testsForCases(scope: Scope): Term[] {
  const { cases, span } = scope.member;
  const left = scope.member.subject!;
  const keys = cases.flatMap(({ key }) => (key?.kind === "int" ? [key] : []));
  keys.sort((a, b) => Number(a.value - b.value));
  const isRun =
    keys.length === cases.length &&
    keys.every(({ value }, at) => value === keys[0]!.value + BigInt(at));
  if (!isRun || keys.length < 3 || scope.loose(left).absence) return [isAnyOf(left, cases, scope)];
  const bounds: Expr[] = [
    { kind: "binary", operator: ">=", left, right: keys[0]!, span },
    { kind: "binary", operator: "<=", left, right: keys.at(-1)!, span },
  ];
  return bounds
    .filter((bound) => !scope.known.includes(keyOf(bound)))
    .map((bound) => scope.condition(bound));
}

/** A key as a pattern, or nothing if the subject can never be that. */
function patternOf(key: Expr, subject: Term, scope: Scope): string | undefined {
  const { code, kind } = scope.term(key);
  if (describe(merged(kind, subject.kind)) !== describe(kind))
    throw new Flaw(`the switch is on ${describe(subject.kind)}`, key.span);
  if (key.kind === "item") {
    // An item needs no enum before it, unless it could be taken for a member or a keyword.
    const item = code.replace(/^\w+\./, "");
    const isKeyword = (KEYWORDS as readonly string[]).includes(item);
    return isKeyword || scope.draft.namesIn(scope.struct).has(item) ? code : item;
  }
  if (kind.is !== "int" || subject.kind.is !== "int") return code;
  if (key.kind === "member" && key.object.kind === "item") return code;
  if (kind.min !== kind.max) throw new Flaw("a case has to be a constant", key.span);
  if (kind.min < subject.kind.min || kind.min > subject.kind.max) return undefined;
  return key.kind === "int" ? code : String(kind.min);
}

/** `armOf` gives the type of an arm. */
export function matchType(scope: Scope, armOf: (form: Form) => string): string {
  const { member } = scope;
  const subject = plain(scope.term(member.subject!));
  const arms: { patterns: string[]; type: string }[] = [];
  const taken = new Set<string>();
  for (const { key, result } of member.cases) {
    const pattern = key ? patternOf(key, subject, scope) : "_";
    if (pattern === undefined || taken.has(pattern)) continue;
    taken.add(pattern);
    const type = armOf(result);
    const twin =
      key && arms.find((arm) => arm.type === type && arm.patterns.join(" | ").length < 50);
    if (twin) twin.patterns.push(pattern);
    else arms.push({ patterns: [pattern], type });
  }
  // An enum is open, so even a switch that names all its items may find no case.
  const isComplete = taken.has("_") || (subject.kind.is !== "enum" && isExhaustive(member, scope));
  // Where Kaitai would repeat an item of no bytes for ever, no arm fits.
  const wouldHang = member.repeat?.kind === "eos" && !isSized(member) && !variesByItem(member);
  if (!isComplete && !isNumeric(member) && !wouldHang) {
    const type = isSized(member) ? armOf({ kind: "bytes", span: member.span }) : "none: {}";
    arms.push({ patterns: ["_"], type });
  }
  const lines = arms.map(({ patterns, type }) => `${patterns.join(" | ")} => ${type}`);
  return `match ${subject.code} {\n${lines.join("\n")}\n}`;
}
