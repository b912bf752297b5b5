import { type OpenState, reported } from "./opening.js";
import { stateOn } from "./parts.js";
import type { ReadState } from "./reader.js";
import type { Items, ItemsPlan, Walk } from "./walk.js";

/**
 * Goes through items that need only their own bytes. Most are read straight from the block at hand,
 * by so little code that the engine inlines it. The rest, and any that fails, take the careful way.
 */
export class ItemIterator implements Iterator<unknown> {
  private readonly items: Items<unknown, unknown>;
  private readonly decode: NonNullable<ItemsPlan<unknown, unknown>["decode"]>;
  private readonly path: string;
  private readonly r: OpenState;
  private readonly walk: Walk<unknown>;
  private part: ReadState;
  /** Where `part` starts in the file, and the rest in its own positions: the next item, and its end. */
  private shift = 0;
  private at = 0;
  private end = 0;
  /** An item is read the quick way if it starts before this, and has a lower index than that. */
  private before = 0;
  private most = 0;

  constructor(items: Items<unknown, unknown>, path: string) {
    this.items = items;
    this.decode = items.plan.decode!;
    this.path = path;
    [this.r, this.walk] = items.seeker(0)();
    this.part = this.r;
  }

  next(): IteratorResult<unknown> {
    const { part, walk } = this;
    let value: unknown;
    if (this.at < this.before && walk.index < this.most) {
      try {
        value = this.decode(part, this.at, this.end, walk);
        this.at = part.at;
        walk.index++;
      } catch {
        // It may only have run past the block.
      }
    }
    value ??= this.step();
    return { value, done: value === undefined } as IteratorResult<unknown>;
  }

  private step(): unknown {
    const { items, r, walk } = this;
    const { plan, total, end } = items;
    try {
      if (this.most > 0) walk.at = this.at + this.shift;
      this.most = 0;
      const item = items.step(r, walk);
      if (item === undefined || plan.memories || !(plan.isRest || plan.count !== undefined))
        return item;
      const block = r.pages?.blockAt(Math.floor(walk.at) - 1, 1);
      this.part = block ? stateOn(r, block) : r;
      this.shift = block?.start ?? 0;
      this.at = walk.at - this.shift;
      this.end = Math.min(end, block?.end ?? end) - this.shift;
      // Items of a fixed size check no bounds. The careful way is also what leaves marks.
      const size = typeof plan.size === "number" ? plan.size : 0;
      this.before = Math.min(
        size ? this.end - size + 1 / 8 : this.end,
        items.nextMark() - this.shift,
      );
      this.most = total ?? 2 ** 30;
      return item;
    } catch (error) {
      throw reported(error, this.path);
    }
  }
}
