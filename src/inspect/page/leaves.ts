import { childrenOf, isList } from "../rows.js";
import type { Trace } from "../trace.js";

/** Bytes of a row that has no traced rows inside it. */
export interface Leaf {
  /** The row's own node. */
  node: number;
  /** The field's name, which the items of a list share. None for a constant, padding or `_`. */
  name: string | undefined;
  start: number;
  end: number;
  /** The size of each number, if it is an array of numbers of one size. */
  itemSize?: number;
}

interface Holder {
  after: number;
  own: number;
  name: string;
  value: unknown;
  /** Where reading failed: the values of the children that were read, and how many have been met. */
  finished: unknown[] | undefined;
  met: number;
}

/** Tells `visit` of each leaf, as read. It makes no rows, which is several times as quick. */
export function eachLeaf(trace: Trace, visit: (leaf: Leaf) => void): void {
  const unfinished = new Map(trace.unfinished.map(({ node, values }) => [node, values]));
  const holder = (node: number, own: number, name: string, value: unknown): Holder => ({
    after: trace.after(node),
    own,
    name,
    value,
    finished: unfinished.get(node),
    met: 0,
  });
  const stack = [holder(0, 0, "", trace.value)];
  for (let node = 1; node < trace.size;) {
    while (stack[stack.length - 1]!.after <= node) stack.pop();
    const outer = stack[stack.length - 1]!;
    const label = trace.label(node);
    const mark = markOf(label);
    const key = mark === "=" ? "value" : mark === "." ? (label as string).slice(1) : label;
    const value = outer.finished
      ? outer.finished[outer.met++]
      : (outer.value as Record<string | number, unknown> | undefined)?.[key];
    const own = mark === "=" ? outer.own : node;
    const name = mark === "" || mark === "=" ? outer.name : (label as string);
    const isUnnamed = mark === "(" || label === "_";
    const after = trace.after(node);
    const inner = after > node + 1 ? trace.label(node + 1) : undefined;
    if (!isUnnamed && inner !== undefined && markOf(inner) !== "[" && inner !== "#") {
      stack.push(holder(node++, own, name, value));
      continue;
    }
    const [start, end] = [trace.start(node), trace.end(node)];
    if (end > start) {
      if (isUnnamed) visit({ node: own, name: undefined, start, end });
      else if (inner === "[]" && isList(value)) {
        const itemSize = (trace.end(node + 1) - trace.start(node + 1)) / value.length;
        visit({ node: own, name, start, end, itemSize });
      } else if (inner !== undefined || typeof value !== "object")
        visit({ node: own, name, start, end });
      else
        for (const place of placesOf(trace, value, start, end))
          visit({ node: own, name, ...place });
    }
    node = after;
  }
}

function markOf(label: string | number): string {
  return typeof label === "number" ? "" : label[0]!;
}

/** The items of `unread` have places of their own, and an empty list or struct holds nothing. */
function placesOf(
  trace: Trace,
  value: unknown,
  start: number,
  end: number,
): { start: number; end: number }[] {
  if (ArrayBuffer.isView(value) || value === null) return [{ start, end }];
  const items = childrenOf(trace, { label: "", value });
  if (items.count > 0 && items.at(0).start === undefined) return [{ start, end }];
  return Array.from({ length: items.count }, (_, index) => {
    const item = items.at(index);
    return { start: item.start!, end: item.end! };
  });
}
