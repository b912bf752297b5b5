import type { ReadState } from "./reader.js";

/** Is told of each member and item as a traced module reads it. */
export interface ReadTracer {
  /**
   * A label is a field, an index or `.key`; `=Kind` for an arm; `(padding)` and the like; `[]` around
   * numbers of one size and `[?]` around others; `#` around columns. `?try`, and then
   * `?fits` or `?fails`, are never closed: what was told in between does not count if it fails.
   */
  open(label: string | number, at: number, bottomFirst?: boolean): void;
  close(value: unknown, at: number): void;
  /** The open member's bytes are elsewhere. */
  move(start: number, end: number): void;
}

export function tracerOf(r: ReadState): ReadTracer | undefined {
  const { tracer, input } = r.options as { tracer?: ReadTracer; input?: Uint8Array };
  // Offsets in what a codec decoded are not offsets in the input.
  return input === r.bytes ? tracer : undefined;
}

/** The same for a file that is opened, whose state carries the tracer from there on. */
export function givenTracer(r: ReadState): ReadTracer | undefined {
  return (r.options as { tracer?: ReadTracer }).tracer;
}
