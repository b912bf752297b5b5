import type { Length, Node, NodeOf } from "../../layout/plan.js";
import { isUnrolled } from "../../layout/shortcuts.js";
import { constantCount } from "../../layout/sizes.js";
import { isNumeric } from "../../model/values.js";
import { looksAhead } from "../../model/walk.js";
import { pattern } from "../code/constants.js";
import { type Js, js, Local, toJs } from "../code/js.js";
import { minus, plus } from "../code/operators.js";
import { builtin } from "../code/platform.js";
import { addResult, eachItem, emptyResult, keyOf } from "../common/loops.js";
import { swapFor } from "../common/numbers.js";
import {
  asContainer,
  bulkItem,
  bytesOf,
  containerOf,
  isChain,
  isTerminator,
  mayBeEmpty,
} from "../common/shared.js";
import { fieldHints, indexHints, itemPath, itemSite, type Site } from "../common/sites.js";
import { arrayTypeOf, typeOf } from "../common/type-names.js";
import { rt } from "../module/helpers.js";
import { readConstant } from "./constants.js";
import { fieldList, partsOfStruct, type Reader } from "./reader.js";
import { readCount } from "./sequences.js";
import { mayFail } from "./structs.js";

const isScalar = (node: Node): boolean => ["int", "float", "bool"].includes(node.kind);

/**
 * The number of items, if it is known before they are read, checked against the input and the
 * limits. `isBounded` tells that an array of that length is in proportion to the input.
 */
export function countItems(
  reader: Reader,
  item: Node,
  length: Length,
  isFixed: boolean,
  site: Site,
): { count?: Js; isBounded: boolean } {
  const { code, cursor, end } = reader;
  const { path } = site;
  const hint = `${itemSite(site, item).name}Count`;
  let count: Js;
  let start = cursor.position();
  if (length.kind === "count" || length.kind === "prefix") {
    const counted = readCount(reader, length, site, [hint, `${site.name}Count`]);
    [count, start] = [counted.count, counted.start()];
    // For items of many sizes only an absurd count fails here, so that a cut file names its item.
    if (isFixed) reader.needBytes(bytesOf(count, item.minBits), path, start);
    else if (item.minBits > 0 && constantCount(length) === undefined && !reader.traced) {
      const after = plus(cursor.position(), bytesOf(count, Math.min(8, item.minBits)));
      reader.wait(rt.waitFor, after);
      code.failIf(
        js`${after} > ${end}`,
        rt.tooFewBytes.call(path, start, count, item.minBits / 8, minus(end, cursor.position())),
      );
    }
  } else if (length.kind === "rest" && isFixed) {
    const isByte = item.minBits === 8 && item.phases === 1;
    count = code.local(
      [hint, `${site.name}Count`],
      isByte ? minus(end, start) : js`Math.floor(${minus(end, start)} / ${item.minBits / 8})`,
    );
    if (!isByte) {
      const partial = code.local(
        [`${site.name}End`, `${site.name}Stop`],
        plus(start, bytesOf(count, item.minBits)),
      );
      const fault =
        item.kind === "struct"
          ? rt.inside.call(
              rt.cutShort.call(partial, end, fieldList(partsOfStruct(item.target))),
              path,
              count,
            )
          : rt.truncated.call(itemPath(path, count), partial, plus(partial, item.minBits / 8), end);
      code.failIf(js`${partial} < ${end}`, fault);
    }
  } else return { isBounded: false };
  if (constantCount(length) === undefined) reader.limitItems(count, [path, start]);
  const isCapped =
    item.minBits > 0 &&
    (constantCount(length) ?? 0) <= 4096 &&
    !reader.traced &&
    !reader.plan.recursive;
  return { count, isBounded: isFixed || isCapped };
}

export function hasFixedItems(reader: Reader, item: Node): boolean {
  return !!item.fixedBits && (reader.isFixed(item) || isScalar(item));
}

