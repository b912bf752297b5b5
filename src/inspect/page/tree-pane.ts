import { labelText, offsetDigits, offsetText, summary } from "../rows.js";
import type { Branch } from "./outline.js";
import { element, Scroller } from "./scroller.js";

export interface TreeEvents {
  select(branch: Branch): void;
  hover(branch: Branch | undefined): void;
}

export class TreePane {
  private lines: Branch[] = [];
  private selected: Branch;
  private readonly scroller: Scroller;

  constructor(
    private readonly pane: HTMLElement,
    private readonly root: Branch,
    private readonly inputSize: number,
    private readonly events: TreeEvents,
  ) {
    this.selected = root;
    this.scroller = new Scroller(pane, (index) => this.line(index));
    const under = ({ target }: Event): Branch | undefined =>
      this.lines[Number((target as HTMLElement).closest<HTMLElement>(".line")?.dataset.index)];
    pane.addEventListener("click", (event) => {
      const branch = under(event);
      if (!branch) return;
      // A first click selects and opens; the next one, or one on the arrow, closes.
      branch.isOpen =
        branch.hasBranches &&
        (!branch.isOpen ||
          (branch !== this.selected && !(event.target as HTMLElement).classList.contains("arrow")));
      this.choose(branch);
    });
    pane.addEventListener("mouseover", (event) => events.hover(under(event)));
    pane.addEventListener("mouseleave", () => events.hover(undefined));
    pane.addEventListener("keydown", (event) => {
      const next = this.afterKey(event.key);
      if (!next) return;
      event.preventDefault();
      this.choose(next);
    });
  }

  private afterKey(key: string): Branch | undefined {
    const { selected, lines } = this;
    const { pageSize } = this.scroller;
    const step = {
      ArrowUp: -1,
      ArrowDown: 1,
      PageUp: -pageSize,
      PageDown: pageSize,
      Home: -Infinity,
      End: Infinity,
    }[key];
    if (step !== undefined)
      return lines[Math.max(0, Math.min(lines.length - 1, lines.indexOf(selected) + step))];
    if (key === "ArrowRight" && selected.isOpen) return selected.branches[0];
    if (key === "ArrowLeft" && !selected.isOpen) return selected.parent ?? selected;
    if (!["ArrowRight", "ArrowLeft", "Enter", " "].includes(key)) return undefined;
    selected.isOpen = selected.hasBranches && !selected.isOpen;
    return selected;
  }

  choose(branch: Branch): void {
    this.show(branch);
    this.events.select(branch);
  }

  /** Selects a branch and opens the way to it. */
  show(branch: Branch): void {
    for (let outer = branch.parent; outer; outer = outer.parent) outer.isOpen = true;
    this.selected = branch;
    this.lines = this.root.visible();
    this.scroller.resize(this.lines.length);
    const index = this.lines.indexOf(branch);
    this.scroller.reveal(index);
    this.pane.setAttribute("aria-activedescendant", `line-${index}`);
  }

  private line(index: number): HTMLElement {
    const branch = this.lines[index]!;
    const { row, depth, isOpen, hasBranches } = branch;
    const digits = offsetDigits(this.inputSize);
    const text = summary(row, { head: 4, tail: 1 });
    const line = element(
      branch === this.selected ? "line selected" : "line",
      element(
        "faint",
        (row.start === undefined || row.start === row.end
          ? ""
          : offsetText(row.start, digits)
        ).padEnd(digits + 3),
      ),
      "  ".repeat(depth),
      element("arrow faint", hasBranches ? (isOpen ? "▾ " : "▸ ") : "  "),
      element(
        row.failed ? "failed" : row.unnamed || branch.slice ? "faint" : "name",
        labelText(row),
      ),
      text && `  ${text}`,
    );
    Object.assign(line, {
      id: `line-${index}`,
      role: "treeitem",
      ariaLevel: String(depth + 1),
      ariaSelected: String(branch === this.selected),
      ariaExpanded: hasBranches ? String(isOpen) : null,
    });
    line.dataset.index = String(index);
    return line;
  }
}
