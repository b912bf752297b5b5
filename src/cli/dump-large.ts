import { lazyEverywhere } from "../analyse.js";
import { plain } from "../diagnostics/paint.js";
import { markedBytes } from "../inspect/hex.js";
import { LazyRows } from "../inspect/lazy-rows.js";
import { run, scriptOf } from "../inspect/load.js";
import { selectRow } from "../inspect/paths.js";
import { roundTripLosses } from "../inspect/round-trip.js";
import { rootRow } from "../inspect/rows.js";
import { type Failure, isFailure, Trace } from "../inspect/trace.js";
import { treeLines } from "../inspect/tree.js";
import { dataPieces } from "./dump-data.js";
import {
  type DumpOptions,
  LARGEST_WHOLE,
  limitsOf,
  readOptionsOf,
  stepsOf,
} from "./dump-options.js";
import { hintAtResync } from "./dump-stream.js";
import { CommandError, Exit } from "./failure.js";
import { DiskSource } from "./file-source.js";
import type { Output } from "./output.js";
import { Progress } from "./progress.js";
import type { Subject } from "./subject.js";
import { complain, paintFor, print, streamSink } from "./terminal.js";

/** How much is read to count a list that nobody has asked about. */
const GLANCE_BYTES = 2 ** 21;
/** The most that a checksum may cover in a tree. */
const CHECKED_BYTES = 2 ** 23;
/** A tree with more items of each list than this is printed as it is read. */
const HELD_ITEMS = 1000;

/** A large file, of which only what is shown is read. */
export class LargeDump {
  private readonly progress: Progress;
  private readonly source: DiskSource;

  constructor(
    private readonly subject: Subject,
    file: string,
    private readonly output: Output,
    private readonly options: DumpOptions,
  ) {
    const isData = options.json || options.csv;
    this.progress = new Progress(!!(isData || options.all) && (options.out ?? "-") === "-");
    this.source = new DiskSource(file, options.offset ?? 0, this.progress);
  }

  async run(): Promise<void> {
    try {
      await (this.options.json || this.options.csv ? this.data() : this.tree());
    } catch (error) {
      if (!isFailure(error)) throw error;
      await this.fail(error);
    } finally {
      this.progress.clear();
      this.source.close();
    }
  }

  private opener(traced: boolean): (extra?: object) => unknown {
    const { subject, options, source } = this;
    const open = run(scriptOf(lazyEverywhere(subject.plan, traced)))[subject.functionName("open")]!;
    const args = subject.arguments();
    return (extra) =>
      open(source, ...args, { ...readOptionsOf(options), ...subject.runOptions(), ...extra });
  }

  private async data(): Promise<void> {
    const { subject, options } = this;
    const { pieces, separator } = dataPieces(
      { value: this.opener(false)(), type: subject.type },
      options,
    );
    await this.output.write((sink) => print(pieces, separator, sink));
    this.progress.clear();
    const isPart = options.path || options.head !== undefined || options.tail !== undefined;
    if (options.json && !isPart && roundTripLosses(subject.plan.structs).size > 0)
      complain(
        "hint",
        `whether the value holds all of the file was not checked, as it is larger than ${LARGEST_WHOLE / 1e6} MB; \`fmtc verify\` tells`,
      );
  }

  private async tree(): Promise<void> {
    const { subject, options, source } = this;
    const open = this.opener(true);
    const limits = limitsOf(options);
    // Padding is shown by its bytes, unless there is a lot of it.
    const subarray = (start: number, end: number): Uint8Array | undefined =>
      end - start > GLANCE_BYTES ? undefined : source.bytes(start, end - start);
    const input = { length: source.size, subarray } as Uint8Array;
    let rows!: LazyRows;
    const linesWith = (verify: boolean): Iterable<string> => {
      rows = new LazyRows(input, (work) =>
        options.tail === undefined ? source.within("inAll", GLANCE_BYTES, work) : work(),
      );
      const trace = new Trace(input, ({ tracer }) => open({ tracer, verify }));
      let row = rows.of(trace, rootRow(trace, subject.struct.name));
      try {
        row = selectRow(trace, row, stepsOf(options), limits);
      } catch (error) {
        if (!rows.failure) throw error;
      }
      return treeLines(trace, row, limits, options.out ? plain : paintFor(process.stdout));
    };
    const isHeld = options.verify && limits.head + limits.tail <= HELD_ITEMS;
    const checked = isHeld && source.within("atOnce", CHECKED_BYTES, () => [...linesWith(true)]);
    const lines = checked || (isHeld ? [...linesWith(false)] : linesWith(options.verify));
    this.progress.clear();
    await this.output.write(async (sink) => {
      await print(lines, "\n", sink);
      if (rows.failure) throw rows.failure;
    });
    if (limits.head !== Infinity || options.path)
      complain(
        "hint",
        `the file is large, so only what is shown was read${isHeld && !checked ? ", and no checksum was verified" : ""}`,
      );
  }

  private async fail(failure: Failure): Promise<never> {
    const { message, hint } = this.subject.explain(failure);
    this.progress.clear();
    process.stderr.write("\n");
    complain("error", `${message} (${failure.code})`);
    const base = Math.max(0, Math.min(failure.offset, this.source.size) - 32);
    const around = markedBytes(
      this.source.bytes(base, 80),
      base,
      failure.offset,
      paintFor(process.stderr),
    );
    await print(around, "\n", streamSink(process.stderr));
    if (!hint) hintAtResync(this.subject);
    throw new CommandError("", Exit.badInput, hint);
  }
}
