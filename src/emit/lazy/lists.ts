import { hasEvenItems, type List, needsOnlyItsBytes, varyingIn } from "../../layout/lazy/shapes.js";
import { isSteady } from "../../layout/lazy/evenness.js";
import { type Node, type NodeOf, Trait } from "../../layout/plan.js";
import type { Struct } from "../../model/model.js";
import { uncapitalised } from "../../model/names.js";
import { isNumeric, itemOf } from "../../model/values.js";
import { arrow } from "../code/body.js";
import { type Js, js, Local, NOTHING, toJs } from "../code/js.js";
import { not, plus } from "../code/operators.js";
import { canFail } from "../code/statements.js";
import { emptyMemory, memoryType, rememberingItems } from "../common/memory.js";
import { asContainer, containerOf, isTerminator, mayBeEmpty } from "../common/shared.js";
import { fieldHints, itemSite, type Site } from "../common/sites.js";
import { typeOf } from "../common/type-names.js";
import { rt } from "../module/helpers.js";
import { countItems, goesOn, hasFixedItems, readRow } from "../read/arrays.js";
import { cannotFail } from "../read/structs.js";
import { classOf, literal } from "./kinds.js";
import type { Opener } from "./opener.js";
import { isNumbers, rowsOf } from "./rows.js";

type Itemised = NodeOf<"array" | "for">;

export function readLazyList(opener: Opener, node: Node, site: Site): Js {
  const { code, cursor, state, laziness } = opener;
  const list = node as List;
  const isRows = list.kind === "array" ? isNumbers(list) : list.kind !== "for";
  let series: Js;
  if (isRows) series = rowsOf(opener, list as Exclude<List, NodeOf<"for">>, site);
  else {
    const plan = itemsPlan(opener, list as Itemised, site);
    series = js`new ${rt.Items.of(...typesOf(node))}(${state}, ${cursor.position()}, ${opener.end}, ${plan})`;
  }
  series = code.local(`${site.name}Series`, series);
  const needsEnd = laziness.walked.has(node);
  return marked(opener, list, () => {
    const value = code.local(
      fieldHints(site.name),
      rt.lazyList
        .of(typeOf(node.value))
        .call(classOf(node), state, opener.trail, series, needsEnd || []),
    );
    if (node.fixedBits === undefined) cursor.moveTo(state.dot("at"));
    else cursor.advance(node.fixedBits);
    return value;
  });
}

/** A list that is read at once, an item at a time. */
export function readEagerList(opener: Opener, node: Itemised, site: Site): Js {
  const { code, cursor, state } = opener;
  const plan = itemsPlan(opener, node, site);
  return marked(opener, node, () => {
    const value = code.local(
      fieldHints(site.name),
      rt.everyItem.of(...typesOf(node)).call(state, cursor.position(), opener.end, plan),
    );
    if (node.fixedBits === undefined) cursor.moveTo(state.dot("at"));
    else cursor.advance(node.fixedBits);
    return value;
  });
}

function typesOf({ value }: Node): Js[] {
  return [typeOf(itemOf(value)!), typeOf(value)];
}

/** Tells a tracer that these are numbers or columns, as the ordinary reader does. */
function marked(opener: Opener, node: List, body: () => Js): Js {
  if (node.kind === "columns") return opener.trace("#", body);
  if (node.kind !== "array" || !isNumeric(node.item.value)) return body();
  let value = NOTHING;
  const isEven = node.item.fixedBits !== undefined && hasEvenItems(node);
  opener.traceSpan(isEven ? "[]" : "[?]", () => (value = body()));
  return value;
}

/** What the items of a list have in common, and how to emit one. */
interface Outline {
  count: Js | undefined;
  /** Nothing but the item is read, so that its bytes are all that it takes. */
  isPlain: boolean;
  emit(walk: Js, index: Js): void;
}

/** Emits what comes before the first item. Gives the `ItemsPlan`. */
function itemsPlan(opener: Opener, node: Itemised, site: Site): Js {
  const { code } = opener;
  const { item, value } = node;
  const { count, isPlain, emit } =
    node.kind === "array" ? arrayOutline(opener, node, site) : forOutline(opener, node, site);
  const remembering = rememberingItems(item);
  const structs = [...new Set(remembering.map(({ target }) => target.declaration))];
  const isApart =
    isPlain && !opener.traced && !opener.laziness.holds(item) && needsOnlyItsBytes(item);
  const walk = new Local("walk", `${site.name}Walk`);
  const read = opener.closure(!isApart, [walk], () => {
    const memories = new Map(
      structs.map((struct: Struct, index) => [
        struct,
        code.local(
          `${uncapitalised(struct.name)}Memory`,
          js`${walk}.memories[${index}]`.as(memoryType(struct)),
        ),
      ]),
    );
    for (const inner of remembering)
      opener.itemMemories.set(inner, memories.get(inner.target.declaration)!);
    emit(walk, code.local(["index", `${site.name}Index`], walk.dot("index")));
  });
  const namesPrevious = node.kind === "array" && node.previous !== undefined;
  const items = new Local("items", "list");
  const isRest = node.kind === "array" && node.length.kind === "rest" && !item.context.text;
  return literal({
    path: toJs(site.path),
    count,
    isRest: isRest && !count && toJs(true),
    size: sizeOf(opener, node),
    isScattered:
      (item.traits & Trait.places) !== 0 && opener.laziness.lists.has(node) && toJs(true),
    isSound:
      !!count &&
      item.kind === "struct" &&
      item.args.length === 0 &&
      cannotFail(item.target) &&
      toJs(true),
    memories: (structs.length > 0 || namesPrevious) && js`[${structs.map(emptyMemory)}]`,
    namesPrevious: namesPrevious && toJs(true),
    pack: containerOf(value) !== "Array" && arrow([items], asContainer(value, items)),
    [isApart ? "decode" : "read"]: read,
  });
}

