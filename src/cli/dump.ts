import { basename } from "node:path";
import { type AnalyseOptions, withTracing } from "../analyse.js";
import { type Paint, plain } from "../diagnostics/paint.js";
import { hexLines, markedBytes } from "../inspect/hex.js";
import { type Exports, run, scriptOf } from "../inspect/load.js";
import { isPage, PAGE_HEAD_LENGTH } from "../inspect/page/html.js";
import { taggedJson } from "../inspect/page/tagged-json.js";
import { selectRow } from "../inspect/paths.js";
import { rootRow, type Row } from "../inspect/rows.js";
import { type Failure, isFailure, Trace } from "../inspect/trace.js";
import { treeLines } from "../inspect/tree.js";
import { VARIATIONS } from "../inspect/variations.js";
import type { ReadTracer } from "../runtime/tracing.js";
import { PAGE, WHOLE_FILE } from "./ceilings.js";
import { dataPieces } from "./dump-data.js";
import { LargeDump } from "./dump-large.js";
import { type DumpOptions, isLarge, limitsOf, readOptionsOf, stepsOf } from "./dump-options.js";
import { pageFor, Recording } from "./dump-page.js";
import { dumpStream, hintAtResync } from "./dump-stream.js";
import { CommandError, Exit, usageError } from "./failure.js";
import { nameOf, readInput } from "./files.js";
import { limitOptionsOf } from "./limits.js";
import { LossWarning } from "./loss-warning.js";
import { mayFillHeap, watchingMemory } from "./memory.js";
import type { Output } from "./output.js";
import { RECORD_LIST, Subject } from "./subject.js";
import { complain, paintFor, print, streamSink } from "./terminal.js";

export async function dump(spec: string, file: string, options: DumpOptions): Promise<void> {
  const subject = await Subject.open(spec, file, { ...options, readOnly: true });
  const streams = subject.struct.stream && !options.hex && !options.html;
  if (options.resync && !streams)
    throw usageError(
      "--resync is for a stream struct, printed as JSON Lines or CSV",
      subject.struct.stream
        ? undefined
        : "mark the record with `stream struct`, or pick one with --type",
    );
  const out = typeof options.html === "string" ? options.html : options.out;
  const output = subject.output(out);
  if (streams) return dumpStream(subject, file, output, options);
  if (isLarge(file, options)) return new LargeDump(subject, file, output, options).run();
  if (options.html) expectPageOrNothing(output, out);
  const input = await readInput(file, options.html ? PAGE : WHOLE_FILE, options.offset);
  const job = new Dump(subject, file, input, output, options);
  if (options.html) await job.page();
  else if (options.json || options.csv) await job.data();
  else await job.listing();
}

/** `--html a.wav b.wav` reads like two files to show, and would replace the first. */
function expectPageOrNothing(output: Output, out: string | undefined): void {
  const head = output.replacedText(PAGE_HEAD_LENGTH);
  if (head !== "" && !isPage(head))
    throw usageError(
      `${out} is not a page that fmtc wrote, so it is left alone`,
      "name the page to write, as in `fmtc dump SPEC FILE --html page.html`",
    );
}

/** One whole file, seen through a spec. */
class Dump {
  private readonly args: unknown[];
  private readonly root: string;

  constructor(
    private readonly subject: Subject,
    private readonly file: string,
    private readonly input: Uint8Array,
    private readonly output: Output,
    private readonly options: DumpOptions,
  ) {
    this.args = subject.arguments();
    this.root = subject.struct.stream ? RECORD_LIST : subject.struct.name;
  }

  private get readFunction(): string {
    return this.subject.functionName("read", "", this.root);
  }

  private read(module: Exports, extra: object = {}): unknown {
    return module[this.readFunction]!(this.input, ...this.args, {
      ...readOptionsOf(this.options),
      ...this.subject.runOptions(),
      ...extra,
    });
  }

  /** The options that let a traced script tell `trace` what it reads, while there is memory. */
  private tracing(trace?: ReadTracer): object {
    return { tracer: watchingMemory(nameOf(this.file), trace), input: this.input };
  }

  private tracedScript(): string {
    const { subject } = this;
    return scriptOf(
      subject.struct.stream
        ? subject.planFor({ ...subject.wholeFile(), traced: true })
        : withTracing(subject.plan),
    );
  }

