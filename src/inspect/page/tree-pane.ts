import { labelText, offsetDigits, offsetText, summary } from "../rows.js";
import type { ByteMap } from "./byte-map.js";
import type { Branch } from "./outline.js";
import { element, Scroller } from "./scroller.js";

export interface TreeEvents {
  select(branch: Branch): void;
  hover(branch: Branch | undefined): void;
}

export class TreePane {
  private lines: Branch[] = [];
  selected: Branch;
  /** What the last `visit` opened, as long as nothing else has been selected. */
  private opened: Branch[] = [];
  private readonly scroller: Scroller;

  constructor(
    private readonly pane: HTMLElement,
    private readonly root: Branch,
    private readonly inputSize: number,
    private readonly map: ByteMap,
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
      if (event.altKey) return;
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

  /** Chooses a branch in passing: the next visit closes the way to it again. */
  visit(branch: Branch): void {
    for (const outer of this.opened) outer.isOpen = false;
    const closed: Branch[] = [];
    for (let outer = branch.parent; outer; outer = outer.parent)
      if (!outer.isOpen) closed.push(outer);
    this.choose(branch);
    this.opened = closed;
  }

  /** Selects a branch and opens the way to it. */
  show(branch: Branch): void {
    for (let outer = branch.parent; outer; outer = outer.parent) outer.isOpen = true;
    this.selected = branch;
    this.opened = [];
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
    const preview = hasBranches && !isOpen ? branch.preview : "";
    const tint = row.own === undefined ? "" : this.map.classOf(row.own);
    const line = element(
      branch === this.selected ? "line selected" : "line",
      element(
        "faint",
        (row.start === undefined || row.start === row.end
          ? ""
          : offsetText(row.start, digits)
        ).padEnd(digits + 3),
      ),
      element("", "  ".repeat(depth)),
      element("arrow faint", hasBranches ? (isOpen ? "▾ " : "▸ ") : "  "),
      element(
        `${row.failed ? "failed" : row.unnamed || branch.slice ? "faint" : "name"} ${tint}`,
        labelText(row),
      ),
      element("", text && `  ${text}`),
      element("preview faint", preview && `  ${preview}`),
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
