import type { Node, NodeOf } from "../../layout/plan.js";
import type { Expr, Slot, Struct, Variable } from "../../model/model.js";
import { isData } from "../../model/values.js";
import { innerTypes } from "../../model/walk.js";
import type { Body } from "../code/body.js";
import { identifier, type Js, js, NOTHING, property, toJs } from "../code/js.js";
import { all, isDefined } from "../code/operators.js";
import { builtin } from "../code/platform.js";
import type { ExprPrinter } from "../expressions/printer.js";
import { rt } from "../module/helpers.js";
import { typeOf } from "./type-names.js";

// What a struct remembers from the items before it, for `previous` and `latest`.

function keyFor({ variable, isLatest, key }: Slot): string {
  if (!variable) return "wasThere";
  return `${isLatest ? "latest" : "previous"}${key ? `By_${key.name}` : ""}_${variable.name}`;
}

function slotType({ variable, key }: Slot): Js {
  const type = variable ? typeOf(variable.value) : js`boolean`;
  return key ? builtin("Map", "type").of(typeOf(key.value), type) : js`${type} | undefined`;
}

export function memoryType({ slots }: Struct): Js {
  return js`{ ${slots.map((slot) => property(keyFor(slot), slotType(slot)))} }`;
}

/** The memory of a first item. */
export function emptyMemory({ slots }: Struct): Js {
  return js`{ ${slots.map((slot) => property(keyFor(slot), slot.key ? js`new Map()` : NOTHING))} }`;
}

/** The structs that are items of a list with this item type, and that remember. */
export function rememberingItems(item: Node): NodeOf<"struct">[] {
  if (item.kind === "struct") return item.target.declaration.slots.length > 0 ? [item] : [];
  return ["array", "for", "columns"].includes(item.kind)
    ? []
    : innerTypes(item).flatMap(rememberingItems);
}

export function recall(
  memory: Js,
  { slot, key }: Expr & { kind: "carried" },
  printer: ExprPrinter,
): Js {
  const held = js`${memory}.${identifier(keyFor(slot))}`;
  return key ? js`${held}.get(${printer.typed(key, slot.key!.value)})` : held;
}

/**
 * Emitted at the struct's end, so that an item that fails leaves nothing behind.
 * What `outlivesCall` is copied, as the caller may change a record or use its arrays again.
 */
export function remember(
  code: Body,
  memory: Js,
  { slots }: Struct,
  codeFor: (variable: Variable) => Js,
  outlivesCall: boolean,
): void {
  for (const slot of slots) {
    const { variable, isLatest, key } = slot;
    const held = js`${memory}.${identifier(keyFor(slot))}`;
    const own = variable ? codeFor(variable) : toJs(true);
    const isShared = outlivesCall && variable && isData(variable.value);
    const value = isShared ? rt.snapshot.call(own) : own;
    const store = (): void =>
      key ? code.do(js`${held}.set(${codeFor(key)}, ${value})`) : code.store(held, value);
    const needed = isLatest ? [variable, key].filter((part) => part?.optional) : [];
    if (needed.length > 0) code.if(all(needed.map((part) => isDefined(codeFor(part!)))), store);
    else store();
  }
}
