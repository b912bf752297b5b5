import { Local } from "../js.js";
import {
  blocksIn,
  capturedIn,
  mentionsIn,
  replaced,
  type Statement,
  statementsIn,
} from "../statements.js";

/** Turns `const a = x; …; b = a;` into `b = x; …`, where `a` is then done with and `b` was not in use. */
export function dropCopies(body: Statement[]): void {
  const captured = capturedIn(body);
  // Outer blocks first, so that a chain of copies ends up under the outermost name.
  for (const block of blocksIn(body)) {
    const isCopy = (statement: Statement): boolean =>
      statement.kind === "assign" && statement.value instanceof Local;
    if (!block.some(isCopy)) continue;
    const mentions = block.map((statement) => mentionsIn([statement]));
    for (let last = block.length - 1; last >= 0; last--) {
      const copy = block[last]!;
      if (copy.kind !== "assign" || copy.adds || !(copy.value instanceof Local)) continue;
      const [from, to] = [copy.value, copy.local];
      // What a test has told TypeScript about `from` would hold for `to` as well.
      const isTested = [...from.narrowed].some((path) => !to.narrowed.has(path));
      if (captured.has(from) || to.moves || isTested) continue;
      const first = mentions.findIndex((locals) => locals.has(from));
      const declaration = block[first]!;
      const isApart = mentions.every((locals, index) =>
        index > last ? !locals.has(from) : index < first || index === last || !locals.has(to),
      );
      if (declaration.kind !== "declare" || declaration.local !== from || !isApart) continue;

      for (const statement of statementsIn(block.slice(first + 1, last))) {
        if ("local" in statement && statement.local === from) statement.local = to;
        if (statement.value) statement.value = replaced(statement.value, from, to);
      }
      for (const locals of mentions) if (locals.delete(from)) locals.add(to);
      const { value, type } = declaration;
      if (value) block[first] = { kind: "assign", local: to, value: type ? value.as(type) : value };
      for (const index of value ? [last] : [last, first])
        for (const list of [block, mentions]) list.splice(index, 1);
      if (!value) last--;
    }
  }
}
