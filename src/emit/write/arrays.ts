import { type Node, type NodeOf, Trait } from "../../layout/plan.js";
import { isUnrolled } from "../../layout/shortcuts.js";
import { constantCount } from "../../layout/sizes.js";
import type { Expr } from "../../model/model.js";
import { partsOf } from "../../model/walk.js";
import { sourceText } from "../../syntax/spelling.js";
import { eachItem, keyOf } from "../cells.js";
import { constantCode, ExprPrinter } from "../expressions.js";
import { pattern, quote } from "../literals.js";
import { kindName } from "../numbers.js";
import {
  asContainer,
  bulkItem,
  bytesOf,
  containerOf,
  expectByte,
  isTerminator,
  mayBeEmpty,
} from "../shared.js";
import { typeOf } from "../type-names.js";
import { UNSETTLED } from "./frames.js";
import { afterItems, beforeItems, settleCount } from "./lengths.js";
import { write } from "./types.js";
import type { Writer, WriteSite } from "./writer.js";

type ArrayNode = NodeOf<"array">;

export function writeArray(
  writer: Writer,
  node: ArrayNode,
  source: string,
  site: WriteSite,
): string {
  const { code, cursor, state } = writer;
  const { item, length, value } = node;
  const { path, name, wanted } = site;
  const bulk = bulkItem(node);
  const container = containerOf(value);
  const list = code.local(
    bulk ? name : `${name}List`,
    bulk
      ? `asNumbers<${container}>(${source}, ${container}, ${kindName(bulk)}, ${writer.blame(path)})`
      : `asList(${source}, ${writer.blame(path)})`,
  );
  beforeItems(writer, length, `${list}.length`, "items", site);
  const count = node.fixedBits === undefined ? `${list}.length` : String(constantCount(length));
  if (isUnrolled(node)) {
    const items = Array.from({ length: Number(count) }, (_, index) =>
      write(writer, item, `${list}[${index}]`, { path: `${path}[${index}]`, name: "item", wanted }),
    );
    return wanted ? code.local(name, `[${items.join(", ")}]`) : "";
  }
  if (item.fixedBits && !node.separator) writer.needBytes(bytesOf(count, item.fixedBits));
  let result = list;
  if (bulk) {
    code.line(
      `putNumbers(${state}, ${cursor.position()}, ${list}, ${writer.isLittle(bulk.context, bulk.order)});`,
    );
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
  count: string,
  isReserved: boolean,
  path: string,
  body: (index: string) => void,
): void {
  const { code, cursor } = writer;
  cursor.settle();
  const index = code.local("i", "0");
  writer.within(path, index, () =>
    code.block(`for (; ${index} < ${count}; ${index}++)`, () => {
      cursor.coveredBits = isReserved ? item.fixedBits! : 0;
      writer.trailing(
        (item.traits & UNSETTLED) !== 0,
        `${quote(`${path}[`)} + ${index} + "]"`,
        () => writer.using({ isRepeating: true }, () => body(index)),
      );
      cursor.moveTo(cursor.settle());
    }),
  );
}

function writeItems(writer: Writer, node: ArrayNode, list: string, site: WriteSite): string {
  const { code, cursor, state } = writer;
  const { item, length, separator } = node;
  const { path } = site;
  const covered = cursor.coveredBits;
  const itemType = typeOf(item.value);
  const items = site.wanted ? code.local(site.name, "[]", `(${itemType})[]`) : "";
  const previous =
    node.previous &&
    writer.alias(node.previous, code.local("previous", "", `${itemType} | undefined`));
  const starts = length.kind === "term" ? code.local("starts", "[]", "number[]") : "";
  const wanted = !!(items || previous) || length.kind === "until" || length.kind === "termValue";
  if (length.kind === "until")
    code.failIf(
      `${list}.length === 0`,
      `broken(${writer.blame(path)}, ${quote(`until ${sourceText(length.condition.span)}`)})`,
    );

  eachGiven(writer, item, `${list}.length`, !!item.fixedBits && !separator, path, (index) => {
    const start = code.local("itemAt", cursor.name);
    if (starts) code.line(`${starts}.push(${start});`);
    if (separator)
      code.block(`if (${index} > 0)`, () => putConstant(writer, separator, item.context.text));
    const value = write(writer, item, `${list}[${index}]`, { path: "", name: "item", wanted });
    if (items) code.line(`${items}.push(${value});`);
    if (previous) code.assign(previous, value);
    const isLast = `${index} === ${list}.length - 1`;
    if (mayBeEmpty(item) && length.kind !== "count" && length.kind !== "prefix") {
      code.failIf(
        `${cursor.position()} === ${start}${length.kind === "until" ? ` && !(${isLast})` : ""}`,
        `noProgress(${start})`,
      );
    }
    if (length.kind === "termValue")
      code.failIf(isTerminator(value, item, length.constant), `earlyTerminator("", ${start})`);
    if (length.kind === "while") checkWhile(writer, length.condition, item, start);
    if (length.kind === "until") {
      writer.alias(length.item, value);
      const last = code.local("isLast", isLast, "boolean");
      writer.whenKnown(length.condition, "", (outerPath) => {
        const goesOn = new ExprPrinter(writer, outerPath, start).negated(length.condition);
        code.failIf(
          `${last} === ${goesOn}`,
          `broken(${writer.blame(outerPath, start)}, ${quote(`until ${sourceText(length.condition.span)}`)})`,
        );
      });
    }
  });
  if (node.fixedBits !== undefined) cursor.coveredBits = Math.max(0, covered - node.fixedBits);
  if (length.kind === "termValue")
    write(writer, item, constantCode(length.constant, item.value), { path, name: "terminator" });
  if (length.kind === "term") {
    expectByte(writer, item.endPhases, path, "range");
    if (item.context.text) putConstant(writer, length.bytes, true);
    else
      cursor.moveTo(
        `putListTerminator(${state}, ${starts}, ${cursor.position()}, ${pattern(length.bytes)}, ${quote(path)})`,
      );
  }
  return items && code.named(site.name, asContainer(node.value, items));
}

function putConstant(writer: Writer, bytes: number[], isText: boolean): void {
  const { code, cursor, state } = writer;
  if (isText) return cursor.moveTo(`putText(${state}, ${cursor.position()}, ${pattern(bytes)})`);
  writer.need(bytes.length * 8);
  code.line(`putPattern(${writer.bytes}, ${cursor.position()}, ${pattern(bytes)});`);
  cursor.moveTo(cursor.position(bytes.length * 8));
}

/** Tries a condition that only uses `next` on the item just written, as the reader will. */
function checkWhile(writer: Writer, condition: Expr, item: Node, start: string): void {
  const ahead = partsOf(condition).filter((part) =>
    ["next", "remaining", "peek", "last"].includes(part.kind),
  );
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
    new ExprPrinter(writer, "", start).negated(condition),
  );
  const isLongEnough =
    isText || item.minBits >= longest * 8
      ? ""
      : `${writer.cursor.position()} - ${start} >= ${longest} && `;
  writer.code.failIf(
    `${isLongEnough}${stops}`,
    `broken("", ${start}, ${quote(`while ${sourceText(condition.span)}`)})`,
  );
}

/** The number of items given for a `for` over a range, which the range has to agree with. */
export function rangeCount(
  writer: Writer,
  { source, key }: NodeOf<"for">,
  given: string,
  path: string,
): string {
  if (source.kind === "list") return "";
  const count = writer.code.local(
    "count",
    key ? `Object.keys(${given}).length` : `${given}.length`,
  );
  settleCount(writer, source.count, count, "items", path);
  return count;
}

/** The caller's array, or for a keyed `for` their record. */
export function givenItems(
  writer: Writer,
  { key, source }: NodeOf<"for">,
  value: string,
  { name, path }: WriteSite,
): string {
  const blame = writer.blame(path);
  const given = writer.code.local(
    `${name}Given`,
    key ? `asObject<object>(${value}, ${blame})` : `asList(${value}, ${blame})`,
  );
  if (!key && source.kind === "list") {
    const expected = writer.code.local(
      "expected",
      `${new ExprPrinter(writer, path).print(source.list)}.length`,
    );
    writer.code.failIf(
      `${given}.length !== ${expected}`,
      `wrongLength(${blame}, ${given}.length, ${expected}, "items")`,
    );
  }
  return given;
}

export function writeFor(
  writer: Writer,
  node: NodeOf<"for">,
  source: string,
  site: WriteSite,
): string {
  const { code, cursor } = writer;
  const { item, key } = node;
  const { path, name, wanted } = site;
  const given = givenItems(writer, node, source, site);
  const count = rangeCount(writer, node, given, path);
  const result = !wanted
    ? ""
    : key
      ? code.local(name, `Object.create(null) as ${typeOf(node.value)}`)
      : code.local(name, "[]", `(${typeOf(item.value)})[]`);
  const keys = code.local("keys", "new Set<string>()");
  cursor.moveTo(cursor.settle());
  eachItem(writer, node, path, count, (index) => {
    const label = key && keyOf(writer, key, path);
    if (label)
      code.line(`${keys}.add(freshKey(${label}, ${keys}.has(${label}), ${writer.blame(path)}));`);
    const step = label ? `keyStep(${label})` : `"[" + ${index} + "]"`;
    const isUnsettled = (item.traits & UNSETTLED) !== 0;
    code.block("try", () => {
      writer.trailing(isUnsettled, quote(path), () =>
        writer.trailing(isUnsettled, step, () => {
          const content = code.local(
            "content",
            label ? `ownField(${given}, ${label})` : `${given}[${index}]`,
          );
          const value = writer.using({ isRepeating: true }, () =>
            write(writer, item, content, { path: "", name: "item", wanted }),
          );
          if (result)
            code.line(label ? `${result}[${label}] = ${value};` : `${result}.push(${value});`);
        }),
      );
      cursor.moveTo(cursor.settle());
      code.then("catch (error)");
      code.line(`throw inside(inside(error, ${step}), ${quote(path)});`);
    });
  });
  if (key) code.line(`expectOnly(${given}, ${keys}, ${writer.blame(path)});`);
  return key || !result ? result : code.named(name, asContainer(node.value, result));
}
