import { type Node, type NodeOf, Trait } from "../../layout/plan.js";
import { isUnrolled } from "../../layout/shortcuts.js";
import { constantCount } from "../../layout/sizes.js";
import { typedArrayOf } from "../../model/containers.js";
import type { Expr } from "../../model/model.js";
import type { IntValue } from "../../model/values.js";
import { isLookAhead, partsOf } from "../../model/walk.js";
import { sourceText } from "../../syntax/spelling.js";
import { pattern } from "../code/constants.js";
import { type Js, js, NOTHING, toJs } from "../code/js.js";
import { all, minus, not } from "../code/operators.js";
import { builtin } from "../code/platform.js";
import { swapFor } from "../common/numbers.js";
import { type Blame, boundsOf, constantCode, floatCheck } from "../common/scalars.js";
import {
  asContainer,
  bulkItem,
  bytesOf,
  expectByte,
  isChain,
  isTerminator,
  mayBeEmpty,
} from "../common/shared.js";
import { fieldHints, indexHints, itemSite, type Site } from "../common/sites.js";
import { arrayTypeOf, typeOf } from "../common/type-names.js";
import { rt } from "../module/helpers.js";
import { writeConstant } from "./constants.js";
import { afterItems, beforeItems } from "./lengths.js";
import { UNSETTLED, type Writer, type WriteSite } from "./writer.js";

type ArrayNode = NodeOf<"array">;

/** `source` as the typed array of `item`s, checked. */
function checkedNumbers(item: NodeOf<"int" | "float">, source: Js, blame: Blame): Js {
  const container = typedArrayOf(item)!;
  const make = builtin(container);
  if (item.kind === "int" && item.bits < 64) return rt.asIntegers.call(source, make, blame);
  const check =
    item.kind === "float"
      ? floatCheck(item.bits)
      : rt.bigIntegerIn.call(boundsOf(item.value as IntValue, "bigint"));
  return rt.asNumbers.call(source, make, check, blame);
}

export function writeArray(writer: Writer, node: ArrayNode, source: Js, site: WriteSite): Js {
  const { code, cursor, state } = writer;
  const { item, length } = node;
  const { path, name, wanted } = site;
  const bulk = node.traits & Trait.late ? undefined : bulkItem(node);
  const list = bulk
    ? code.local(fieldHints(name), checkedNumbers(bulk, source, writer.blame(path)))
    : code.local(
        wanted ? `${name}List` : [name, `${name}List`],
        rt.asList.call(source, writer.blame(path)),
      );
  beforeItems(writer, length, list.dot("length"), "items", site);
  const count = node.fixedBits === undefined ? list.dot("length") : toJs(constantCount(length));
  if (isUnrolled(node)) {
    const items = Array.from({ length: count.number! }, (_, index) =>
      writer.write(item, js`${list}[${index}]`, {
        path: `${path}[${index}]`,
        name: `${name === "item" ? "part" : name}${index}`,
        wanted,
      }),
    );
    return wanted ? code.local(fieldHints(name), js`[${items}]`) : NOTHING;
  }
  if (item.fixedBits && !node.separator) writer.needBytes(bytesOf(count, item.fixedBits));
  let result: Js = list;
  if (bulk) {
    writer.noteCopy(list, swapFor(writer, bulk));
    code.do(rt.putNumbers.call(state, cursor.position(), list, swapFor(writer, bulk)));
    cursor.moveBy(bytesOf(count, bulk.bits));
  } else result = writeItems(writer, node, list, site);
  if (length.kind === "rest" && (item.traits & Trait.bits || item.phases !== 1))
    expectByte(writer, 0xff, path, "range");
  afterItems(writer, length);
  return result;
}

/** The loop over a list's items. `body` gets the index. */
export function eachGiven(
  writer: Writer,
  item: Node,
  count: Js,
  isReserved: boolean,
  site: Site,
  body: (index: Js) => void,
): void {
  const { code, cursor } = writer;
  cursor.settle();
  writer.startMemories(item);
  const index = code.local(indexHints(site, item), 0);
  writer.within(site.path, index, () =>
    code.loop(index, false, js`${index} < ${count}`, () => {
      cursor.coveredBits = isReserved ? item.fixedBits! : 0;
      writer.trailing((item.traits & UNSETTLED) !== 0, [site.path, index], () =>
        writer.using({ isRepeating: true }, () => body(index)),
      );
      cursor.rest();
    }),
  );
}

