import type { NodeOf } from "../../layout/plan.js";
import { type Js, js, NOTHING } from "../code/js.js";
import { addKey, addResult, eachItem, emptyResult, keyOf, keySet } from "../common/loops.js";
import { asContainer } from "../common/shared.js";
import { fieldHints, itemPath, itemSite, type Site } from "../common/sites.js";
import { rt } from "../module/helpers.js";
import { settleCount } from "./lengths.js";
import { UNSETTLED, type Writer, type WriteSite } from "./writer.js";

type For = NodeOf<"for">;

/** The number of items given for a `for` over a range, which the range has to agree with. */
export function rangeCount(
  writer: Writer,
  { source, key }: For,
  given: Js,
  { path, name }: Site,
): Js | undefined {
  if (source.kind === "list") return undefined;
  const count = writer.code.local(
    `${name}Count`,
    key ? js`Object.keys(${given}).length` : given.dot("length"),
  );
  settleCount(writer, source.count, count, "items", path);
  return count;
}

/** The caller's array, or for a keyed `for` their record. */
export function givenItems(
  writer: Writer,
  { key, source }: For,
  value: Js,
  { name, path }: Site,
): Js {
  const { code } = writer;
  const blame = writer.blame(path);
  const given = code.local(
    [`${name}Given`, `${name}Checked`],
    (key ? rt.asObject.of(js`object`) : rt.asList).call(value, blame),
  );
  if (!key && source.kind === "list") {
    const expected = code.local(
      ["expected", `${name}Expected`],
      writer.printer(path).print(source.list).dot("length"),
    );
    code.failIf(
      js`${given}.length !== ${expected}`,
      rt.wrongLength.call(blame, given.dot("length"), expected, "items"),
    );
  }
  return given;
}

export function writeFor(writer: Writer, node: For, source: Js, site: WriteSite): Js {
  const { code, cursor } = writer;
  const { item, key } = node;
  const { path, name, wanted } = site;
  const given = givenItems(writer, node, source, site);
  const count = rangeCount(writer, node, given, site);
  const result = wanted ? emptyResult(code, node, site) : undefined;
  const keys = keySet(code, node);
  const isUnsettled = (item.traits & UNSETTLED) !== 0;
  cursor.rest();
  writer.startMemories(item);
  eachItem(writer, node, path, count, (index) => {
    const label = keyOf(writer, node, path);
    if (label) addKey(writer, keys, label, path);
    const step = label ? rt.keyStep.call(label) : itemPath("", index);
    const writeItem = (): void => {
      const content = code.local(
        "content",
        label ? rt.ownField.call(given, label) : js`${given}[${index}]`,
      );
      const value = writer.using({ isRepeating: true }, () =>
        writer.write(item, content, { ...itemSite(site, item), wanted }),
      );
      if (result) addResult(code, result, label, value);
    };
    code.catching(
      () => {
        writer.trailing(isUnsettled, path, () => writer.trailing(isUnsettled, step, writeItem));
        cursor.rest();
      },
      (error) => code.throw(rt.inside.call(rt.inside.call(error, step), path)),
    );
  });
  if (key) code.do(rt.expectOnly.call(given, keys, writer.blame(path)));
  return key || !result
    ? (result ?? NOTHING)
    : code.named(fieldHints(name), asContainer(node.value, result));
}
