import type { Expr, Variable } from "../../model/model.js";
import { integerConstant, partsOf } from "../../model/walk.js";
import { type Js, js, NOTHING, toJs, ZERO } from "../code/js.js";
import { minus, plus } from "../code/operators.js";
import { fieldHints } from "../common/sites.js";
import type { Formula } from "./formula.js";
import { slicesOf } from "./slices.js";

// Loops that pass over bytes one by one. Checksums spend their time here.

export type Fold = Expr & { kind: "fold" };

/** Emits one step of `fold`, with some of its parts standing for other code. */
export type Step = (fold: Fold, known: [Variable | Expr, Js][]) => void;

/** The bytes that the loop passes over one by one: `b in d`, or `i in 0..len(d)`. */
export function walkedBytes({ source }: Fold): Expr | undefined {
  if (source.kind === "list") return source.list.value.kind === "bytes" ? source.list : undefined;
  const { expr } = source.count;
  const isLength =
    integerConstant(source.from) === 0n && expr.kind === "call" && expr.name === "len";
  return isLength && expr.args[0]!.kind === "variable" && expr.args[0]!.value.kind === "bytes"
    ? expr.args[0]
    : undefined;
}

function isVariable(expr: Expr, variable: Variable): boolean {
  return expr.kind === "variable" && expr.variable === variable;
}

function isParity(expr: Expr, index: Variable): boolean {
  if (expr.kind !== "binary" || !isVariable(expr.left, index)) return false;
  const divisor = integerConstant(expr.right);
  return (expr.operator === "&" && divisor === 1n) || (expr.operator === "%" && divisor === 2n);
}

function isSameBytes(a: Expr | undefined, b: Expr | undefined): boolean {
  return a?.kind === "variable" && b !== undefined && isVariable(b, a.variable);
}

/** `x`, if the item is `(len(d) - i) * x`. Such a sum is that of the running totals of `x`, and needs no product. */
export function fallingFactor(fold: Fold): Expr | undefined {
  const { item, variable, source, filter } = fold;
  if (filter || source.kind !== "range" || item.kind !== "binary" || item.operator !== "*")
    return undefined;
  const isWeight = (part: Expr): boolean =>
    part.kind === "binary" &&
    part.operator === "-" &&
    isVariable(part.right, variable) &&
    part.left.kind === "call" &&
    part.left.name === "len" &&
    isSameBytes(part.left.args[0], walkedBytes(fold));
  return isWeight(item.left) ? item.right : isWeight(item.right) ? item.left : undefined;
}

/** One loop for each slice of `walked`, in which `d[i]` is the present byte and needs no check. */
export function walk({ code, printer }: Formula, walked: Expr, folds: Fold[], step: Step): void {
  const partsIn = ({ item, filter }: Fold): Expr[] =>
    [item, ...(filter ? [filter] : [])].flatMap(partsOf);
  const goesInPairs = folds.some(
    (fold) =>
      fallingFactor(fold) !== undefined ||
      (fold.source.kind === "range" && partsIn(fold).some((part) => isParity(part, fold.variable))),
  );
  let before = ZERO;
  for (const slice of slicesOf(printer, walked)) {
    const bytes = code.named("bytes", slice.bytes);
    const [start, end] = slice.range ?? [ZERO, bytes.dot("length")];
    const visit = (place: Js, parity: Js): void => {
      const byte = code.local(["byte", "nextByte"], js`${bytes}[${place}]!`);
      for (const fold of folds) {
        const { source, variable } = fold;
        if (source.kind === "list") {
          step(fold, [[variable, byte]]);
          continue;
        }
        const known = partsIn(fold).flatMap((part): [Expr, Js][] => {
          if (isParity(part, variable)) return [[part, parity.as(js`number`)]];
          const isPresent =
            part.kind === "index" &&
            isVariable(part.index, variable) &&
            isSameBytes(part.object, walked);
          return isPresent ? [[part, byte]] : [];
        });
        step(fold, [
          [variable, code.local(fieldHints(variable.name), plus(before, minus(place, start)))],
          ...known,
        ]);
      }
    };
    const place = code.local("place", start);
    if (goesInPairs) {
      // Two bytes a step, so that `i & 1` is the same each time round and the loop's own checks are halved.
      const [first, second] =
        before === ZERO
          ? [ZERO, toJs(1)]
          : [
              code.local("parity", js`${before} & 1`),
              code.local("otherParity", js`(${before} + 1) & 1`),
            ];
      code.loop(place, false, js`${place} + 1 < ${end}`, () => {
        visit(place, first);
        code.add(place, toJs(1));
        visit(place, second);
      });
      code.if(js`${place} < ${end}`, () => visit(place, first));
    } else code.loop(place, false, js`${place} < ${end}`, () => visit(place, NOTHING));
    before = code.local("before", plus(before, minus(end, start)));
  }
}