function writeItems(writer: Writer, node: ArrayNode, list: Js, site: WriteSite): Js {
  const { code, cursor, state } = writer;
  const { item, length, separator } = node;
  const { path, name } = site;
  const isText = item.context.text;
  const covered = cursor.coveredBits;
  const inner = itemSite(site, item);
  const items = site.wanted
    ? code.local(fieldHints(name), js`[]`, arrayTypeOf(item.value))
    : undefined;
  const previous =
    node.previous &&
    writer.alias(
      node.previous,
      code.local("previous", undefined, js`${typeOf(item.value)} | undefined`),
    );
  const starts =
    length.kind === "term" ? code.local(`${inner.name}Starts`, js`[]`, js`number[]`) : undefined;
  const wanted = !!(items || previous) || length.kind === "until" || length.kind === "termValue";
  const until = length.kind === "until" ? `until ${sourceText(length.condition.span)}` : undefined;
  if (until)
    code.failIf(
      js`${writer.printer(path).tested(undefined, list.dot("length"), js`number`)} === 0`,
      rt.broken.call(writer.blame(path), until),
    );

  eachGiven(writer, item, list.dot("length"), !!item.fixedBits && !separator, site, (index) => {
    const start = code.local([`${inner.name}At`, "itemAt"], cursor.position());
    if (starts) code.do(js`${starts}.push(${start})`);
    if (separator)
      code.if(js`${index} > 0`, () => (writeConstant(writer, separator, isText), cursor.rest()));
    const isLast = js`(${index} === ${list}.length - 1)`;
    const value = writer.write(item, js`${list}[${index}]`, {
      ...inner,
      wanted,
      isLastItem: isLast,
    });
    if (items) code.do(js`${items}.push(${value})`);
    if (previous) code.assign(previous, value);
    if (
      mayBeEmpty(item) &&
      !isChain(item, length) &&
      length.kind !== "count" &&
      length.kind !== "prefix"
    )
      code.failIf(
        all([js`${cursor.position()} === ${start}`, ...(until ? [not(isLast)] : [])]),
        rt.noProgress.call(start),
      );
    if (length.kind === "termValue")
      code.failIf(isTerminator(value, item, length.constant), rt.earlyTerminator.call("", start));
    if (length.kind === "while") checkWhile(writer, length.condition, item, start);
    if (length.kind !== "until") return;
    writer.alias(length.item, value);
    const last = code.local("isLast", isLast, js`boolean`);
    writer.whenKnown(length.condition, "", (outerPath) =>
      code.failIf(
        js`${last} === ${writer.printer(outerPath, start).negated(length.condition)}`,
        rt.broken.call(outerPath, start, until),
      ),
    );
  });
  if (node.fixedBits !== undefined) cursor.coveredBits = Math.max(0, covered - node.fixedBits);
  if (length.kind === "termValue")
    writer.write(item, constantCode(length.constant, item.value), { path, name: "terminator" });
  if (length.kind === "term") {
    expectByte(writer, item.endPhases, path, "range");
    if (isText) writeConstant(writer, length.bytes, true);
    else
      cursor.moveTo(
        rt.putListTerminator.call(state, starts, cursor.position(), pattern(length.bytes), path),
      );
  }
  return items ? code.named(fieldHints(name), asContainer(node.value, items)) : NOTHING;
}

/** Tries a condition that only uses `next` on the item just written, as the reader will. */
function checkWhile(writer: Writer, condition: Expr, item: Node, start: Js): void {
  const ahead = partsOf(condition).filter(isLookAhead);
  if (
    writer.plan.waits.has(condition) ||
    !ahead.every((part) => part.kind === "next") ||
    item.phases !== 1
  )
    return;
  const isText = item.context.text;
  const longest = Math.max(
    ...ahead.flatMap((part) =>
      part.kind === "next" ? part.patterns.map((bytes) => bytes.length) : [],
    ),
  );
  const stops = writer.using({ written: { start, isText } }, () =>
    writer.printer("", start).negated(condition),
  );
  const isLongEnough =
    isText || item.minBits >= longest * 8
      ? []
      : [js`${minus(writer.cursor.position(), start)} >= ${longest}`];
  writer.code.failIf(
    all([...isLongEnough, stops]),
    rt.broken.call("", start, `while ${sourceText(condition.span)}`),
  );
}
