import type { Length, Node, NodeOf } from "../../layout/plan.js";
import { isUnrolled } from "../../layout/shortcuts.js";
import { constantCount } from "../../layout/sizes.js";
import { isNumeric } from "../../model/values.js";
import { looksAhead } from "../../model/walk.js";
import { eachItem, keyOf } from "../cells.js";
import { ExprPrinter } from "../expressions.js";
import { pattern, quote } from "../literals.js";
import type { Site } from "../routine.js";
import {
  asContainer,
  bulkItem,
  bytesOf,
  containerOf,
  isTerminator,
  mayBeEmpty,
} from "../shared.js";
import { typeOf } from "../type-names.js";
import type { Reader } from "./reader.js";
import { readCount } from "./sequences.js";
import { mayFail, shapeOf } from "./structs.js";
import { read } from "./types.js";

type ArrayNode = NodeOf<"array">;

const ITEM: Site = { path: "", name: "item" };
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
): { count?: string; isBounded: boolean } {
  const { code, cursor, state, end } = reader;
  const { path } = site;
  let count: string;
  let start = cursor.position();
  if (length.kind === "count" || length.kind === "prefix") {
    const counted = readCount(reader, length, site, "Count");
    [count, start] = [counted.count, counted.start()];
    // For items of many sizes only an absurd count fails here, so that a cut file names its item.
    if (isFixed || (item.minBits > 0 && constantCount(length) === undefined && !reader.traced)) {
      reader.needBytes(
        bytesOf(count, isFixed ? item.minBits : Math.min(8, item.minBits)),
        path,
        start,
      );
    }
  } else if (length.kind === "rest" && isFixed) {
    const size = item.minBits / 8;
    count = code.local(
      `${site.name}Count`,
      size === 1 && item.phases === 1
        ? `${end} - (${start})`
        : `Math.floor((${end} - (${start})) / ${size})`,
    );
    const partial = `${start} + ${bytesOf(count, item.minBits)}`;
    const fields = item.kind === "struct" ? shapeOf(item.target) : `:${item.minBits}`;
    if (size !== 1 || item.phases !== 1)
      code.failIf(
        `${partial} < ${end}`,
        `inside(cutShort(${partial}, ${end}, ${quote(fields)}), ${quote(path)}, ${count})`,
      );
  } else return { isBounded: false };
  if (constantCount(length) === undefined)
    code.failIf(
      `${count} > ${state}.maxItems`,
      `tooManyItems(${state}, ${reader.blame(path, start)})`,
    );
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

export function readArray(reader: Reader, node: ArrayNode, site: Site): string {
  const { code, cursor, state } = reader;
  const { item, length } = node;
  if (isUnrolled(node) && !reader.traced) {
    reader.need(node.fixedBits!, site.path);
    return `[${Array.from({ length: constantCount(length)! }, () => read(reader, item, { ...ITEM, path: site.path })).join(", ")}]`;
  }
  const isFixed = hasFixedItems(reader, item) && !node.separator;
  const covered = cursor.coveredBits;
  const { count, isBounded } = countItems(reader, item, length, isFixed, site);
  const bulk = bulkItem(node);
  if (bulk) {
    const type = containerOf(node.value);
    const numbers = code.local(
      site.name,
      `numbersAt(${state}, ${cursor.position()}, ${count}, ${type}, ${reader.isLittle(bulk.context, bulk.order)})`,
    );
    reader.traceSpan("[]", () => cursor.moveBy(bytesOf(count!, bulk.bits)));
    return numbers;
  }
  const [container, itemType] = [containerOf(node.value), typeOf(item.value)];
  const list = isBounded
    ? code.local(
        site.name,
        container === "Array" ? `new Array<${itemType}>(${count})` : `new ${container}(${count})`,
      )
    : code.local(container === "Array" ? site.name : "items", "[]", `(${itemType})[]`);
  const previous =
    node.previous &&
    reader.alias(node.previous, code.local("previous", "", `${itemType} | undefined`));
  const mayThrow =
    !(isFixed && count) || (item.kind === "struct" ? mayFail(reader, item) : !isScalar(item));
  const readOne = (index: string): void => {
    const readItem = (): string => read(reader, item, ITEM);
    let value = isNumeric(item.value) ? readItem() : reader.trace(index, readItem);
    if (previous || length.kind === "until" || length.kind === "termValue")
      value = code.named("item", value);
    if (length.kind === "termValue") {
      cursor.settle();
      code.line(`if (${isTerminator(value, item, length.constant)}) break;`);
    }
    code.line(isBounded ? `${list}[${index}] = ${value};` : `${list}.push(${value});`);
    if (previous) code.assign(previous, value);
    if (length.kind === "until") reader.alias(length.item, value);
  };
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
  count: string | undefined;
  isFixed: boolean;
  mayThrow: boolean;
}

/** The loop over the items of an array, or the rows of columns. */
export function eachRow(
  reader: Reader,
  { item, length, separator, count, isFixed, mayThrow }: Rows,
  { path }: Site,
  body: (index: string) => void,
): void {
  const { code, cursor, state, end } = reader;
  const at = cursor.settle();
  const isText = item.context.text;
  const index = mayThrow ? code.local("i", "0") : code.fresh("i");
  cursor.coveredBits = 0;
  const goesOn = (): string => {
    if (count) return `${index} < ${count}`;
    if (length.kind === "while") return new ExprPrinter(reader, "").condition(length.condition);
    if (length.kind !== "rest") return "";
    return isText ? `skipWhite(${reader.bytes}, ${at}, ${end}) < ${end}` : `${at} < ${end}`;
  };
  reader.within(mayThrow ? path : "", mayThrow ? index : undefined, () => {
    code.block(`for (${mayThrow ? "" : `let ${index} = 0`}; ${goesOn()}; ${index}++)`, () => {
      const start = code.local("itemAt", at);
      if (length.kind === "term") skipTerminator(reader, length.bytes, isText);
      if (separator)
        code.block(`if (${index} > 0)`, () => skipSeparator(reader, separator, isText));
      cursor.coveredBits = isFixed && count ? item.minBits : 0;
      body(index);
      cursor.moveTo(cursor.settle());
      if (!count)
        code.failIf(`${index} >= ${state}.maxItems`, `tooManyItems(${state}, "", ${start})`);
      if (length.kind === "until")
        code.line(
          `if (${new ExprPrinter(reader, "", looksAhead(length.condition) ? at : start).condition(length.condition)}) break;`,
        );
      if (mayBeEmpty(item))
        code.line(
          `if (${at} === ${start}) ${count ? `countEmpty(${state}, 1, "", ${at})` : `throw noProgress(${at})`};`,
        );
    });
  });
  if (length.kind === "rest" && isText) cursor.moveTo(end);
}

function skipTerminator(reader: Reader, bytes: number[], isText: boolean): void {
  const { code, cursor, state, end } = reader;
  const [at, text] = [cursor.name, pattern(bytes)];
  reader.wait(`${isText ? "waitForText" : "waitForPattern"}(r, ${at}, ${text})`);
  const after = isText
    ? code.local("after", `matchText(${state}, ${at}, ${end}, ${text})`)
    : `${at} + ${bytes.length}`;
  code.block(
    `if (${isText ? `${after} >= 0` : `hasBytes(${reader.bytes}, ${at}, ${end}, ${text})`})`,
    () => {
      code.assign(at, after);
      code.line("break;");
    },
  );
  code.failIf(`${at} >= ${end}`, `unterminated("", ${at})`);
}

function skipSeparator(reader: Reader, bytes: number[], isText: boolean): void {
  const { code, cursor, state, end } = reader;
  const [at, text] = [cursor.name, pattern(bytes)];
  if (isText) {
    reader.wait(`waitForText(r, ${at}, ${text})`);
    return cursor.moveTo(`expectText(${state}, ${at}, ${end}, ${text}, "")`);
  }
  reader.need(bytes.length * 8, "");
  code.failIf(
    `!hasBytes(${reader.bytes}, ${at}, ${end}, ${text})`,
    `wrongConstant(${reader.bytes}, ${at}, ${text})`,
  );
  cursor.moveTo(`${at} + ${bytes.length}`);
}

export function readFor(reader: Reader, node: NodeOf<"for">, site: Site): string {
  const { code, cursor, state } = reader;
  const { item, key, source } = node;
  const { path } = site;
  const count =
    source.kind === "range"
      ? code.named(`${site.name}Count`, new ExprPrinter(reader, path).amount(source.count.expr))
      : "";
  if (count && !/^\d+$/.test(count))
    code.failIf(`${count} > ${state}.maxItems`, `tooManyItems(${state}, ${reader.blame(path)})`);
  const result = key
    ? code.local(site.name, `Object.create(null) as ${typeOf(node.value)}`)
    : code.local(site.name, "[]", `(${typeOf(item.value)})[]`);
  const at = cursor.settle();
  cursor.coveredBits = 0;
  eachItem(reader, node, path, count, (index) => {
    const start = code.local("itemAt", at);
    const name = key && keyOf(reader, key, path);
    if (name) code.line(`freshKey(${name}, ${name} in ${result}, ${reader.blame(path)});`);
    code.block("try", () => {
      const value = reader.using({ table: name ?? '""' }, () =>
        reader.trace(name ? `"." + ${name}` : index, () => read(reader, item, ITEM)),
      );
      code.line(name ? `${result}[${name}] = ${value};` : `${result}.push(${value});`);
      cursor.moveTo(cursor.settle());
      code.then("catch (error)");
      code.line(
        `throw ${name ? `inside(inside(error, keyStep(${name})), ${quote(path)})` : `inside(error, ${quote(path)}, ${index})`};`,
      );
    });
    if (mayBeEmpty(item))
      code.line(`if (${at} === ${start}) countEmpty(${state}, 1, ${reader.blame(path)});`);
  });
  return key ? result : asContainer(node.value, result);
}
