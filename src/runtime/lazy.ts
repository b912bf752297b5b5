import { type Content, DeferredList, DeferredValue } from "./deferred.js";
import {
  branched,
  forked,
  journaled,
  type OpenState,
  pathTo,
  reachEnd,
  type Tail,
} from "./opening.js";
import { spentOf } from "./reader.js";
import { type AnySeries, measure } from "./series.js";
import { numberRows } from "./table-rows.js";
import { gapsIn } from "./unread.js";

// What the function that skims a struct calls for a lazy member.

export type DeferredClass = new (r: OpenState, path: string, content: Content) => DeferredValue;

/**
 * Passes over a list, and leaves its end in `r.at`. If only walking would tell that, and nothing
 * `needsEnd`, the list counts as taking all of its window.
 */
export function lazyList<V>(
  kind: DeferredClass,
  r: OpenState,
  path: string,
  fresh: AnySeries,
  needsEnd?: boolean,
): V {
  const series = journaled(r, () => fresh);
  measure(series);
  if (r.haste > 0 || (needsEnd && series.stop === undefined)) series.walk(r);
  if (series.stop === undefined && !series.outline.isRest) series.tail ??= { endsFile: false };
  r.tail = series.tail;
  r.at = series.stop ?? series.end;
  return new kind(series.r, path, () => series) as V;
}

/** Gives a value, and leaves its end in `r.at`. `isWhole` is as for `Content`. */
export type Skim<T> = (r: OpenState, at: number, end: number, isWhole: boolean) => T;

/** The reading of what starts at `at`, which is done at once if `r` is in haste or `needsEnd`. */
export function postponed<T>(
  r: OpenState,
  at: number,
  end: number,
  skim: Skim<T>,
  needsEnd?: boolean,
): (isWhole: boolean, changes?: Partial<OpenState>) => T {
  const later = forked(r, at);
  let tail: Tail | undefined;
  if (r.haste > 0 || needsEnd) {
    const state = branched(r);
    state.journal = journaled(r, () => []);
    skim(state, at, end, r.haste > 1);
    Object.assign(spentOf(r), state.spent);
    r.at = state.at;
  } else if (needsEnd === false) [r.tail, r.at] = [(tail = { endsFile: false }), end];
  let journal: unknown[] = [];
  let wasWhole = false;
  return (isWhole, changes) => {
    if (isWhole !== wasWhole) [journal, wasWhole] = [[], isWhole];
    const state = Object.assign(forked(later, at), { journal }, changes);
    const value = skim(state, at, end, isWhole);
    reachEnd(tail, state, state.at, end);
    journal = [];
    return value;
  };
}

export function lazyValue<V>(kind: DeferredClass, r: OpenState, path: string, content: Content): V {
  return new kind(r, path, content) as V;
}

/** One of the members that `group` gives together. */
export function lazyMember<V>(
  kind: DeferredClass,
  r: OpenState,
  path: string,
  group: (isWhole: boolean, changes?: Partial<OpenState>) => object,
  name: string,
  isChecked?: boolean,
): V {
  const content: Content = (isWhole, changes) =>
    (group(isWhole && !!isChecked, changes) as Record<string, unknown>)[name];
  return Object.assign(new kind(r, path, content), { isChecked }) as V;
}

/** The ranges that nothing passed over, each of which is lazy too. */
export function lazyGaps(
  r: OpenState,
  path: string,
  start: number,
  at: number,
  end: number,
): unknown[] {
  return gapsIn(r.covered!, at, end).map(([from, to], index) => {
    const rows = numberRows(r, from, to - from, "bytes", Uint8Array);
    measure(rows);
    return {
      offset: from - start,
      bytes: new DeferredList(rows.r, pathTo(path, "", index), () => rows),
    };
  });
}

/** `unread` where members are lazy. `again` reads its struct once more, this time finding every end. */
export function lazyUnread<V>(
  r: OpenState,
  path: string,
  name: string,
  [start, at, end]: [number, number, number],
  again: (r: OpenState) => unknown,
): V {
  if (r.haste > 0) {
    const gaps = lazyGaps(r, pathTo(path, name), start, at, end);
    return lazyValue(DeferredList, r, path, () => gaps);
  }
  const struct = postponed(r, start, end, again) as Content;
  return lazyValue(
    DeferredList,
    r,
    path,
    () => (struct(false, { haste: 1, spent: undefined }) as Record<string, unknown>)[name],
  );
}