export function readArray(reader: Reader, node: NodeOf<"array">, site: Site): Js {
  const { code, cursor } = reader;
  const { item, length } = node;
  const inner = itemSite(site, item);
  if (isUnrolled(node) && !reader.traced) {
    reader.need(node.fixedBits!, site.path);
    return js`[${Array.from({ length: constantCount(length)! }, () => reader.read(item, { ...inner, path: site.path }))}]`;
  }
  const isFixed = hasFixedItems(reader, item) && !node.separator;
  const covered = cursor.coveredBits;
  const { count, isBounded } = countItems(reader, item, length, isFixed, site);
  const [container, itemType, hints] = [
    containerOf(node.value),
    typeOf(item.value),
    fieldHints(site.name),
  ];
  const bulk = bulkItem(node);
  if (bulk) {
    const [at, size] = [cursor.position(), bytesOf(count!, bulk.bits)];
    const numbers = code.local(
      hints,
      reader.fromBytes(at, size, (from) =>
        rt.numbersAt.call(reader.state, from, count, builtin(container), swapFor(reader, bulk)),
      ),
    );
    reader.traceSpan("[]", () => cursor.moveBy(size));
    return numbers;
  }
  const list = isBounded
    ? code.local(
        hints,
        js`new ${container === "Array" ? js`Array<${itemType}>` : builtin(container)}(${count})`,
      )
    : code.local(
        container === "Array" ? hints : `${site.name}List`,
        js`[]`,
        arrayTypeOf(item.value),
      );
  const previous =
    node.previous &&
    reader.alias(node.previous, code.local("previous", undefined, js`${itemType} | undefined`));
  const mayThrow =
    !(isFixed && count) || (item.kind === "struct" ? mayFail(reader, item) : !isScalar(item));
  const readOne = (index: Js): void => {
    const readItem = (): Js => reader.read(item, inner);
    let value = isNumeric(item.value) ? readItem() : reader.trace(index, readItem);
    if (previous || length.kind === "until" || length.kind === "termValue")
      value = code.named(inner.name, value);
    if (length.kind === "termValue") {
      cursor.settle();
      code.if(isTerminator(value, item, length.constant), () => code.break());
    }
    if (isBounded) code.store(js`${list}[${index}]`, value);
    else code.do(js`${list}.push(${value})`);
    if (previous) code.assign(previous, value);
    if (length.kind === "until") reader.alias(length.item, value);
  };
  reader.startMemories(item);
  const readAll = (): void => eachRow(reader, { ...node, count, isFixed, mayThrow }, site, readOne);
  if (isNumeric(item.value)) reader.traceSpan(isFixed && count ? "[]" : "[?]", readAll);
  else readAll();
  if (node.fixedBits !== undefined) cursor.coveredBits = Math.max(0, covered - node.fixedBits);
  return isBounded ? list : asContainer(node.value, list);
}

export interface Rows {
  item: Node;
  length: Length;
  separator?: number[];
  count: Js | undefined;
  isFixed: boolean;
  mayThrow: boolean;
}

/** The loop over the items of an array, or the rows of columns. */
export function eachRow(reader: Reader, rows: Rows, site: Site, body: (index: Js) => void): void {
  const { code, cursor } = reader;
  const { item, length, mayThrow } = rows;
  cursor.rest();
  const hints = indexHints(site, item);
  const index = mayThrow ? code.local(hints, 0) : new Local(...hints);
  const leave = (): void => code.break();
  const step = (): void =>
    readRow(reader, rows, site, index, { body: () => body(index), before: leave, after: leave });
  const loop = (): void => code.loop(index, !mayThrow, goesOn(reader, rows, index), step);
  if (mayThrow) reader.within(site.path, index, loop);
  else loop();
  if (length.kind === "rest" && item.context.text) cursor.moveTo(reader.end);
}