  /** The tree or the hex dump, as far as the file could be read. */
  async listing(
    stream: typeof process.stdout | typeof process.stderr = process.stdout,
    options = this.options,
  ): Promise<void> {
    const trace = new Trace(this.input, ({ tracer }) =>
      this.read(run(this.tracedScript()), this.tracing(tracer)),
    );
    let row: Row = rootRow(trace, this.subject.struct.name);
    try {
      row = selectRow(trace, row, stepsOf(options));
    } catch (error) {
      // What the path names may lie past the failure, which is then the thing to show.
      if (!trace.failure) throw error;
    }
    const lines = (paint: Paint): Iterable<string> =>
      (options.hex ? hexLines : treeLines)(trace, row, limitsOf(options), paint);
    if (options.out !== undefined && stream === process.stdout && !trace.failure)
      return this.emit(lines(plain), "\n");
    await print(lines(paintFor(stream)), "\n", streamSink(stream));
    if (trace.failure) await this.fail(trace.failure);
  }

  async data(): Promise<void> {
    const warning = LossWarning.for(this.subject, this.options);
    const written = await this.printValue(warning);
    warning?.compare(this.input, written);
  }

  /** Gives what `warning` writes for the value, which is then no longer held. */
  private async printValue(warning?: LossWarning): Promise<ReturnType<LossWarning["write"]>> {
    const { subject, options } = this;
    let value: unknown;
    try {
      value = mayFillHeap(this.input)
        ? this.read(run(this.tracedScript()), this.tracing())
        : this.read(warning?.writeBack.module ?? run(scriptOf(subject.plan)));
    } catch (error) {
      if (!isFailure(error)) throw error;
      // Standard output stays empty, so that half a document is never taken for a whole one.
      await this.listing(process.stderr, { verify: options.verify });
      throw error;
    }
    const { pieces, separator } = dataPieces({ value, type: subject.type }, options);
    await this.emit(pieces, separator);
    return warning?.write(this.input, value);
  }

  async page(): Promise<void> {
    const { subject, options, file } = this;
    const recording = new Recording(subject.externs);
    const { codecs, functions } = recording;
    const script = this.tracedScript();
    let failure: Failure | undefined;
    try {
      this.read(run(script), { ...this.tracing(), codecs, functions });
    } catch (error) {
      if (!isFailure(error)) throw error;
      failure = error;
    }
    const name = file === "-" ? "standard input" : basename(file);
    const pieces = pageFor(name, this.input, script, recording, {
      root: subject.struct.name,
      readFunction: this.readFunction,
      args: taggedJson(this.args[0]),
      options: { ...readOptionsOf(options), ...limitOptionsOf(options) },
      failure: failure && `${failure.code}: ${subject.explain(failure).message}`,
    });
    await this.emit(pieces, "");
    if (failure) await this.fail(failure);
  }

  private emit(pieces: Iterable<string>, separator: string): Promise<void> {
    return this.output.write((sink) => print(pieces, separator, sink));
  }

  private async fail(failure: Failure): Promise<never> {
    const { message, hint } = this.subject.explain(failure);
    process.stderr.write("\n");
    complain("error", `${message} (${failure.code})`);
    await print(
      markedBytes(this.input, 0, failure.offset, paintFor(process.stderr)),
      "\n",
      streamSink(process.stderr),
    );
    if (hint) throw new CommandError("", Exit.badInput, hint);
    const hints = VARIATIONS.filter(({ rewrite }) => this.fits(rewrite)).map(({ hint }) => hint);
    // Where both kinds of C padding fit, the usual one is enough.
    for (const hint of hints.slice(0, hints[0]?.includes("byte order") ? 2 : 1))
      complain("hint", hint);
    hintAtResync(this.subject);
    throw new CommandError("");
  }

  private fits(rewrite: AnalyseOptions["rewrite"]): boolean {
    const { plan } = this.subject.tryPlan({ ...this.subject.wholeFile(rewrite), traced: true });
    try {
      return plan !== undefined && this.read(run(scriptOf(plan)), this.tracing()) !== undefined;
    } catch (error) {
      if (isFailure(error) || error instanceof CommandError) return false;
      throw error;
    }
  }
}
