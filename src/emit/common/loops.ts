import type { NodeOf } from "../../layout/plan.js";
import type { Expr } from "../../model/model.js";
import type { Body } from "../code/body.js";
import { type Js, js, Local } from "../code/js.js";
import { plus } from "../code/operators.js";
import { rt } from "../module/helpers.js";
import type { Routine } from "./routine.js";
import { fieldHints, type Site } from "./sites.js";
import { arrayTypeOf, typeOf } from "./type-names.js";

/** Emits a loop that binds the `for`'s variable. `count` is the length of a range. */
export function eachItem(
  routine: Routine,
  loop: NodeOf<"for">,
  path: string,
  count: Js | undefined,
  body: (index: Js) => void,
): void {
  const { code } = routine;
  const { source, variable } = loop;
  const printer = routine.printer(path);
  const isList = source.kind === "list";
  const hints =
    isList && source.list.kind === "member"
      ? [source.list.variable.name, "list"]
      : isList
        ? "list"
        : "first";
  const from = code.named(hints, isList ? printer.print(source.list) : printer.number(source.from));
  const index = new Local("index", `${variable.name}Index`);
  code.loop(index, true, js`${index} < ${isList ? from.dot("length") : count}`, () => {
    routine.alias(
      variable,
      code.local(variable.name, isList ? js`${from}[${index}]!` : plus(from, index)),
    );
    body(index);
  });
}

/** The key of the present item of a keyed `for`. */
export function keyOf(routine: Routine, key: Expr, path: string): Js {
  const code = routine.printer(path).print(key);
  return routine.code.local(
    "key",
    key.value.kind === "string" ? code : js`String(${code})`,
    js`string`,
  );
}

/** Emits the check that `key` is not yet among `keys`, and adds it. */
export function addKey(routine: Routine, keys: Js, key: Js, path: string): void {
  routine.code.do(
    js`${keys}.add(${rt.freshKey.call(key, js`${keys}.has(${key})`, routine.blame(path))})`,
  );
}

/** Declares the array, or the record, that takes the items of a `for`. */
export function emptyResult(code: Body, { key, item, value }: NodeOf<"for">, { name }: Site): Js {
  if (key) return code.local(fieldHints(name), js`Object.create(null) as ${typeOf(value)}`);
  return code.local(fieldHints(name), js`[]`, arrayTypeOf(item.value));
}

export function addResult(code: Body, result: Js, key: Js | undefined, item: Js): void {
  if (key) code.store(js`${result}[${key}]`, item);
  else code.do(js`${result}.push(${item})`);
}
