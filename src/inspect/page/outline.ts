import { type Children, childrenOf, type Row } from "../rows.js";
import type { Trace } from "../trace.js";

const GROUP = 100;

/** A line of the tree: a row, or a group of the items of a long list. */
export class Branch {
  isOpen = false;
  readonly depth: number;
  private knownItems: Children | undefined;
  private knownBranches: Branch[] | undefined;

  constructor(
    private readonly trace: Trace,
    readonly row: Row,
    readonly parent?: Branch,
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

  get branches(): Branch[] {
    return (this.knownBranches ??= this.makeBranches());
  }

  private makeBranches(): Branch[] {
    const { items, trace } = this;
    const { from = 0, to = items.count } = this.slice ?? {};
    let size = 1;
    while (items.isList && (to - from) / size > GROUP) size *= GROUP;
    const branches = Array.from({ length: Math.ceil((to - from) / size) }, (_, index) => {
      const first = from + index * size;
      if (size === 1) return new Branch(trace, items.at(first), this);
      const end = Math.min(to, first + size);
      const last = items.at(end - 1);
      const row = {
        label: `[${first} … ${end - 1}]`,
        value: undefined,
        start: items.at(first).start,
        end: last.end,
        failed: last.failed,
      };
      return new Branch(trace, row, this, { items, from: first, to: end });
    });
    return branches.filter(({ row }) => !row.unnamed || row.start !== row.end);
  }

  /** The lines that show: this one, and what is open under it. */
  visible(lines: Branch[] = []): Branch[] {
    lines.push(this);
    if (this.isOpen) for (const branch of this.branches) branch.visible(lines);
    return lines;
  }

  /** The innermost branch that holds the byte at `offset`, wherever offsets lead. */
  find(offset: number): Branch {
    const { trace } = this;
    const holds = (start: number | undefined, end: number | undefined): boolean =>
      start !== undefined && offset + 1 > start && !(offset >= (end ?? NaN)) && start !== end;
    let target = 0;
    for (let node = 1; node < trace.size; node++) {
      const isCloser = target === 0 || node < trace.after(target);
      if (isCloser && holds(trace.start(node), trace.end(node))) target = node;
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

  get steps(): (string | number)[] {
    return this.parent ? [...this.parent.steps, ...(this.slice ? [] : [this.row.label])] : [];
  }
}
