import type { NodeOf } from "../../layout/plan.js";
import type { Body } from "../code/body.js";
import { type Js, js, Local } from "../code/js.js";
import { plus } from "../code/operators.js";
import { rt } from "../module/helpers.js";
import type { Routine } from "./routine.js";
import { fieldHints, singular, type Site } from "./sites.js";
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
  const from = code.named(
    isList ? [listName(loop), "list"] : "first",
    isList ? printer.print(source.list) : printer.number(source.from),
  );
  const isIndex = !isList && from.number === 0;
  const index = new Local(isIndex ? variable.name : loopName(loop, "Index"), "index");
  code.loop(index, true, js`${index} < ${isList ? from.dot("length") : count}`, () => {
    routine.alias(
      variable,
      isIndex
        ? index
        : code.local(variable.name, isList ? js`${from}[${index}]!` : plus(from, index)),
    );
    body(index);
  });
}

/** The key of the present item of a `for`, if it has keys. */
export function keyOf(routine: Routine, loop: NodeOf<"for">, path: string): Js | undefined {
  if (!loop.key) return undefined;
  const code = routine.printer(path).print(loop.key);
  const text = loop.key.value.kind === "string" ? code : js`String(${code})`;
  return routine.code.local(loopName(loop, "Key"), text, js`string`);
}

/** Declares the set of the keys that a loop has met. */
export function keySet(code: Body, loop: NodeOf<"for">): Js {
  return code.local(loopName(loop, "Keys"), js`new Set<string>()`);
}

function listName({ source }: NodeOf<"for">): string {
  return source.kind === "list" && "variable" in source.list ? source.list.variable.name : "list";
}

/** A name for something of each item: `propertyKey` in a loop over `properties`. */
function loopName(loop: NodeOf<"for">, suffix: string): string {
  return (singular(listName(loop)) ?? loop.variable.name) + suffix;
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
