import { PRECEDENCE } from "../../../../grammars/tokens.js";
import { LONGEST_SHIFT } from "../../../check/expressions/arithmetic.js";
import { Flaw } from "../flaw.js";
import { type Expr, keyOf } from "../schema.js";
import type { Scope } from "./scope.js";
import { isAtEnd, remainingOf } from "./streams.js";
import {
  arithmetic,
  atom,
  BOOL,
  call,
  choice,
  describe,
  FLOAT,
  infix,
  isNumber,
  LENGTH,
  merged,
  plain,
  prefix,
  Rank,
  ranged,
  rangeOf,
  type Term,
  TEXT,
  ZERO,
} from "./terms.js";

type Of<Kind> = Expr & { kind: Kind };

const COMPARISON = /^([<>]=?|[=!]=)$/;

export function unaryTerm({ operator, operand }: Of<"unary">, scope: Scope): Term {
  if (operator === "not")
    return keyOf(operand) === "_io.eof"
      ? isAtEnd(scope, ">")
      : prefix("!", scope.condition(operand));
  const term = scope.term(operand);
  if (operator === "-" && term.kind.is === "float") return prefix("-", term, FLOAT);
  const { min, max } = rangeOf(term);
  const shift = operator === "~" ? 1n : 0n;
  return prefix(operator, term, ranged({ min: -max - shift, max: -min - shift }));
}

/** Keeps the author's brackets, which say more to a reader than the table of operators does. */
function asWritten(term: Term, { isBracketed }: Expr): Term {
  return isBracketed && term.rank < Rank.unary
    ? { ...term, code: `(${term.code})`, rank: Rank.primary }
    : term;
}

export function binaryTerm(expr: Of<"binary">, scope: Scope): Term {
  const { operator } = expr;
  const idiom = idiomFor(keyOf(expr), scope);
  if (idiom) return idiom;
  if (operator === "and" || operator === "or") {
    const guard = operator === "and" ? expr.left : negated(expr.left);
    const left = asWritten(scope.condition(expr.left), expr.left);
    const right = asWritten(scope.assuming(guard).condition(expr.right), expr.right);
    return infix(left, operator === "and" ? "&&" : "||", right);
  }
  const [left, right] = [expr.left, expr.right].map((side) => asWritten(scope.loose(side), side));
  return COMPARISON.test(operator)
    ? comparison(left!, operator, right!, scope)
    : calculation(scope.present(left!), operator, scope.present(right!), scope);
}

function idiomFor(key: string, scope: Scope): Term | undefined {
  if (key === "(_io.size - _io.pos)") return remainingOf(scope);
  if (key === "(_io.eof == false)") return isAtEnd(scope, ">");
  const isAfterFirst = /^\(_index (!= 0|> 0|>= 1)\)$/.test(key);
  if (!scope.previous || !(isAfterFirst || key === "(_index == 0)")) return undefined;
  const hasPrevious = call("has", [scope.previous], BOOL);
  return isAfterFirst ? hasPrevious : prefix("!", hasPrevious);
}

export function comparison(left: Term, operator: string, right: Term, scope: Scope): Term {
  const isEquality = operator === "==" || operator === "!=";
  // To Kaitai, what is absent equals nothing.
  if (isEquality && left.absence === "null" && !right.absence) {
    const has = call("has", [left], BOOL);
    const test = comparison({ ...left, absence: undefined }, operator, right, scope);
    return operator === "==" ? infix(has, "&&", test) : infix(prefix("!", has), "||", test);
  }
  [left, right] = [scope.present(left), scope.present(right)];
  const { is } = merged(left.kind, right.kind);
  if (is === "struct" || is === "list" || is === "union")
    throw new Flaw(`${describe(left.kind)} cannot be compared`);
  if (left.isOrdinal && right.isOrdinal) left = plain(left);
  // The language would first round a constant to the width of a float field.
  if (is === "float") [left, right] = [widened(left, right), widened(right, left)];
  if (isEquality || (is !== "text" && is !== "bytes")) return infix(left, operator, right);
  const sides = [left, right].map((side) => (is === "text" ? codePointsOf(side) : side));
  return infix(scope.helper("compare", sides, LENGTH), operator, ZERO);
}

function widened(term: Term, other: Term): Term {
  const number = Number(other.code);
  const isAtRisk =
    term.kind.is === "float" && Math.fround(number) !== number && /^-?[\d.]/.test(other.code);
  return isAtRisk && Number.isNaN(Number(term.code))
    ? infix(term, "*", atom("1.0", FLOAT), FLOAT)
    : term;
}

export const codePointsOf = (text: Term): Term =>
  call("codePoints", [text], { is: "list", item: ranged({ min: 0n, max: 0x10ffffn }), least: 0n });

/** Kaitai's `/` and `%` round down, as those of the language do. */
function calculation(left: Term, operator: string, right: Term, scope: Scope): Term {
  if (operator === "+" && left.kind.is === "text" && right.kind.is === "text")
    return infix(left, "+", right, TEXT);
  const areNumbers = isNumber(left.kind) && isNumber(right.kind);
  if (areNumbers && merged(left.kind, right.kind).is === "float" && "+-*/%".includes(operator))
    return infix(asFloatOperand(left), operator, asFloatOperand(right), FLOAT);
  const { min, max } = rangeOf(right);
  if (
    "/%".includes(operator)
      ? min <= 0n && max >= 0n
      : /<<|>>/.test(operator) && (min < 0n || max > LONGEST_SHIFT)
  )
    scope.risky(right);
  return arithmetic(left, operator, right);
}

/** A division that has rounded down says so, or the compiler would warn of it. */
function asFloatOperand(term: Term): Term {
  const divides = term.kind.is === "int" && term.code.includes(" / ");
  const isProduct = term.rank === PRECEDENCE["/"] || term.code.startsWith("(");
  return divides && isProduct ? call("floor", [term], term.kind) : term;
}

function negated(condition: Expr): Expr {
  const { span } = condition;
  if (condition.kind === "unary" && condition.operator === "not") return condition.operand;
  if (condition.kind === "binary" && /^[=!]=$/.test(condition.operator))
    return { ...condition, operator: condition.operator === "==" ? "!=" : "==" };
  return { kind: "unary", operator: "not", operand: condition, span };
}

export function choiceTerm({ condition, then, otherwise }: Of<"choice">, scope: Scope): Term {
  const test = scope.condition(condition);
  const first = plain(scope.assuming(condition).term(then));
  const second = plain(scope.assuming(negated(condition)).term(otherwise));
  return choice(test, first, second, merged(first.kind, second.kind));
}
