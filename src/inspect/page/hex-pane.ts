import { hexByte, offsetDigits, offsetText } from "../rows.js";
import { element, Scroller } from "./scroller.js";

const PER_LINE = 16;

export type ByteRange = [start: number, end: number];

export class HexPane {
  private selected: ByteRange = [0, 0];
  private hovered: ByteRange = [0, 0];
  private cursor = 0;
  private readonly scroller: Scroller;

  constructor(
    pane: HTMLElement,
    private readonly input: Uint8Array,
    private readonly failedAt: number | undefined,
    private readonly onPick: (offset: number) => void,
  ) {
    this.scroller = new Scroller(pane, (index) => this.line(index));
    this.scroller.resize(Math.ceil(input.length / PER_LINE));
    pane.addEventListener("mousedown", ({ target }) => {
      const { offset } = (target as HTMLElement).dataset;
      if (offset) this.pick(Number(offset));
      // The byte that was pressed is redrawn, and so cannot pass the focus on.
      setTimeout(() => pane.focus({ preventScroll: true }));
    });
    pane.addEventListener("keydown", (event) => {
      const page = this.scroller.pageSize * PER_LINE;
      const step = {
        ArrowLeft: -1,
        ArrowRight: 1,
        ArrowUp: -PER_LINE,
        ArrowDown: PER_LINE,
        PageUp: -page,
        PageDown: page,
        Home: -Infinity,
        End: Infinity,
      }[event.key];
      if (step === undefined) return;
      event.preventDefault();
      this.pick(this.cursor + step);
    });
  }

  /** Puts the cursor on a byte, and has the tree select its field. */
  pick(offset: number): void {
    this.cursor = Math.max(0, Math.min(this.input.length - 1, offset));
    this.onPick(this.cursor);
    this.scroller.reveal(Math.floor(this.cursor / PER_LINE));
  }

  select(range: ByteRange | undefined, movesCursor: boolean): void {
    this.selected = range ?? [0, 0];
    if (range && movesCursor) this.cursor = Math.floor(range[0]);
    this.scroller.reveal(
      Math.floor(Math.min(this.cursor, Math.max(0, this.input.length - 1)) / PER_LINE),
    );
  }

  hover(range: ByteRange | undefined): void {
    this.hovered = range ?? [0, 0];
    this.scroller.draw();
  }

  private line(index: number): HTMLElement {
    const start = index * PER_LINE;
    const bytes = Array.from(this.input.subarray(start, start + PER_LINE));
    const covers = ([from, to]: ByteRange, at: number): boolean => at + 1 > from && at < to;
    const cells = (text: (byte: number) => string): HTMLElement[] =>
      bytes.map((byte, column) => {
        const at = start + column;
        const classes = {
          selected: covers(this.selected, at),
          hovered: covers(this.hovered, at),
          cursor: at === this.cursor,
          failed: at === this.failedAt,
        };
        const cell = element(
          Object.entries(classes)
            .flatMap(([name, applies]) => (applies ? [name] : []))
            .join(" "),
          text(byte),
        );
        cell.dataset.offset = String(at);
        return cell;
      });
    const digits = cells(hexByte).flatMap((cell, column) => [column === 8 ? "  " : " ", cell]);
    const gap = " ".repeat(2 + (PER_LINE - bytes.length) * 3 + Number(bytes.length <= 8));
    const characters = cells((byte) =>
      byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : "·",
    );
    return element(
      "line",
      element("faint", `${offsetText(start, offsetDigits(this.input.length))} `),
      ...digits,
      gap,
      ...characters,
    );
  }
}
