import { integerOfWidth, SAFE } from "../../../model/values.js";
import { encodingNamed } from "../facts/settings.js";
import { Flaw, Mistake } from "../flaw.js";
import type { Expr } from "../schema.js";
import { enumBase } from "./enums.js";
import { codePointsOf } from "./operators.js";
import type { Scope } from "./scope.js";
import {
  arithmetic,
  atom,
  bracketed,
  BYTE,
  call,
  choice,
  describe,
  infix,
  integerTerm,
  isNumber,
  type Kind,
  LENGTH,
  prefix,
  Rank,
  ranged,
  rangeOf,
  type Term,
  TEXT,
  ZERO,
} from "./terms.js";

type Method = (object: Term, scope: Scope, args: Expr[]) => Term;

const ONE = integerTerm(1n);

export function itemAt(list: Term, index: Term, scope: Scope): Term {
  const { kind } = list;
  if (kind.is !== "list" && kind.is !== "bytes") throw new Flaw(`${describe(kind)} has no items`);
  const { min, max } = rangeOf(index);
  const object = /^hex"[^"]*"$/.test(list.code) ? `(${list.code})` : bracketed(list, Rank.primary);
  const item = atom(`${object}[${index.code}]`, itemKindOf(kind));
  return kind.is === "list" && min >= 0n && max < kind.least ? item : scope.risky(item);
}

const itemKindOf = (kind: Kind): Kind => (kind.is === "list" ? kind.item : BYTE);
const lengthOf = (list: Term): Term => call("len", [list], LENGTH);

const extreme =
  (name: string): Method =>
  (list, scope) => {
    const kind = itemKindOf(list.kind);
    if (!isNumber(kind)) throw new Flaw(`\`${name}\` takes numbers`);
    const each = scope.spare("each", "x", "each");
    return scope.risky(atom(`${name}(${each} for ${each} in ${list.code})`, kind));
  };

const OF_LISTS: Record<string, Method> = {
  size: lengthOf,
  length: lengthOf,
  first: (list, scope) => itemAt(list, ZERO, scope),
  // If there is a first item there is a last, so the index is checked as if it were 0.
  last: (list, scope) =>
    itemAt(list, { ...arithmetic(lengthOf(list), "-", ONE), kind: ZERO.kind }, scope),
  min: extreme("min"),
  max: extreme("max"),
};

export const decimalOf = (number: Term, scope: Scope): Term => {
  const { min, max } = rangeOf(number);
  const digits = scope.helper("decimal", [number], TEXT);
  return min < -(SAFE >> 1n) || max > SAFE >> 1n ? scope.risky(digits) : digits;
};

const METHODS: Partial<Record<Kind["is"], Record<string, Method>>> = {
  int: { to_s: decimalOf, to_i: (number) => number },
  bool: { to_i: (flag) => choice(flag, ONE, ZERO, ranged({ min: 0n, max: 1n })) },
  float: {
    to_i: (number, scope) => {
      const kind = ranged({ min: -SAFE, max: SAFE });
      const down = call("floor", [call("abs", [number], number.kind)], kind);
      return scope.risky(choice(infix(number, "<", ZERO), prefix("-", down, kind), down, kind));
    },
  },
  enum: {
    to_i: (item, scope) => {
      const { range } = enumBase((item.kind as Kind & { is: "enum" }).declaration, scope);
      return { ...item, kind: ranged(range), isOrdinal: true };
    },
  },
  list: OF_LISTS,
  bytes: {
    ...OF_LISTS,
    to_s: (bytes, scope, [name]) => {
      if (name?.kind !== "text") throw new Flaw("`to_s` takes the name of an encoding, in quotes");
      const encoding = encodingNamed({ text: name.value, span: name.span });
      const text = call("stringOf", [bytes, atom(encoding, TEXT)], TEXT);
      return encoding === "latin1" ? text : scope.risky(text);
    },
  },
  text: {
    length: (text) => lengthOf(codePointsOf(text)),
    reverse: (text, scope) => scope.helper("reversed", [codePointsOf(text)], TEXT),
    substring: (text, scope, args) => {
      if (args.length !== 2) throw new Flaw("`substring` takes two indexes");
      const bounds = args.map((bound) => scope.termOf("int", bound));
      const part = scope.helper("substring", [codePointsOf(text), ...bounds], TEXT);
      return args.every((bound) => bound.kind === "int" && bound.value >= 0n)
        ? part
        : scope.risky(part);
    },
    to_i: (text, scope, [radix]) => {
      const args = [text, radix ? scope.termOf("int", radix) : integerTerm(10n)];
      return scope.risky(scope.helper("parseInteger", args, ranged(integerOfWidth(53, true))));
    },
  },
};

/** What Kaitai has built in for values other than structs, such as `.length` and `.to_i`. */
export function methodTerm(object: Term, expr: Expr & { kind: "member" }, scope: Scope): Term {
  const methods = METHODS[object.kind.is] ?? {};
  if (Object.hasOwn(methods, expr.name)) return methods[expr.name]!(object, scope, expr.args);
  const message = `${describe(object.kind)} has no \`${expr.name}\``;
  throw object.kind.is === "union"
    ? new Flaw(message, expr.span, "cast it with `.as<…>`")
    : new Mistake(message, expr.span);
}
