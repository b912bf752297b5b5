import type { Trace } from "../trace.js";
import { eachLeaf } from "./leaves.js";
import { Spans } from "./spans.js";

/** How many colours page.css has for fields. They count from 1. */
const TINTS = 6;
const UNNAMED = TINTS + 1;
/** For a bit field in a byte that another has coloured. */
const SHARED = TINTS + 2;

export type ByteRange = [start: number, end: number];

/** Bytes in a row that belong to one field, or to none. */
export interface Run {
  range: ByteRange;
  /** The node of the row that holds them. */
  node: number | undefined;
}

/** Which field holds each byte, and in which colour. */
export class ByteMap {
  /** How many bytes no field holds. */
  readonly vacant: number;
  private readonly spans: Spans;
  private readonly tints: Uint8Array;
  private readonly itemSizes: Uint8Array;

  constructor(private readonly trace: Trace) {
    const tints = (this.tints = new Uint8Array(trace.size));
    this.itemSizes = new Uint8Array(trace.size);
    const spans = (this.spans = this.collect().flattened());
    this.vacant = trace.input.length;
    for (let index = 0, before = 0; index < spans.count; index++) {
      const node = spans.owner(index);
      this.vacant -= spans.end(index) - spans.start(index);
      if (node !== before && tints[node] === tints[before] && tints[node] !== UNNAMED)
        tints[node] = ((tints[node]! + TINTS / 2 - 1) % TINTS) + 1;
      before = node;
    }
  }

  /** A name has one colour all through the file, unless its neighbour has that too. */
  private collect(): Spans {
    const { tints, itemSizes } = this;
    const spans = new Spans();
    const byName = new Map<string | undefined, number>([[undefined, UNNAMED]]);
    eachLeaf(this.trace, ({ node, name, start, end, itemSize = 0 }) => {
      let tint = byName.get(name);
      if (tint === undefined) byName.set(name, (tint = ((byName.size - 1) % TINTS) + 1));
      tints[node] = tint;
      if (itemSize % 1 === 0 && itemSize < 256) itemSizes[node] = itemSize;
      let first = Math.floor(start);
      // A byte that bit fields share goes to the first that has a name.
      const last = spans.count - 1;
      if (first < start && last >= 0 && spans.end(last) === first + 1) {
        if (tints[spans.owner(last)] === UNNAMED && name !== undefined) spans.shorten();
        else first++;
      }
      if (first >= end) tints[node] = SHARED;
      spans.add(first, Math.ceil(end), node);
    });
    return spans;
  }

  runAt(offset: number): Run {
    const { spans } = this;
    const index = spans.firstAfter(offset);
    const next = index < spans.count ? spans.start(index) : this.trace.input.length;
    return index < spans.count && next <= offset
      ? { range: [next, spans.end(index)], node: spans.owner(index) }
      : { range: [index > 0 ? spans.end(index - 1) : 0, next], node: undefined };
  }

  /** Where the next bytes that no field holds start: after `offset`, or else from the top. */
  nextVacant(offset: number): number | undefined {
    const { spans } = this;
    const from = (at: number): number | undefined => {
      for (let index = spans.firstAfter(at); index < spans.count && spans.start(index) <= at;)
        at = spans.end(index++);
      return at < this.trace.input.length ? at : undefined;
    };
    return from(this.runAt(offset).range[1]) ?? from(0);
  }

  /** The class that colours the bytes of a node. Empty if it has none of its own. */
  classOf(node: number | undefined): string {
    if (node === undefined) return "vacant";
    const tint = this.tints[node]!;
    if (tint === SHARED) {
      const owner = this.runAt(Math.floor(this.trace.start(node))).node;
      return owner === undefined ? "" : this.classOf(owner);
    }
    return tint === 0 ? "" : tint === UNNAMED ? "unnamed" : `tint${tint}`;
  }

  /** Whether a field, or a number of more than a byte in an array, starts at `offset` of `run`. */
  isEdge({ range, node }: Run, offset: number): boolean {
    if (offset === range[0]) return true;
    const size = node === undefined ? 0 : this.itemSizes[node]!;
    if (size < 2) return false;
    let numbers = node! + 1;
    while (this.trace.label(numbers) !== "[]") numbers++;
    const place = offset - this.trace.start(numbers);
    return place >= 0 && place % size === 0 && offset <= this.trace.end(numbers);
  }
}
