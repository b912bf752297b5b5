const LINE_HEIGHT = 20;
// Browsers cap an element's height, so a longer list scrolls by more than a line per line's height.
const TALLEST = 8_000_000;

export function element(className: string, ...content: (Node | string)[]): HTMLElement {
  const made = document.createElement(className.includes("line") ? "div" : "span");
  made.className = className;
  made.append(...content);
  return made;
}

/** A list of any length, of which only the lines in view exist. */
export class Scroller {
  private count = 0;
  private first = 0;
  private expectedTop = 0;
  private readonly spacer = document.createElement("div");
  private readonly lines = element("lines");

  constructor(
    readonly pane: HTMLElement,
    private readonly line: (index: number) => HTMLElement,
  ) {
    pane.append(this.spacer, this.lines);
    pane.addEventListener("scroll", () => {
      if (Math.abs(pane.scrollTop - this.expectedTop) < 1) return;
      this.expectedTop = pane.scrollTop;
      this.first = Math.round((pane.scrollTop / this.travel) * this.lastFirst);
      this.draw();
    });
    addEventListener("resize", () => this.draw());
  }

  get pageSize(): number {
    return Math.max(1, Math.floor(this.pane.clientHeight / LINE_HEIGHT));
  }

  private get lastFirst(): number {
    return Math.max(0, this.count - this.pageSize);
  }

  private get travel(): number {
    return Math.max(1, this.spacer.offsetHeight - this.pane.clientHeight);
  }

  resize(count: number): void {
    this.count = count;
    this.spacer.style.height = `${Math.min(TALLEST, count * LINE_HEIGHT)}px`;
    this.first = Math.min(this.first, this.lastFirst);
  }

  /** Scrolls as little as brings `index` into view, or to a third of the way down if it is far. */
  reveal(index: number): void {
    const { first, pageSize } = this;
    if (index === first - 1 || index === first + pageSize) this.first += index < first ? -1 : 1;
    else if (index < first || index > first + pageSize)
      this.first = Math.max(0, Math.min(this.lastFirst, index - Math.floor(pageSize / 3)));
    this.pane.scrollTop = (this.first / Math.max(1, this.lastFirst)) * this.travel;
    this.expectedTop = this.pane.scrollTop;
    this.draw();
  }

  draw(): void {
    const length = Math.min(this.pageSize, this.count - this.first);
    this.lines.style.top = `${this.pane.scrollTop}px`;
    this.lines.replaceChildren(
      ...Array.from({ length }, (_, index) => this.line(this.first + index)),
    );
  }
}
