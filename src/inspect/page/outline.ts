import { type Children, childrenOf, type Row } from "../rows.js";
import type { Trace } from "../trace.js";
import { preview } from "./preview.js";

const GROUP = 100;
/** More than a struct has: these are keys that come from the data. */
const MOST_FIELDS = 1000;

export function isShown(row: Row): boolean {
  return !row.unnamed || row.start !== row.end;
}

/** A line of the tree: a row, or a group of the items of a long list. */
export class Branch {
  isOpen = false;
  readonly depth: number;
  private knownItems: Children | undefined;
  private knownPreview: string | undefined;
  private knownBranches: Branch[] | undefined;

  constructor(
    private readonly trace: Trace,
    readonly row: Row,
    readonly parent?: Branch,
    /** Its index among the children of the row around it; for a group, that of its first item. */
    readonly index = 0,
    /** For a group: the list, and which of its items. */
    readonly slice?: { items: Children; from: number; to: number },
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
  }

  private get items(): Children {
    return (this.knownItems ??= this.slice?.items ?? childrenOf(this.trace, this.row));
  }

  get hasBranches(): boolean {
    return this.items.count > 0;
  }

  /** What to show in place of its branches while it is closed. */
  get preview(): string {
    return (this.knownPreview ??= this.slice ? "" : preview(this.trace, this.row, this.items));
  }

  get branches(): Branch[] {
    return (this.knownBranches ??= this.makeBranches());
  }

  private makeBranches(): Branch[] {
    const { items, trace } = this;
    const { from = 0, to = items.count } = this.slice ?? {};
    let size = 1;
    const isGrouped = items.isList || items.count > MOST_FIELDS;
    while (isGrouped && (to - from) / size > GROUP) size *= GROUP;
    const branches = Array.from({ length: Math.ceil((to - from) / size) }, (_, index) => {
      const first = from + index * size;
      if (size === 1) return new Branch(trace, items.at(first), this, first);
      const end = Math.min(to, first + size);
      const last = items.at(end - 1);
      const row = {
        label: `[${first} … ${end - 1}]`,
        value: undefined,
        start: items.at(first).start,
        end: last.end,
        failed: last.failed,
      };
      return new Branch(trace, row, this, first, { items, from: first, to: end });
    });
    return branches.filter(({ row }) => isShown(row));
  }

  /** The lines that show: this one, and what is open under it. */
  visible(lines: Branch[] = []): Branch[] {
    lines.push(this);
    if (this.isOpen) for (const branch of this.branches) branch.visible(lines);
    return lines;
  }

  /** The innermost branch that holds the byte at `offset`, whose node is `owner` if a field has it. */
  find(offset: number, owner?: number): Branch {
    const { trace } = this;
    const holds = (start: number | undefined, end: number | undefined): boolean =>
      start !== undefined && offset + 1 > start && !(offset >= (end ?? NaN)) && start !== end;
    let target = owner ?? 0;
    for (let node = 1; owner === undefined && node < trace.after(target); node++) {
      // A node with nothing inside, around a byte that no field has, is not what holds it.
      const isHolder = trace.after(node) > node + 1 || Number.isNaN(trace.end(node));
      if (isHolder && holds(trace.start(node), trace.end(node))) target = node;
    }
    const leadsThere = ({ slice, row }: Branch): boolean => {
      const [first, last] = slice
        ? [slice.items.at(slice.from), slice.items.at(slice.to - 1)]
        : [row, row];
      return first.own === undefined
        ? holds(row.start, row.end)
        : first.own <= target && target < trace.after(last.own!);
    };
    let found = this.branches.find(leadsThere);
    for (let inner = found; inner; inner = inner.branches.find(leadsThere)) found = inner;
    return found ?? this;
  }

  /** The branch of the child with this index, through any groups. */
  child(index: number): Branch | undefined {
    const found = this.branches.findLast((branch) => branch.index <= index);
    return found?.slice ? found.child(index) : found;
  }

  /** The branch that these labels lead to, or the last one on the way that there is. */
  follow([step, ...rest]: (string | number)[]): Branch {
    if (step === undefined) return this;
    const { items } = this;
    let index = typeof step === "number" && items.isList ? step : 0;
    while (index < items.count && items.at(index).label !== step) index++;
    return (index < items.count ? this.child(index)?.follow(rest) : undefined) ?? this;
  }

  /** The indices that lead here from the root. A group stands for its first item. */
  get place(): number[] {
    const outer = this.parent?.place;
    return outer ? [...(this.parent!.slice ? outer.slice(0, -1) : outer), this.index] : [];
  }

  get steps(): (string | number)[] {
    return this.parent ? [...this.parent.steps, ...(this.slice ? [] : [this.row.label])] : [];
  }
}
