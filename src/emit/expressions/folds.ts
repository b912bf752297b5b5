import type { Expr, Variable } from "../../model/model.js";
import { contains, integerOfWidth, type IntValue, isSafe, SIZE } from "../../model/values.js";
import { mayRunLong } from "../../model/walk.js";
import type { Body } from "../code/body.js";
import { bigintLiteral, numberLiteral } from "../code/constants.js";
import { type Js, js, Local, ZERO } from "../code/js.js";
import { infix, plus } from "../code/operators.js";
import { inHolder } from "../common/scalars.js";
import { fieldHints } from "../common/sites.js";
import { typeOf } from "../common/type-names.js";
import { rt } from "../module/helpers.js";
import type { Formula } from "./formula.js";
import type { ExprPrinter } from "./printer.js";
import { fallingFactor, type Fold, walk, walkedBytes } from "./walks.js";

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

function startTotal({ code, printer, limits }: Formula, fold: Fold): Total {
  const { name, value } = fold;
  if (name === "sum") return startSum(code, printer, fold);
  if (value.kind === "list") {
    const list = code.local("list", js`[]`, typeOf(value));
    return {
      add: (item) => code.do(js`${list}.push(${printer.typed(item, value.item)})`),
      result: list,
    };
  }
  if (name === "join") {
    const parts = code.local("parts", js`[]`, js`Uint8Array[]`);
    const result = limits
      ? rt.chargedJoin.call(limits, parts, printer.blame)
      : rt.joinedBytes.call(parts);
    return { add: (item) => code.do(js`${parts}.push(${printer.print(item)})`), result };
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

function startSum(code: Body, printer: ExprPrinter, fold: Fold): Total {
  const { value, modulus } = fold;
  const each = fold.item.value as IntValue;
  const isBig = value.kind === "int" && value.holder === "bigint";
  if (isBig && !contains(HALF, each)) {
    const sum = code.local("sum", bigintLiteral(0n));
    return { add: (item) => code.add(sum, printer.as(item, "bigint")), result: sum };
  }
  const wraps = modulus !== undefined && modulus <= 2n ** 32n && (modulus & (modulus - 1n)) === 0n;
  const addTo = (total: Local, term: Js): void =>
    wraps ? code.assign(total, js`(${total} + ${term}) | 0`) : code.add(total, term);
  const factor = value.kind === "int" ? fallingFactor(fold) : undefined;
  const [sum, running] = [code.local("sum", 0), code.local("running", 0)];
  const adding =
    (makeRoom?: () => void) =>
    (item: Expr): void => {
      if (factor) addTo(running, printer.number(factor));
      addTo(sum, factor ? running : printer.number(item));
      const mayBeNegative = ((factor ?? item).value as IntValue).min < 0n;
      if (makeRoom) code.if(js`${mayBeNegative ? js`Math.abs(${sum})` : sum} > 2 ** 52`, makeRoom);
    };
  if (wraps)
    return {
      add: adding(),
      result:
        modulus === 2n ** 32n ? js`(${sum} >>> 0)` : js`(${sum} & ${numberLiteral(modulus - 1n)})`,
    };
  const term = factor?.value as IntValue | undefined;
  if (modulus && modulus <= 0xffffn && term && contains(integerOfWidth(16, false), term)) {
    // Kept this small, the sums stay integers to the engine.
    const divisor = numberLiteral(modulus, false);
    const add = (item: Expr): void => {
      adding()(item);
      code.if(js`${sum} > 0x1fffffff`, () => {
        for (const total of [sum, running]) code.assign(total, js`${total} % ${divisor}`);
      });
    };
    return { add, result: js`(${sum} % ${divisor})` };
  }
  if (modulus) {
    const rest = rt.floorRemainder.call(sum, numberLiteral(modulus, false));
    const staysExact = isSafe({ min: each.min * SIZE.max, max: each.max * SIZE.max });
    return { add: adding(staysExact ? undefined : () => code.assign(sum, rest)), result: rest };
  }
  if (!isBig) return { add: adding(), result: sum };
  const carried = code.local("carried", bigintLiteral(0n));
  const carry = (): void => {
    code.add(carried, inHolder("bigint", sum));
    code.assign(sum, ZERO);
  };
  return { add: adding(carry), result: plus(carried, inHolder("bigint", sum)) };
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
