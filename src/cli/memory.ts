// Node ends with a crash when its heap is full, so the commands stop short of that.
import { getHeapSpaceStatistics, getHeapStatistics } from "node:v8";
import type { ReadTracer } from "../runtime/tracing.js";
import { CommandError, Exit } from "./failure.js";

const MIB = 2 ** 20;
/** The part of the heap's limit that is only for new objects. */
const NURSERY = 48 * MIB;
/** More than the heap that one byte of a file is likely to become. */
const HEAP_FOR_A_BYTE = 512;
const heapLimit = (): number => getHeapStatistics().heap_size_limit - NURSERY;

/** The bytes that lasting values may still take. */
export function heapRoom(): number {
  const used = getHeapSpaceStatistics()
    .filter(({ space_name }) => space_name !== "new_space")
    .reduce((sum, { space_used_size }) => sum + space_used_size, 0);
  return 0.75 * heapLimit() - used;
}

/** Whether the value of `input` could fill the heap, so that its reading has to be watched. */
export function mayFillHeap(input: Uint8Array): boolean {
  return input.length * HEAP_FOR_A_BYTE >= heapRoom();
}

export function outOfMemory(name: string): CommandError {
  const mebibytes = Math.round(heapLimit() / MIB);
  return new CommandError(
    `${name} has too many values for Node's ${mebibytes} MiB of memory`,
    Exit.badInput,
    `NODE_OPTIONS=--max-old-space-size=${4 * mebibytes} gives it more, and a stream struct needs little`,
  );
}

/** A tracer that ends the reading of `name` before the heap is full, and tells `inner` all else. */
export function watchingMemory(name: string, inner?: ReadTracer): ReadTracer {
  let count = 0;
  return {
    open(label, at, bottomFirst): void {
      if (++count % 2 ** 15 === 0 && heapRoom() < 0) throw outOfMemory(name);
      inner?.open(label, at, bottomFirst);
    },
    close: (value, at) => inner?.close(value, at),
    move: (start, end) => inner?.move(start, end),
  };
}
