import type { Expr, Variable } from "../../model/model.js";
import { contains, integerOfWidth, type IntValue } from "../../model/values.js";
import { integerConstant, mayRunLong, partsOf } from "../../model/walk.js";
import type { Body } from "../code/body.js";
import { bigintLiteral, numberLiteral } from "../code/constants.js";
import { type Js, js, Local, ZERO } from "../code/js.js";
import { infix, minus, plus } from "../code/operators.js";
import { inHolder } from "../common/scalars.js";
import { fieldHints } from "../common/sites.js";
import { typeOf } from "../common/type-names.js";
import { rt } from "../module/helpers.js";
import type { Formula } from "./formula.js";
import type { ExprPrinter } from "./printer.js";
import { slicesOf } from "./slices.js";

type Fold = Expr & { kind: "fold" };

/** What a loop has gathered so far: how an item goes in, and what it is in the end. */
interface Total {
  add(item: Expr): void;
  result: Js;
}

/** Half of what a double holds exactly, so that two such numbers can be added. */
const HALF = integerOfWidth(52, true);

/** Whether the loop can stop before its end. */
export function isSearch({ name }: Fold): boolean {
  return name === "any" || name === "all" || name === "first";
}

/** Emits a loop that returns as soon as it has its answer. */
export function search(formula: Formula, fold: Fold): void {
  const { code, printer } = formula;
  const { name, item, value } = fold;
  loop(formula, [fold], () => {
    if (name === "first") code.return(printer.typed(item, value));
    else
      code.if(name === "any" ? printer.condition(item) : printer.negated(item), () =>
        code.return(name === "any"),
      );
  });
  code.return(name === "first" ? undefined : name === "all");
}

/** Emits the loops for `folds`, and gives their results. Those over the same bytes share one. */
export function gather(formula: Formula, folds: Fold[]): [Fold, Js][] {
  const totals = new Map(folds.map((fold) => [fold, startTotal(formula, fold)]));
  const groups = new Map<unknown, Fold[]>();
  for (const fold of totals.keys()) {
    const bytes = walkedBytes(fold);
    const key = bytes?.kind === "variable" ? bytes.variable : fold;
    groups.set(key, [...(groups.get(key) ?? []), fold]);
  }
  for (const group of groups.values())
    loop(formula, group, (fold) => totals.get(fold)!.add(fold.item));
  return [...totals].map(([fold, { result }]) => [fold, result]);
}

function startTotal({ code, printer }: Formula, fold: Fold): Total {
  const { name, value } = fold;
  if (name === "sum") return startSum(code, printer, fold);
  if (value.kind === "list") {
    const list = code.local("list", js`[]`, typeOf(value));
    return {
      add: (item) => code.do(js`${list}.push(${printer.typed(item, value.item)})`),
      result: list,
    };
  }
  if (name === "product") {
    const product = code.local("product", 1);
    const times = (item: Js): Js =>
      value.kind === "int" ? rt.timesWhole.call(product, item) : infix(product, "*", item);
    return {
      add: (item) => code.assign(product, times(printer.number(item))),
      result: value.kind === "int" ? rt.wholeProduct.call(product, printer.blame) : product,
    };
  }
  const best = code.local(
    name === "min" ? "least" : "most",
    undefined,
    js`${typeOf(value)} | undefined`,
  );
  const isBig = value.kind === "int" && value.holder === "bigint";
  const pick = isBig ? (name === "min" ? rt.bigMin : rt.bigMax) : js`Math`.dot(name);
  const add = (item: Expr): void => {
    const next = code.local("next", printer.typed(item, value));
    code.assign(best, js`${best} === undefined ? ${next} : ${pick.call(best, next)}`);
  };
  return { add, result: best };
}

