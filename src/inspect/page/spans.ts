const [START, END, OWNER, STRIDE] = [0, 1, 2, 3];

/** Ranges of bytes, each with a number for its owner. A large file has millions. */
export class Spans {
  count = 0;
  private cells = new Uint32Array(1024 * STRIDE);

  start(index: number): number {
    return this.cells[index * STRIDE + START]!;
  }

  end(index: number): number {
    return this.cells[index * STRIDE + END]!;
  }

  owner(index: number): number {
    return this.cells[index * STRIDE + OWNER]!;
  }

  add(start: number, end: number, owner: number): void {
    if (end <= start) return;
    const place = this.count++ * STRIDE;
    if (place === this.cells.length) {
      const cells = new Uint32Array(place * 2);
      cells.set(this.cells);
      this.cells = cells;
    }
    this.cells[place + START] = start;
    this.cells[place + END] = end;
    this.cells[place + OWNER] = owner;
  }

  /** Takes the last byte from the last range. */
  shorten(): void {
    const last = --this.count;
    this.add(this.start(last), this.end(last) - 1, this.owner(last));
  }

  /** The same bytes in order, and each once. A range inside another wins, as does the first of twins. */
  flattened(): Spans {
    let next = 1;
    while (next < this.count && this.start(next) >= this.end(next - 1)) next++;
    if (next >= this.count) return this;

    const order = new Uint32Array(this.count)
      .map((_, index) => index)
      .sort((a, b) => this.start(a) - this.start(b) || this.end(b) - this.end(a) || b - a);
    const flat = new Spans();
    const open: number[] = [];
    let at = 0;
    const advance = (to: number): void => {
      while (open.length > 0 && at < to) {
        const top = open.at(-1)!;
        const end = Math.min(to, this.end(top));
        flat.add(at, end, this.owner(top));
        at = Math.max(at, end);
        if (this.end(top) <= to) open.pop();
      }
      at = to;
    };
    for (const index of order) {
      advance(this.start(index));
      open.push(index);
    }
    advance(Infinity);
    return flat;
  }

  /** Among flattened ranges, the first that ends after `offset`, or else `count`. */
  firstAfter(offset: number): number {
    let [low, high] = [0, this.count];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.end(middle) <= offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
