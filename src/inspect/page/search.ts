import { parsePath, type Step } from "../paths.js";
import { type Children, childrenOf, isNumbers, type Row } from "../rows.js";
import type { Trace } from "../trace.js";
import { isShown } from "./outline.js";

/** A row, by its index among its parent's children at each level below the root. */
export type Place = number[];

/** Work in small steps, between which the page can answer. */
export type Work<T> = Generator<void, T>;

const ROWS_IN_A_STEP = 500;

interface Level {
  children: Children;
  index: number;
  label: Step;
  /** Among numbers, which have no names, only the index that is asked for is looked at. */
  isNumbers: boolean;
}

/** A negative index counts from the end. */
function resolved(step: Step | undefined, { count }: Children): Step | undefined {
  return typeof step === "number" && step < 0 ? count + step : step;
}

function isAt(level: Level | undefined, step: Step | undefined): boolean {
  if (!level) return false;
  const { label, children } = level;
  return (typeof label === "string" ? label.toLowerCase() : label) === resolved(step, children);
}

function compare(one: Level[], other: Place): number {
  for (let depth = 0; depth < one.length && depth < other.length; depth++)
    if (one[depth]!.index !== other[depth]) return one[depth]!.index - other[depth]!;
  return one.length - other.length;
}

/**
 * Finds rows, open or not, by a part of their name or their kind, in any case. A path such as
 * `header.len` or `chunks[2].type` names what they lie in, and quotes ask for the whole name.
 */
export class Search {
  private readonly text: string;
  private readonly isWhole: boolean;
  private readonly steps: Step[];
  private readonly verdicts = new Map<string, { alone: boolean; asLast: boolean }>();

  constructor(
    private readonly trace: Trace,
    private readonly root: Row,
    query: string,
  ) {
    const quoted = /^"([^"]+)"?$/.exec(query);
    this.isWhole = quoted !== null && query.endsWith('"');
    this.text = (quoted?.[1] ?? query).toLowerCase();
    // A path is often half typed.
    this.steps = parsePath(this.text.replace(/[.[]$/, "").replace(/\[\d+$/, "$&]")) ?? [];
  }

  /** The nearest match after `from`, or before it, going round at the end. `from` itself comes last. */
  *next(from: Place, direction: 1 | -1): Work<Place | undefined> {
    if (direction === 1) return (yield* this.walk(from, 1)) ?? (yield* this.walk([], 1));
    return (yield* this.walk(from, -1)) ?? (yield* this.walk([], -1));
  }

  /** The match at `from`, or else the next. */
  *first(from: Place): Work<Place | undefined> {
    const levels = this.levelsTo(from);
    const last = levels.at(-1);
    if (last && this.matches(levels, last.children.at(last.index))) return from;
    return yield* this.next(from, 1);
  }

  /** How many matches there are, and how many of them are not after `place`. */
  *count(place: Place): Work<{ rank: number; total: number }> {
    let [rank, total] = [0, 0];
    yield* this.walk([], 1, (levels) => {
      if (rank === total++ && compare(levels, place) <= 0) rank++;
      return false;
    });
    return { rank, total };
  }

  private levelOf(row: Row): Level {
    const children = childrenOf(this.trace, row);
    return { children, index: -1, label: "", isNumbers: isNumbers(row) };
  }

  private levelsTo(place: Place): Level[] {
    let row = this.root;
    return place.map((index) => {
      const level = this.levelOf(row);
      row = level.children.at(index);
      return Object.assign(level, { index, label: row.label });
    });
  }

  /** Moves to the next child of a level that is worth a look, and gives it. */
  private move(level: Level, direction: 1 | -1): Row | undefined {
    const { children, index, isNumbers } = level;
    const wanted = isNumbers ? resolved(this.steps.at(-1), children) : index + direction;
    if (typeof wanted !== "number" || (wanted - index) * direction <= 0) return undefined;
    if (wanted < 0 || wanted >= children.count) return undefined;
    const row = children.at(wanted);
    level.index = wanted;
    level.label = row.label;
    return row;
  }

  /** Goes through the rows in the order of the tree, up to the first match that `accept` takes. */
  private *walk(
    from: Place,
    direction: 1 | -1,
    accept = (_levels: Level[]): boolean => true,
  ): Work<Place | undefined> {
    const levels = this.levelsTo(from);
    const current = (): Row => {
      const level = levels.at(-1);
      return level ? level.children.at(level.index) : this.root;
    };
    const enter = (row: Row): boolean => {
      const hasNodes = row.node !== undefined && this.trace.after(row.node) > row.node + 1;
      if (!hasNodes && (typeof row.value !== "object" || row.unnamed)) return false;
      const level = this.levelOf(row);
      if (direction === -1) level.index = level.children.count;
      levels.push(level);
      return true;
    };
    if (direction === 1 || from.length === 0) enter(current());
    for (let rows = 1; levels.length > 0; rows++) {
      if (rows % ROWS_IN_A_STEP === 0) yield;
      let row = this.move(levels.at(-1)!, direction);
      // Going back, a row comes after all that is inside it.
      if (!row) {
        levels.pop();
        if (direction === 1 || levels.length === 0) continue;
        row = current();
      } else if (direction === -1 && enter(row)) continue;
      if (this.matches(levels, row) && accept(levels)) return levels.map(({ index }) => index);
      if (direction === 1) enter(row);
    }
    return undefined;
  }

  private matches(levels: Level[], row: Row): boolean {
    const { label, kind } = row;
    if (!isShown(row)) return false;
    if (kind !== undefined && kind.split(" ").some((name) => this.judge(name).alone)) return true;
    if (typeof label === "number")
      return isAt(levels.at(-1), this.steps.at(-1)) && this.liesInPath(levels);
    const { alone, asLast } = this.judge(label);
    return alone || (asLast && this.liesInPath(levels));
  }

  /** Whether a name fits all of the query, and whether it fits the last step of it. */
  private judge(name: string): { alone: boolean; asLast: boolean } {
    let verdict = this.verdicts.get(name);
    if (!verdict) {
      const lower = name.toLowerCase();
      const fits = (part: Step | undefined): boolean =>
        typeof part === "string" && (this.isWhole ? lower === part : lower.includes(part));
      verdict = { alone: fits(this.text), asLast: fits(this.steps.at(-1)) };
      // Names that come from the data may all differ.
      if (this.verdicts.size < 10_000) this.verdicts.set(name, verdict);
    }
    return verdict;
  }

  /** Whether the steps before the last are the rows around. An index may be left out. */
  private liesInPath(levels: Level[]): boolean {
    let depth = levels.length - 2;
    for (let index = this.steps.length - 2; index >= 0; index--, depth--) {
      const step = this.steps[index]!;
      while (typeof step === "string" && typeof levels[depth]?.label === "number") depth--;
      if (isAt(levels[depth], step)) continue;
      // The content of a union has no row of its own.
      if (step !== "value") return false;
      depth++;
    }
    return true;
  }
}
