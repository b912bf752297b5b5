import { AT, Fault, shown, wrongType } from "./errors.js";
import {
  amount,
  type ByteInput,
  inputBytes,
  type ReadOptions,
  type ReadState,
  startReading,
} from "./reader.js";

/** A file that is read by position. `read` gives that many bytes, and leaves them alone afterwards. */
export interface FileSource {
  readonly size: number;
  read(offset: number, length: number): ByteInput;
}

/** The same for bytes that take time to come, or a `Blob` or `File`. */
export type AsyncFileSource = { readonly size: number } & (
  | { read(offset: number, length: number): ByteInput | PromiseLike<ByteInput> }
  | { slice(start: number, end: number): { arrayBuffer(): PromiseLike<ArrayBuffer> } }
);

/** Bytes of the file, from the start of a page on. `state` reads them. */
export interface Block {
  start: number;
  end: number;
  state: ReadState;
}

/** Thrown where bytes are needed that are not there yet. The work is tried again once they are. */
export class Pending {
  fetch: () => Promise<void>;

  constructor(fetch: () => Promise<void>) {
    this.fetch = fetch;
  }
}

/** The source's own error, on its way past all that catches faults. */
export class SourceFailure {
  error: unknown;

  constructor(error: unknown) {
    this.error = error;
  }
}

/** Counts as a limit until it is reported, so that no `try` takes it for a fault of the data. */
export class ShortRead extends Fault {}

export const PAGE_BYTES = 4096;
/** The most that is read ahead, and an eighth of what is kept. */
export const RUN_BYTES = 2 ** 19;

/** A bounded cache over a source, which reads further ahead the longer reading goes on in order. */
export class Pages {
  readonly size: number;
  /** The source may answer with a promise. */
  readonly mayWait: boolean;
  /** It has done so. */
  waits = false;
  /** The blocks that the present attempt has used, which the next one will need again. */
  used: Set<Block> | undefined;
  /** Those for reading lazy members. */
  options: ReadOptions | undefined;
  private readonly source: AsyncFileSource;
  private readonly byPage = new Map<number, Block>();
  private readonly blocks = new Set<Block>();
  private kept = 0;
  private last: Block | undefined;
  private next = -Infinity;
  private run = PAGE_BYTES;

  constructor(source: AsyncFileSource, mayWait: boolean) {
    if (!Number.isSafeInteger(source.size) || source.size < 0)
      throw wrongType("", 0, "a whole number as the source's size", source.size);
    this.source = source;
    this.size = source.size;
    this.mayWait = mayWait;
  }

  /** A block that has the `length` bytes at `at`, as far as the file goes. */
  blockAt(at: number, length: number): Block {
    const end = Math.min(at + Math.max(length, 1), this.size);
    let block = this.last;
    if (!block || at < block.start || end > block.end) {
      block = this.byPage.get(Math.floor(at / PAGE_BYTES));
      if (!block || end > block.end) block = this.fetch(at, end, block);
      if (this.waits) this.used?.add(block);
      this.last = block;
    }
    return block;
  }

  /** Runs `work` until it lacks no bytes. It has to keep for itself what it has got done. */
  async attempt<T>(work: () => T): Promise<T> {
    for (let used = new Set<Block>(); ;) {
      for (const block of used) this.keep(block);
      this.used = used = new Set();
      this.last = undefined;
      let pending: Pending;
      try {
        return work();
      } catch (error) {
        if (!(error instanceof Pending)) throw error;
        pending = error;
      } finally {
        this.used = undefined;
        this.trim();
      }
      await pending.fetch();
    }
  }

  /** `head` is a block that has the start of the range, and so need not be read again. */
  private fetch(at: number, end: number, head: Block | undefined): Block {
    const { source, used } = this;
    const start = at - (at % PAGE_BYTES);
    const isLarge = end - start > 2 * RUN_BYTES;
    const from = head && !isLarge ? head.end : start;
    // Work that needs ever more blocks at once gets longer ones, and so is tried fewer times.
    const most = RUN_BYTES * Math.min(Math.max(1, (used?.size ?? 0) - 4), 64);
    const isInOrder = from >= this.next && from <= this.next + PAGE_BYTES;
    this.run = isInOrder ? Math.min(this.run * 2, most) : PAGE_BYTES;
    const ahead = Math.ceil(Math.max(end, from + this.run) / PAGE_BYTES) * PAGE_BYTES;
    const to = isLarge ? end : Math.min(ahead, this.size);

    const ask = (): ByteInput | PromiseLike<ByteInput> =>
      "read" in source ? source.read(from, to - from) : source.slice(from, to).arrayBuffer();
    const take = (answer: ByteInput): Block => {
      let bytes = inputBytes(answer).subarray(0, to - from);
      if (bytes.length < to - from) {
        const text = `the source gives ${amount(bytes.length)} of ${to - from}${AT}, though its size is ${shown(this.size)}`;
        throw new ShortRead("limit", "", from, text);
      }
      if (!isLarge) {
        const tail = bytes;
        (bytes = new Uint8Array(to - start)).set(tail, from - start);
        if (head) bytes.set(head.state.bytes.subarray(start - head.start));
      }
      this.next = isLarge ? -Infinity : to;
      return { start, end: to, state: startReading(bytes, 0) };
    };
    if (this.waits && from < to) throw this.pending(ask, take);
    let answer: ByteInput | PromiseLike<ByteInput>;
    try {
      answer = from < to ? ask() : new Uint8Array(0);
    } catch (error) {
      throw new SourceFailure(error);
    }
    if (typeof (answer as PromiseLike<ByteInput> | undefined)?.then === "function") {
      const promise = Promise.resolve(answer);
      // Nothing waits for it if the caller expected bytes.
      promise.catch(() => undefined);
      this.waits = true;
      throw this.pending(() => promise, take);
    }
    const block = take(answer as ByteInput);
    if (!isLarge) this.keep(block);
    // An attempt that may have to wait needs again all that it has used.
    if (!this.waits) this.trim();
    return block;
  }

  private pending(
    ask: () => ByteInput | PromiseLike<ByteInput>,
    take: (answer: ByteInput) => Block,
  ): Pending {
    const { used } = this;
    return new Pending(async () => {
      let answer: ByteInput;
      try {
        answer = await ask();
      } catch (error) {
        throw new SourceFailure(error);
      }
      used!.add(take(answer));
    });
  }

  /** A large block is found only by its first page. */
  private pagesOf({ start, end }: Block): number[] {
    const count = end - start > 2 ** 26 ? 1 : Math.ceil((end - start) / PAGE_BYTES);
    return Array.from({ length: count }, (_, index) => start / PAGE_BYTES + index);
  }

  private keep(block: Block): void {
    if (!this.blocks.has(block)) this.kept += block.end - block.start;
    this.blocks.add(block);
    for (const page of this.pagesOf(block))
      if (block.end > (this.byPage.get(page)?.end ?? -1)) this.byPage.set(page, block);
  }

  private trim(): void {
    for (const block of this.blocks) {
      if (this.kept <= 8 * RUN_BYTES) return;
      this.blocks.delete(block);
      this.kept -= block.end - block.start;
      for (const page of this.pagesOf(block))
        if (this.byPage.get(page) === block) this.byPage.delete(page);
      if (this.last === block) this.last = undefined;
    }
  }
}
