import { closeSync, openSync, readSync, statSync } from "node:fs";
import { type FileSource, RUN_BYTES } from "../runtime/pages.js";
import { megabytes, type Progress } from "./progress.js";

/** Reading has gone further than was allowed for it. */
class Overrun extends Error {}

/** A file on disk from `offset` on, for a reader that takes it by position. */
export class DiskSource implements FileSource {
  readonly size: number;
  private readonly descriptor: number;
  private readonly scratch = new Uint8Array(RUN_BYTES);
  private bytesRead = 0;
  private most = { inAll: Infinity, atOnce: Infinity };

  constructor(
    path: string,
    private readonly offset: number,
    private readonly progress: Progress,
  ) {
    this.descriptor = openSync(path, "r");
    this.size = statSync(path).size - offset;
  }

  read(offset: number, length: number): Uint8Array {
    if (length > this.most.atOnce) throw new Overrun("atOnce");
    if ((this.bytesRead += length) > this.most.inAll) throw new Overrun("inAll");
    // A glance needs no progress, and would only flash it.
    if (this.bytesRead > 2 ** 25) this.progress.update(offset / this.size, megabytes(offset));
    // The cache of pages copies what is this short, so one buffer serves and leaves no garbage.
    return this.bytes(offset, length, length <= RUN_BYTES ? this.scratch : undefined);
  }

  /** The same, outside all allowances. Gives fewer at the end of the file. */
  bytes(offset: number, length: number, bytes: Uint8Array = new Uint8Array(length)): Uint8Array {
    let done = 0;
    for (let got = 1; got > 0 && done < length; done += got)
      got = readSync(
        this.descriptor,
        bytes,
        done,
        Math.min(length - done, 2 ** 30),
        this.offset + offset + done,
      );
    return bytes.subarray(0, done);
  }

  /** Gives what `work` gives, or `undefined` if it reads more than `bytes`: in all, or at once. */
  within<T>(kind: "inAll" | "atOnce", bytes: number, work: () => T): T | undefined {
    const before = this.most;
    this.most = { ...before, [kind]: kind === "inAll" ? this.bytesRead + bytes : bytes };
    try {
      return work();
    } catch (error) {
      if (error instanceof Overrun && error.message === kind) return undefined;
      throw error;
    } finally {
      this.most = before;
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