function sizeOf(opener: Opener, node: Itemised): Js | undefined {
  const { item } = node;
  if (!hasEvenItems(node)) return undefined;
  if (item.fixedBits !== undefined) return toJs(item.fixedBits / 8);
  const { size } = item.kind === "framed" && item.frame.kind === "window" ? item.frame : {};
  const given =
    size?.kind === "count" && isSteady(size.expr, varyingIn(node))
      ? opener.printer("").amount(size.expr)
      : undefined;
  return given && !canFail(given) ? given : toJs(true);
}

function arrayOutline(opener: Opener, node: NodeOf<"array">, site: Site): Outline {
  const { code, standIns } = opener;
  const { item, length, previous } = node;
  const isFixed = hasFixedItems(opener, item) && !node.separator;
  const inText = <T>(body: () => T): T => opener.using({ isText: node.context.text }, body);
  const { count } = inText(() => countItems(opener, item, length, isFixed, site));
  const rows = { ...node, count, isFixed, mayThrow: true };
  const inner = itemSite(site, item);
  const own = [previous, length.kind === "until" ? length.item : undefined];
  for (const variable of own) if (variable && opener.laziness.holds(item)) standIns.add(variable);
  const stop = (): void => opener.give(NOTHING);
  const emit = (walk: Js, index: Js): void => {
    const { cursor } = opener;
    if (previous) opener.alias(previous, code.local("previous", walk.dot("previous")));
    if (length.kind === "while" || (length.kind === "rest" && item.context.text))
      code.if(not(goesOn(opener, rows, index)!), () => {
        code.store(opener.state.dot("at"), length.kind === "rest" ? opener.end : cursor.position());
        code.return(NOTHING);
      });
    let value = NOTHING;
    const body = (): void => {
      const readItem = (): Js => opener.inItem(site.path, index, () => opener.read(item, inner));
      value = code.named(
        inner.name,
        isNumeric(item.value) ? readItem() : opener.trace(index, readItem),
      );
      if (length.kind === "until") opener.alias(length.item, value);
      cursor.storeIn(opener.state.dot("at"));
      if (length.kind === "termValue")
        code.if(isTerminator(value, item, length.constant), () => code.return(NOTHING));
    };
    const after = (): void => code.store(walk.dot("isOver"), true);
    readRow(opener, rows, site, index, { body, before: stop, after });
    code.return(value);
  };
  const conditions = length.kind === "while" || length.kind === "until" ? [length.condition] : [];
  return {
    count,
    isPlain: !node.context.text && conditions.every((expr) => isSteady(expr, new Set())),
    emit: (walk, index) => inText(() => emit(walk, index)),
  };
}

function forOutline(opener: Opener, node: NodeOf<"for">, site: Site): Outline {
  const { code, standIns } = opener;
  const { item, source, variable } = node;
  const { path } = site;
  const printer = opener.printer(path);
  let count: Js;
  let valueAt: (index: Js) => Js;
  if (source.kind === "range") {
    count = code.named(`${site.name}Count`, printer.amount(source.count.expr));
    if (count.number === undefined) opener.limitItems(count, opener.blame(path));
    const first = code.named("first", printer.number(source.from));
    valueAt = (index) => plus(first, index);
  } else {
    const list = code.named("list", printer.print(source.list));
    if (standIns.areIn(source.list)) standIns.add(variable);
    [count, valueAt] = [list.dot("length"), (index) => js`${list}[${index}]!`];
  }
  const inner = itemSite(site, item);
  const emit = (_: Js, index: Js): void => {
    const { cursor, state } = opener;
    const start = code.local([`${inner.name}At`, "itemAt"], cursor.position());
    opener.alias(variable, code.local(variable.name, valueAt(index)));
    const value = code.named(
      inner.name,
      opener.using({ table: toJs("") }, () =>
        opener.trace(index, () => opener.inItem(path, index, () => opener.read(item, inner))),
      ),
    );
    if (mayBeEmpty(item))
      code.if(js`${cursor.position()} === ${start}`, () =>
        code.do(rt.countEmpty.call(state, 1, opener.blame(""))),
      );
    opener.give(value);
  };
  return { count, isPlain: true, emit };
}
