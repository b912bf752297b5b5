import type { Place, Search, Work } from "./search.js";

/** How long the page works before it lets keys and drawing through. */
const SLICE_MILLISECONDS = 12;

export interface FindEvents {
  searchFor(query: string): Search;
  /** The selected row. */
  here(): Place;
  show(place: Place): void;
  leave(): void;
}

/** Unlike a timer, a message is not held back when one follows another. */
function pause(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => (port1.close(), resolve());
    port2.postMessage(null);
  });
}

/** Runs `work` in slices. Never settles if it stops being wanted. */
function inSlices<T>(work: Work<T>, isWanted: () => boolean): Promise<T> {
  return new Promise((resolve, reject) => {
    const slice = (): void => {
      if (!isWanted()) return;
      for (const end = performance.now() + SLICE_MILLISECONDS; performance.now() < end;) {
        const step = work.next();
        if (step.done) return resolve(step.value);
      }
      pause().then(slice).catch(reject);
    };
    slice();
  });
}

/** The matches that have been stepped through, one after the other. */
interface Tour {
  at: Place;
  steps: number;
  /** The rank of the first, once all are counted. */
  counted?: { rank: number; total: number };
}

/** The box that finds a field as its name is typed. */
export class FindBox {
  private search: Search | undefined;
  private tour: Tour | undefined;
  /** Where typing began, and the match that it has led to. Each new letter searches from the start. */
  private typed: { from: Place; to: Place } | undefined;
  /** Steps wait for each other, so that no press of Enter is lost. */
  private queue = Promise.resolve();

  constructor(
    private readonly box: HTMLInputElement,
    private readonly result: HTMLElement,
    private readonly events: FindEvents,
  ) {
    box.addEventListener("input", () => this.restart());
    box.addEventListener("keydown", ({ key, shiftKey, isComposing }) => {
      if (isComposing) return;
      if (key === "Enter") this.step(shiftKey ? -1 : 1);
      if (key === "Escape") events.leave();
    });
    addEventListener("keydown", (event) => {
      const { key, ctrlKey, metaKey, target } = event;
      const isCommand = ctrlKey || metaKey;
      // The browser's own search sees only the lines in view. A second Ctrl+F still opens it.
      if (isCommand ? key === "f" && target !== box : key === "/" && !isTyping(target)) {
        event.preventDefault();
        box.focus();
        box.select();
      } else if (!isCommand && !isTyping(target) && key.toLowerCase() === "n")
        this.step(event.shiftKey ? -1 : 1);
    });
  }

  private restart(): void {
    const query = this.box.value.trim();
    this.search = query ? this.events.searchFor(query) : undefined;
    this.tour = undefined;
    this.result.textContent = "";
    this.queue = this.go(0);
  }

  private step(direction: 1 | -1): void {
    if (this.search) this.queue = this.queue.then(() => this.go(direction));
    else if (this.box.value) this.restart();
  }

  private async go(direction: 1 | 0 | -1): Promise<void> {
    const { search, events } = this;
    if (!search) return;
    let from = events.here();
    if (direction === 0 && this.typed && String(this.typed.to) === String(from))
      from = this.typed.from;
    if (String(this.tour?.at) !== String(from)) this.tour = undefined;
    if (!this.tour) this.result.textContent = "Searching…";
    const found = await inSlices(
      direction === 0 ? search.first(from) : search.next(from, direction),
      () => this.search === search,
    );
    if (!found) return void (this.result.textContent = "No such field");
    events.show(found);
    this.typed = direction === 0 ? { from, to: found } : undefined;
    if (this.tour) Object.assign(this.tour, { at: found, steps: this.tour.steps + direction });
    else void this.count(search, (this.tour = { at: found, steps: 0 }));
    this.tell();
  }

  private async count(search: Search, tour: Tour): Promise<void> {
    tour.counted = await inSlices(search.count(tour.at), () => this.tour === tour);
    this.tell();
  }

  private tell(): void {
    const { counted, steps } = this.tour!;
    if (!counted) return void (this.result.textContent = "Counting…");
    const { rank, total } = counted;
    const number = ((((rank - 1 + steps) % total) + total) % total) + 1;
    this.result.textContent = `${number.toLocaleString("en")} of ${total.toLocaleString("en")}`;
  }
}

function isTyping(target: EventTarget | null): boolean {
  return target instanceof HTMLInputElement;
}
