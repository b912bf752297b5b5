import type { ReadTracer } from "../runtime/tracing.js";

/** What a generated module throws. */
export interface Failure {
  name: string;
  message: string;
  code: string;
  path: string;
  offset: number;
}

export function isFailure(error: unknown): error is Failure {
  return error instanceof Error && error.name === "FormatError";
}

// Each node is five numbers, as a large file has millions of them.
const [START, END, LABEL, NEXT, BOTTOM_FIRST, STRIDE] = [0, 1, 2, 3, 4, 5];

/** Where each member and item of a file lies. Nodes are numbered as they open; 0 is the root. */
export class Trace implements ReadTracer {
  value: unknown;
  failure: Failure | undefined;
  /** The nodes that never closed, each with the values of its children that did. */
  readonly unfinished: { node: number; values: unknown[] }[] = [];
  private cells = new Float64Array(1024 * STRIDE);
  private count = 0;
  private readonly names: string[] = [];
  private readonly nameNumbers = new Map<string, number>();
  private readonly moved = new Set<number>();
  /** How deep inside `#`, whose rows are not kept. */
  private muted = 0;
  /** For each open `try`, how to forget what has been told since. */
  private readonly attempts: (() => void)[] = [];

  /** Runs `read`, which hands the options that it is given to a traced `read…` function. */
  constructor(
    readonly input: Uint8Array,
    read: (options: { tracer: ReadTracer; input: Uint8Array }) => unknown,
  ) {
    this.open("", 0);
    try {
      this.value = read({ tracer: this, input });
      this.close(this.value, input.length);
    } catch (error) {
      if (!isFailure(error)) throw error;
      this.failure = error;
      for (const { node } of this.unfinished) this.cells[node * STRIDE + NEXT] = this.count;
    }
  }

  open(label: string | number, at: number, bottomFirst = false): void {
    if (typeof label === "string" && label[0] === "?") return this.attempt(label);
    if (this.muted > 0) return void this.muted++;
    if (label === "#") this.muted = 1;
    const place = this.count * STRIDE;
    if (place === this.cells.length) {
      const cells = new Float64Array(place * 2);
      cells.set(this.cells);
      this.cells = cells;
    }
    this.cells[place + START] = at;
    this.cells[place + END] = NaN;
    this.cells[place + LABEL] = typeof label === "number" ? label : -this.numberFor(label);
    this.cells[place + BOTTOM_FIRST] = Number(bottomFirst);
    this.unfinished.push({ node: this.count++, values: [] });
  }

  close(value: unknown, at: number): void {
    if (this.muted > 0 && --this.muted > 0) return;
    const { node } = this.unfinished.pop()!;
    if (!this.moved.delete(node)) this.cells[node * STRIDE + END] = at;
    this.cells[node * STRIDE + NEXT] = this.count;
    this.unfinished.at(-1)?.values.push(value);
  }

  move(start: number, end: number): void {
    if (this.muted > 0) return;
    const { node } = this.unfinished.at(-1)!;
    this.cells.set([start, end], node * STRIDE);
    this.moved.add(node);
  }

  private attempt(marker: string): void {
    if (marker !== "?try") {
      const forget = this.attempts.pop()!;
      return marker === "?fails" ? forget() : undefined;
    }
    const { count, muted, unfinished } = this;
    const [depth, { values }] = [unfinished.length, unfinished.at(-1)!];
    const closed = values.length;
    this.attempts.push(() => {
      for (const { node } of unfinished.splice(depth)) this.moved.delete(node);
      values.length = closed;
      Object.assign(this, { count, muted });
    });
  }

  private numberFor(name: string): number {
    let number = this.nameNumbers.get(name);
    if (number === undefined) this.nameNumbers.set(name, (number = this.names.push(name)));
    return number;
  }

  get size(): number {
    return this.count;
  }

  start(node: number): number {
    return this.cells[node * STRIDE + START]!;
  }

  /** NaN for a node that never closed. */
  end(node: number): number {
    return this.cells[node * STRIDE + END]!;
  }

  label(node: number): string | number {
    const number = this.cells[node * STRIDE + LABEL]!;
    return number < 0 ? this.names[-number - 1]! : number;
  }

  isBottomFirst(node: number): boolean {
    return this.cells[node * STRIDE + BOTTOM_FIRST] === 1;
  }

  /** The first node that is not inside `node`. */
  after(node: number): number {
    return this.cells[node * STRIDE + NEXT]!;
  }

  children(node: number): number[] {
    const children: number[] = [];
    for (let child = node + 1; child < this.after(node); child = this.after(child))
      children.push(child);
    return children;
  }
}
