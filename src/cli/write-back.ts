// Writes what was read, and compares: the work of `verify`, and of the warning of `dump --json`.
import { withTracing } from "../analyse.js";
import {
  firstDifference,
  type Place,
  placesOf,
  type Sides,
  type Source,
} from "../inspect/difference.js";
import { type Exports, run, scriptOf } from "../inspect/load.js";
import { type Failure, isFailure } from "../inspect/trace.js";
import type { Plan, StructPlan } from "../layout/plan.js";
import type { RecordEncoder } from "../runtime/stream.js";
import type { ReadTracer } from "../runtime/tracing.js";
import { CommandError } from "./failure.js";
import { watchingMemory } from "./memory.js";
import { RECORD_LIST, type Subject } from "./subject.js";

/** How much of a stream is held to trace a record that depends on those before it. */
const HISTORY_BYTES = 2 ** 24;

/** What keeps a file from coming back as it was. */
export type Finding =
  | { kind: "unwritten"; failure: Failure; record?: number }
  /** With no `places`, the written side only goes on for longer. */
  | { kind: "changed"; sides: Sides; places: Place[] };

/** The reader and the writer of a subject, for any number of files. */
export class WriteBack {
  readonly module: Exports;
  private traced: { module: Exports; root: StructPlan } | undefined;

  /** `plan` has writers. `options` are those of generated code. */
  constructor(
    private readonly subject: Subject,
    private readonly plan: Plan,
    private readonly args: unknown[],
    private readonly options: object,
  ) {
    this.module = run(scriptOf(plan));
  }

  /** Whether a record of the stream may depend on those before it. */
  get carriesState(): boolean {
    return this.subject.functionName("create", "Encoder") in this.module;
  }

  /** Writes one value after another, as the records of one stream. */
  writer(): (value: unknown) => Uint8Array {
    const { subject, module } = this;
    const rest = [...this.args, this.options];
    const encoder = module[subject.functionName("create", "Encoder")]?.(...rest) as
      RecordEncoder<unknown> | undefined;
    const write = module[subject.functionName("write")]!;
    return (value) => (encoder ? encoder.write(value) : (write(value, ...rest) as Uint8Array));
  }

  /** The bytes for the value of a whole file, or why there are none. */
  write(value: unknown): Uint8Array | Finding {
    try {
      return this.writer()(value);
    } catch (failure) {
      if (!isFailure(failure)) throw failure;
      return { kind: "unwritten", failure };
    }
  }

  /** A step of its own, so that the value can be let go before the file is read again. */
  compare(read: Uint8Array, written: Uint8Array | Finding): Finding | undefined {
    if ("kind" in written) return written;
    if (Buffer.compare(read, written) === 0) return undefined;
    const sides = { read, written, base: 0 };
    return { kind: "changed", sides, places: placesOf(sides, this.sourceOf(read, "the file")) };
  }

  /** Reads `input` again with a tracer: the root, or a list of the stream's records. */
  sourceOf(input: Uint8Array, fallback: string): Source {
    const { subject } = this;
    const name = subject.struct.stream ? RECORD_LIST : subject.struct.name;
    const { module, root } = (this.traced ??= this.loadTraced(name));
    const trace = (inner: ReadTracer): boolean => {
      const options = { ...this.options, input, tracer: watchingMemory("", inner) };
      try {
        module[subject.functionName("read", "", name)]!(input, ...this.args, options);
        return true;
      } catch (error) {
        if (isFailure(error) || error instanceof CommandError) return false;
        throw error;
      }
    };
    return { root, trace, fallback };
  }

  private loadTraced(name: string): { module: Exports; root: StructPlan } {
    const { subject } = this;
    const plan = subject.struct.stream
      ? subject.planFor({ ...subject.wholeFile(), readOnly: true, traced: true })
      : withTracing(this.plan);
    const root = plan.entries.find(({ declaration }) => declaration.name === name)!;
    return { module: run(scriptOf(plan)), root };
  }
}

/** Compares a stream with what is written from its records, holding few of its bytes at a time. */
export class StreamComparison {
  /** The first one. Nothing is compared after it. */
  finding: Finding | undefined;
  private readonly write: (value: unknown) => Uint8Array;
  private chunks: Uint8Array[] = [];
  /** The record that `chunks` start with, and the last one that was compared. */
  private first: { offset: number; index: number };
  private last: { offset: number; index: number };
  private position: number;
  private count = 0;

  constructor(
    private readonly writeBack: WriteBack,
    private readonly startOffset: number,
  ) {
    this.write = writeBack.writer();
    this.first = this.last = { offset: (this.position = startOffset), index: 0 };
  }

  /** Takes the next bytes of the stream, and the records that they completed. */
  add(chunk: Uint8Array, records: unknown[]): void {
    if (this.finding) return;
    this.chunks.push(chunk);
    if (records.length === 0) return;
    if (this.writeBack.carriesState && this.position - this.startOffset < HISTORY_BYTES)
      return this.compare(records, this.heldFrom(this.last.offset));
    this.chunks = [this.heldFrom(this.last.offset)];
    this.first = this.last;
    this.compare(records, this.chunks[0]!);
  }

  /** To be called after the last record. */
  end(): void {
    if (!this.finding && this.heldFrom(this.position).length > 0) this.differs([]);
  }

  private heldFrom(offset: number): Uint8Array {
    let [index, start] = [0, this.first.offset];
    for (; index < this.chunks.length && start + this.chunks[index]!.length <= offset; index++)
      start += this.chunks[index]!.length;
    return Buffer.concat(this.chunks.slice(index)).subarray(offset - start);
  }

  /** `held` starts with the last record that was compared. */
  private compare(records: unknown[], held: Uint8Array): void {
    const base = this.last.offset;
    for (const record of records) {
      let bytes: Uint8Array;
      try {
        bytes = this.write(record);
      } catch (failure) {
        if (!isFailure(failure)) throw failure;
        this.finding = { kind: "unwritten", failure, record: this.count };
        return;
      }
      if (firstDifference(held.subarray(this.position - base), bytes) < bytes.length)
        return this.differs([bytes]);
      this.last = { offset: this.position, index: this.count++ };
      this.position += bytes.length;
    }
  }

  /** `rest` is what is written from `position` on. */
  private differs(rest: Uint8Array[]): void {
    const { writeBack, count } = this;
    // A record that was written short shows only in the next one, so the trace starts one before.
    const from = writeBack.carriesState ? this.first : this.last;
    const read = this.heldFrom(from.offset);
    const written = Buffer.concat([read.subarray(0, this.position - from.offset), ...rest]);
    const sides = { read, written, base: from.offset };
    const source = writeBack.sourceOf(read, rest.length > 0 ? `record ${count}` : "the end");
    if (writeBack.carriesState && from.index > 0) source.trace = () => false;
    source.split = ([, index, ...labels]) => {
      // Where frames may be empty, each item of the list is a choice between that and a record.
      if (labels[0] === "=empty") return ["an empty frame", []];
      if (typeof index !== "number") return ["", []];
      return [`record ${from.index + index}`, labels.slice(/^=/.test(String(labels[0])) ? 1 : 0)];
    };
    this.finding = { kind: "changed", sides, places: placesOf(sides, source) };
    this.chunks = [];
  }
}