/** The test that another item comes, for a list that can tell before it. */
export function goesOn(reader: Reader, { item, length, count }: Rows, index: Js): Js | undefined {
  const { cursor, end } = reader;
  const at = cursor.variable;
  if (count) return js`${index} < ${count}`;
  if (length.kind === "while") return reader.printer("").condition(length.condition);
  if (length.kind !== "rest") return undefined;
  return js`${item.context.text ? rt.skipWhite.call(reader.bytes, at, end) : at} < ${end}`;
}

/** How to emit an item, and the leaving of a list that ends before it or after it. */
export interface RowParts {
  body(): void;
  before(): void;
  after(): void;
}

export function readRow(
  reader: Reader,
  { item, length, separator, count, isFixed }: Rows,
  site: Site,
  index: Js,
  parts: RowParts,
): void {
  const { code, cursor, state } = reader;
  const at = cursor.variable;
  const isText = item.context.text;
  const start = code.local([`${itemSite(site, item).name}At`, "itemAt"], at);
  if (length.kind === "term") skipTerminator(reader, length.bytes, isText, parts.before);
  if (separator)
    code.if(js`${index} > 0`, () => (readConstant(reader, separator, isText), cursor.rest()));
  cursor.coveredBits = isFixed && count ? item.minBits : 0;
  parts.body();
  cursor.rest();
  if (!count)
    code.failIf(js`${index} >= ${state}.maxItems`, rt.tooManyItems.call(state, "", start));
  if (length.kind === "until")
    code.if(
      reader.printer("", looksAhead(length.condition) ? at : start).condition(length.condition),
      parts.after,
    );
  if (mayBeEmpty(item))
    code.if(js`${at} === ${start}`, () =>
      count || isChain(item, length)
        ? code.do(rt.countEmpty.call(state, 1, "", at))
        : code.throw(rt.noProgress.call(at)),
    );
}

function skipTerminator(reader: Reader, bytes: number[], isText: boolean, leave: () => void): void {
  const { code, cursor, state, end } = reader;
  const [at, text] = [cursor.variable, pattern(bytes)];
  reader.wait(isText ? rt.waitForText : rt.waitForPattern, at, text);
  const after = isText
    ? code.local("after", rt.matchText.call(state, at, end, text))
    : plus(at, bytes.length);
  code.if(isText ? js`${after} >= 0` : rt.hasBytes.call(reader.bytes, at, end, text), () => {
    code.assign(at, after);
    leave();
  });
  code.failIf(js`${at} >= ${end}`, rt.unterminated.call("", at));
}

export function readFor(reader: Reader, node: NodeOf<"for">, site: Site): Js {
  const { code, cursor, state } = reader;
  const { item, key, source } = node;
  const { path } = site;
  const inner = itemSite(site, item);
  const count =
    source.kind === "range"
      ? code.named(`${site.name}Count`, reader.printer(path).amount(source.count.expr))
      : undefined;
  if (count && count.number === undefined) reader.limitItems(count, reader.blame(path));
  const result = emptyResult(code, node, site);
  reader.startMemories(item);
  const at = cursor.rest();
  eachItem(reader, node, path, count, (index) => {
    const start = code.local([`${inner.name}At`, "itemAt"], at);
    const name = keyOf(reader, node, path);
    if (name) code.do(rt.freshKey.call(name, js`${name} in ${result}`, reader.blame(path)));
    const readItem = (): void => {
      const value = reader.using({ table: name ?? toJs("") }, () =>
        reader.trace(name ? js`"." + ${name}` : index, () =>
          reader.inItem(path, name ?? index, () => reader.read(item, inner)),
        ),
      );
      addResult(code, result, name, value);
      cursor.rest();
    };
    code.catching(readItem, (error) =>
      code.throw(
        name
          ? rt.inside.call(rt.inside.call(error, rt.keyStep.call(name)), path)
          : rt.inside.call(error, path, index),
      ),
    );
    if (mayBeEmpty(item))
      code.if(js`${at} === ${start}`, () =>
        code.do(rt.countEmpty.call(state, 1, reader.blame(path))),
      );
  });
  return key ? result : asContainer(node.value, result);
}
