// Expressions are compiled for plain data. Of an opened file they get stand-ins, which read no more
// than is looked at.

/** A list that is read on demand. */
export interface Listed<S> {
  count(): number;
  item(index: number): unknown;
  /** `to` is at most the count. */
  range(from: number, to: number): S;
}

/** Asks a stand-in for the function that gives what it stands for. */
export const BEHIND = /* @__PURE__ */ Symbol();

export function listView<S extends object>(list: Listed<S>, whole?: () => S): S {
  let all: S | undefined;
  const read = (): S => (all ??= whole ? whole() : list.range(0, list.count()));
  const within = (index: number): number => Math.min(index, list.count());
  const methods: Record<string | symbol, unknown> = {
    [BEHIND]: read,
    subarray: (from = 0, to = Infinity) => list.range(within(from), within(to)),
    indexOf(item: unknown, from = 0) {
      for (const count = list.count(); from < count; from++)
        if (list.item(from) === item) return from;
      return -1;
    },
  };
  // An empty slice as the target, so that it passes for that kind of array.
  return new Proxy(list.range(0, 0), {
    get(_, key) {
      if (key === "length") return list.count();
      const index = typeof key === "string" ? Number(key) : NaN;
      if (index === index) return index >= 0 && index < list.count() ? list.item(index) : undefined;
      const found = methods[key] ?? (read() as Record<string | symbol, unknown>)[key];
      return typeof found === "function" && !(key in methods) ? found.bind(all) : found;
    },
  });
}
