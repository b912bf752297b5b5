import { hexByte, offsetDigits, offsetText } from "../rows.js";
import type { ByteMap, ByteRange } from "./byte-map.js";
import { element, Scroller } from "./scroller.js";

const PER_LINE = 16;

export class HexPane {
  private selected: ByteRange = [0, 0];
  private hovered: ByteRange = [0, 0];
  cursor = 0;
  private readonly scroller: Scroller;

  constructor(
    pane: HTMLElement,
    private readonly input: Uint8Array,
    private readonly map: ByteMap,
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
      if (step === undefined || event.altKey) return;
      event.preventDefault();
      this.pick(this.cursor + step);
    });
  }

  /** Puts the cursor on a byte, and has the tree select its field. */
  pick(offset: number): void {
    if (this.input.length === 0) return;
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
    let run = this.map.runAt(start);
    const classes = bytes.map((_, column) => {
      const at = start + column;
      if (at >= run.range[1]) run = this.map.runAt(at);
      const states = {
        edge: this.map.isEdge(run, at),
        selected: covers(this.selected, at),
        hovered: covers(this.hovered, at),
        cursor: at === this.cursor,
        failed: at === this.failedAt,
      };
      const names = Object.entries(states).flatMap(([name, applies]) => (applies ? [name] : []));
      return [this.map.classOf(run.node), ...names].join(" ");
    });
    const cells = (kind: string, text: (byte: number) => string): HTMLElement[] =>
      bytes.map((byte, column) => {
        const cell = element(`${kind} ${classes[column]}`, text(byte));
        cell.dataset.offset = String(start + column);
        return cell;
      });
    return element(
      "line",
      element("faint", `${offsetText(start, offsetDigits(this.input.length))} `),
      element("digits", ...cells("byte", hexByte)),
      ...cells("character", (byte) =>
        byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : "·",
      ),
    );
  }
}