function startSum(
  code: Body,
  printer: ExprPrinter,
  { item: { value: each }, value, modulus }: Fold,
): Total {
  const isBig = value.kind === "int" && value.holder === "bigint";
  if (isBig && !contains(HALF, each as IntValue)) {
    const sum = code.local("sum", bigintLiteral(0n));
    return { add: (item) => code.add(sum, printer.as(item, "bigint")), result: sum };
  }
  const sum = code.local("sum", 0);
  if (modulus && modulus <= 2n ** 32n && (modulus & (modulus - 1n)) === 0n) {
    const result =
      modulus === 2n ** 32n ? js`(${sum} >>> 0)` : js`(${sum} & ${numberLiteral(modulus - 1n)})`;
    return { add: (item) => code.assign(sum, js`(${sum} + ${printer.number(item)}) | 0`), result };
  }
  const adding =
    (makeRoom?: () => void) =>
    (item: Expr): void => {
      code.add(sum, printer.number(item));
      if (makeRoom)
        code.if(
          js`${(each as IntValue).min < 0n ? js`Math.abs(${sum})` : sum} > 2 ** 52`,
          makeRoom,
        );
    };
  if (modulus) {
    const rest = rt.floorRemainder.call(sum, numberLiteral(modulus, false));
    return { add: adding(() => code.assign(sum, rest)), result: rest };
  }
  if (!isBig) return { add: adding(), result: sum };
  const carried = code.local("carried", bigintLiteral(0n));
  const carry = (): void => {
    code.add(carried, inHolder("bigint", sum));
    code.assign(sum, ZERO);
  };
  return { add: adding(carry), result: plus(carried, inHolder("bigint", sum)) };
}

/** The bytes that the loop passes over one by one: `b in d`, or `i in 0..len(d)`. */
function walkedBytes({ source }: Fold): Expr | undefined {
  if (source.kind === "list") return source.list.value.kind === "bytes" ? source.list : undefined;
  const { expr } = source.count;
  const isLength =
    integerConstant(source.from) === 0n && expr.kind === "call" && expr.name === "len";
  return isLength && expr.args[0]!.kind === "variable" && expr.args[0]!.value.kind === "bytes"
    ? expr.args[0]
    : undefined;
}

/** Emits `body` for each item that passes the filter. Several folds walk the same bytes. */
function loop(formula: Formula, folds: Fold[], body: (fold: Fold) => void): void {
  const { code, printer, limits } = formula;
  const step = (fold: Fold, known: [Variable | Expr, Js][]): void =>
    formula.knowing(known, () =>
      fold.filter ? code.if(printer.condition(fold.filter), () => body(fold)) : body(fold),
    );
  const [fold] = folds as [Fold];
  const bytes = walkedBytes(fold);
  if (bytes) return walk(formula, bytes, folds, step);

  const { source, variable } = fold;
  const hints = fieldHints(variable.name);
  if (source.kind === "list") {
    const [list, index] = [code.named("items", printer.print(source.list)), new Local("index")];
    return code.loop(index, true, js`${index} < ${list}.length`, () =>
      step(fold, [[variable, code.local(hints, js`${list}[${index}]!`)]]),
    );
  }
  const from = code.named("first", printer.number(source.from));
  let count = printer.number(source.count.expr);
  if (mayRunLong(source))
    count = limits
      ? rt.countSteps.call(limits, count, printer.blame)
      : rt.limitSteps.call(count, printer.blame);
  const [steps, index] = [
    code.named("count", count),
    new Local(...(from.number === 0 ? hints : ["index"])),
  ];
  code.loop(index, true, js`${index} < ${steps}`, () =>
    step(fold, [[variable, code.named(hints, plus(from, index))]]),
  );
}

/** One loop for each slice of `walked`, in which `d[i]` is the present byte and needs no check. */
function walk(
  formula: Formula,
  walked: Expr,
  folds: Fold[],
  step: (fold: Fold, known: [Variable | Expr, Js][]) => void,
): void {
  const { code, printer } = formula;
  let before = ZERO;
  for (const slice of slicesOf(printer, walked)) {
    const bytes = code.named("bytes", slice.bytes);
    const [start, end] = slice.range ?? [ZERO, bytes.dot("length")];
    const place = slice.range ? code.local("place", start) : new Local("place");
    code.loop(place, !slice.range, js`${place} < ${end}`, () => {
      const byte = code.local("byte", js`${bytes}[${place}]!`);
      for (const fold of folds) {
        const { source, variable, item, filter } = fold;
        if (source.kind === "list") {
          step(fold, [[variable, byte]]);
          continue;
        }
        const index = code.named(fieldHints(variable.name), plus(before, minus(place, start)));
        const isPresentByte = (part: Expr): boolean =>
          part.kind === "index" &&
          isVariable(part.index, variable) &&
          walked.kind === "variable" &&
          isVariable(part.object, walked.variable);
        const uses = [item, ...(filter ? [filter] : [])].flatMap(partsOf).filter(isPresentByte);
        step(fold, [[variable, index], ...uses.map((use): [Expr, Js] => [use, byte])]);
      }
    });
    before = code.named("before", plus(before, minus(end, start)));
  }
}

function isVariable(expr: Expr, variable: Variable): boolean {
  return expr.kind === "variable" && expr.variable === variable;
}
