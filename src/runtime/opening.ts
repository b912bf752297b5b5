import { Fault, formatError, wrongType } from "./errors.js";
import { type AsyncFileSource, Pages, Pending, ShortRead, SourceFailure } from "./pages.js";
import {
  type ByteInput,
  inputBytes,
  type ReadOptions,
  type ReadState,
  spentOf,
  startReading,
  trailing,
} from "./reader.js";
import { listView } from "./stand-ins.js";
import type { ReadTracer } from "./tracing.js";

/** The state of a file that is opened. Without `pages`, all of it is in memory. */
export interface OpenState extends ReadState {
  pages: Pages | undefined;
  /** How much of a lazy member is read at once: nothing, enough to find its end, or all that can fail. */
  haste: 0 | 1 | 2;
  /** What earlier attempts at the same work have made, and how many of those this one has come to. */
  journal: unknown[];
  place: number;
  /** Of the lazy member that has just been passed, if its end is not known. */
  tail: Tail | undefined;
  /** @ifUsed */
  tracer?: ReadTracer | undefined;
}

export interface Tail {
  /** Nothing may be left after it. */
  endsFile: boolean;
  /** The test of that, once it has been read. */
  check?: () => void;
}

/** Stands in for a `DataView` of the whole file. */
export function pagedView(pages: Pages): DataView {
  const view: Record<string, (at: number, little?: boolean) => unknown> = {};
  for (const name of Object.getOwnPropertyNames(DataView.prototype)) {
    const bits = /^get\D+(\d+)$/.exec(name)?.[1];
    if (bits === undefined) continue;
    view[name] = (at, little) => {
      const { start, state } = pages.blockAt(at, Number(bits) / 8);
      return state.view[name as "getInt32"](at - start, little);
    };
  }
  return view as unknown as DataView;
}

/** Stands in for the bytes from `from` to `to`, and reads those that are used. */
export function pagedBytes(pages: Pages, from: number, to: number): Uint8Array {
  return listView<Uint8Array>({
    count: () => to - from,
    item(index) {
      const { start, state } = pages.blockAt(from + index, 1);
      return state.bytes[from + index - start];
    },
    range(first, last) {
      if (last <= first) return new Uint8Array(0);
      const { start, state } = pages.blockAt(from + first, last - first);
      return state.bytes.subarray(from + first - start, from + last - start);
    },
  });
}

export function bytesAhead(r: OpenState, from: number, to: number): Uint8Array {
  return r.pages ? pagedBytes(r.pages, from, to) : r.bytes.subarray(from, to);
}

export function startOpening(
  source: ByteInput | AsyncFileSource,
  given: ReadOptions | undefined,
  mayWait: boolean,
): OpenState {
  const isFile = !ArrayBuffer.isView(source) && !/ArrayBuffer/.test({}.toString.call(source));
  const { read, slice, size: stated } = Object(source) as Record<string, unknown>;
  if (isFile && typeof read !== "function" && !(mayWait && slice && stated !== undefined)) {
    const others = mayWait ? ", a Blob" : "";
    throw wrongType(
      "",
      0,
      `bytes${others} or an object with \`size\` and \`read\` as the source`,
      source,
    );
  }
  const pages = isFile ? new Pages(source as AsyncFileSource, mayWait) : undefined;
  const bytes = pages ? new Uint8Array(0) : inputBytes(source as ByteInput);
  const size = pages ? pages.size : bytes.length;
  // A piece of the file would otherwise go by its own size.
  const options = { ...given, maxPointedBytes: given?.maxPointedBytes ?? 4 * size + 2 ** 20 };
  const state = startReading(bytes, 0, options);
  if (pages) [state.bytes, state.view] = [pagedBytes(pages, 0, size), pagedView(pages)];
  state.end = size;
  const r = forked(Object.assign(state, { pages }), 0);
  if (!pages) return r;
  // What opening reads is kept, and a view of a few bytes would keep its whole block.
  [pages.options, r.options] = [options, { ...options, copy: true }];
  return r;
}

/**
 * A state for other work from `at` on, with what is left of the limits, and no part in a trace.
 * It is spelled out, as the copies that a spread makes are slow to make and to use.
 */
export function forked(r: ReadState & Pick<OpenState, "pages">, at: number): OpenState {
  const { bytes, view, buffer, byteOffset, origin, end, maxItems, depth, pages } = r;
  const options = pages?.options ?? r.options;
  const { empty, pointed, decoded, steps = 0, retried = 0, furthest = 0 } = spentOf(r);
  const spent = { empty, pointed, decoded, since: at, steps, retried, furthest };
  // prettier-ignore
  return {
    bytes, view, buffer, byteOffset, at, origin, end, options, maxItems, depth, spent, pages,
    covered: undefined, haste: 0, journal: [], place: 0, tail: undefined, tracer: undefined,
  };
}

/** The same for a part of the work that `r` is at. */
export function branched(r: OpenState): OpenState {
  const state = forked(r, spentOf(r).since);
  [state.at, state.options, state.haste, state.covered] = [r.at, r.options, r.haste, r.covered];
  return state;
}

/** What `make` gave at this point of an earlier attempt, so that its progress is not lost. */
export function journaled<T>(r: OpenState, make: () => T): T {
  return r.pages?.mayWait ? ((r.journal[r.place++] ??= make()) as T) : make();
}

/** A fault under `path` as the error that it will be. Anything else goes on as it is. */
export function located(error: unknown, path: string): unknown {
  if (!(error instanceof Fault)) return error;
  if (error instanceof ShortRead) error.code = "truncated";
  error.steps.push(path);
  return formatError(error);
}

export function pathTo(outer: string, step: string, index?: number): string {
  const path = outer && step && step[0] !== "[" ? `${outer}.${step}` : outer + step;
  return index === undefined ? path : `${path}[${index}]`;
}

/** What the caller gets for anything that was thrown under `path`. */
export function reported(error: unknown, path: string): unknown {
  if (error instanceof SourceFailure) return error.error;
  const text = "the source gives promises, so only `load` can read from it";
  const known = error instanceof Pending ? new Fault("type", "", 0, text) : error;
  return formatError(located(known, path));
}

/** Refuses bytes after the root, now or once its last member has been read. */
export function expectEnd(r: OpenState, at: number, end: number): void {
  if (r.options.trailing === "ignore") return;
  if (r.tail) {
    r.tail.endsFile = true;
    r.tail.check?.();
  } else if (at < end) throw formatError(trailing(at, end));
}

/** Notes that the lazy member with this `tail` has been read, and ends at `at`. */
export function reachEnd(tail: Tail | undefined, r: OpenState, at: number, end: number): void {
  if (!tail) return;
  tail.check = () => expectEnd(r, at, end);
  if (tail.endsFile) tail.check();
}

export function opened<T>(
  source: ByteInput | AsyncFileSource,
  options: ReadOptions | undefined,
  skim: (r: OpenState) => unknown,
): T {
  try {
    return skim(startOpening(source, options, false)) as T;
  } catch (error) {
    throw reported(error, "");
  }
}

export async function loaded<T>(
  source: ByteInput | AsyncFileSource,
  options: ReadOptions | undefined,
  skim: (r: OpenState) => unknown,
): Promise<T> {
  try {
    const r = startOpening(source, options, true);
    const { journal } = r;
    const work = (): unknown => skim(Object.assign(branched(r), { journal }));
    return (r.pages ? await r.pages.attempt(work) : work()) as T;
  } catch (error) {
    throw reported(error, "");
  }
}
