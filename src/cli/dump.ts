import { readFileSync } from "node:fs";
import { basename } from "node:path";
import type { AnalyseOptions } from "../analyse.js";
import { type Paint, plain } from "../diagnostics/paint.js";
import { csvLines } from "../inspect/csv.js";
import { hexLines, markedBytes } from "../inspect/hex.js";
import { jsonPieces } from "../inspect/json.js";
import { run, scriptOf } from "../inspect/load.js";
import { pagePieces } from "../inspect/page/html.js";
import { selectRow, selectValue, type Typed } from "../inspect/paths.js";
import { isList, type Limits, rootRow, type Row, shownIndices } from "../inspect/rows.js";
import { type Failure, isFailure, Trace } from "../inspect/trace.js";
import { treeLines } from "../inspect/tree.js";
import { addRecordList, VARIATIONS } from "../inspect/variations.js";
import { type DumpOptions, limitsOf, readOptionsOf, stepsOf } from "./dump-options.js";
import { dumpStream } from "./dump-stream.js";
import { CommandError, usageError } from "./failure.js";
import { readInput, writeAtomically } from "./files.js";
import { packageFile } from "./shipped.js";
import { CODECS, Subject } from "./subject.js";
import { complain, paintFor, print } from "./terminal.js";

const RECORD_LIST = "DumpedRecords";

export async function dump(spec: string, file: string, options: DumpOptions): Promise<void> {
  const subject = await Subject.open(spec, file, options);
  const streams = subject.struct.stream && !options.hex && !options.html;
  if (options.resync && !streams)
    throw usageError(
      "--resync is for a stream struct, printed as JSON Lines or CSV",
      "pick one with --type",
    );
  if (streams) return dumpStream(subject, file, options);
  const input = (await readInput(file)).subarray(options.offset);
  const job = new Dump(subject, input, options);
  if (options.html) await job.page(file === "-" ? "standard input" : basename(file));
  else if (options.json || options.csv) await job.data();
  else await job.listing(process.stdout);
}

/** One whole file, seen through a spec. */
class Dump {
  private readonly args: unknown[];
  private readonly root: string;

  constructor(
    private readonly subject: Subject,
    private readonly input: Uint8Array,
    private readonly options: DumpOptions,
  ) {
    this.args = subject.arguments();
    this.root = subject.struct.stream ? RECORD_LIST : subject.struct.name;
  }

  private analysis(rewrite?: AnalyseOptions["rewrite"]): AnalyseOptions {
    const { stream, name } = this.subject.struct;
    return {
      entry: this.root,
      rewrite: (declarations) => {
        rewrite?.(declarations);
        if (stream) addRecordList(declarations, name, RECORD_LIST);
      },
    };
  }

  private get readFunction(): string {
    return this.subject.functionName("read", "", this.root);
  }

  private read(script: string, extra: object = {}): unknown {
    return run(script)[this.readFunction]!(this.input, ...this.args, {
      ...readOptionsOf(this.options),
      ...extra,
    });
  }

  private tracedScript(): string {
    return scriptOf(this.subject.planFor({ ...this.analysis(), traced: true }));
  }

  /** The tree or the hex dump, as far as the file could be read. */
  async listing(stream: NodeJS.WriteStream, options = this.options): Promise<void> {
    const trace = new Trace(this.input, (tracing) => this.read(this.tracedScript(), tracing));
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
    await print(lines(paintFor(stream)), "\n", stream);
    if (trace.failure) await this.fail(trace.failure);
  }

  async data(): Promise<void> {
    const { subject, options } = this;
    let value: unknown;
    try {
      value = this.read(scriptOf(subject.plan));
    } catch (error) {
      if (!isFailure(error)) throw error;
      // Standard output stays empty, so that half a document is never taken for a whole one.
      await this.listing(process.stderr, { verify: options.verify });
      throw error;
    }
    const selected = selectValue({ value, type: subject.type }, stepsOf(options));
    const limits = limitsOf(options);
    if (options.csv) return this.emit(csvLines(selected, limits), "\n");
    await this.emit(endingLine(jsonPieces(limited(selected, limits), "")), "");
  }

  async page(name: string): Promise<void> {
    const { html, out } = this.options;
    const base64 = (content: string | Uint8Array): string =>
      Buffer.from(content).toString("base64");
    const decoded: string[] = [];
    const recording = Object.entries(CODECS).map(([codec, { decode }]) => {
      const record: typeof decode = (bytes, limit) => {
        const result = decode(bytes, limit);
        decoded.push(base64(result));
        return result;
      };
      return [codec, { decode: record }];
    });
    const script = this.tracedScript();
    let failure: Failure | undefined;
    try {
      this.read(script, { codecs: Object.fromEntries(recording) });
    } catch (error) {
      if (!isFailure(error)) throw error;
      failure = error;
    }
    const tagged = (_key: string, value: unknown): unknown =>
      typeof value === "bigint"
        ? { bigint: String(value) }
        : value instanceof Uint8Array
          ? { bytes: [...value] }
          : value;
    const { verify, trailing } = readOptionsOf(this.options);
    const root = this.subject.struct.name;
    const pieces = pagePieces({
      title: `${name} as ${root}`,
      data: {
        root,
        readFunction: this.readFunction,
        args: JSON.stringify(this.args[0], tagged),
        decoded,
        verify,
        trailing,
      },
      input: base64(this.input),
      reader: base64(`var generated = {};\n((exports) => {\n${script}\n})(generated);`),
      viewer: base64(readFileSync(packageFile("dist", "viewer.js"))),
    });
    await this.emit(pieces, "", typeof html === "string" ? html : out);
    if (failure) await this.fail(failure);
  }

  private async emit(
    pieces: Iterable<string>,
    separator: string,
    out = this.options.out,
  ): Promise<void> {
    if (out === undefined || out === "-") return print(pieces, separator);
    writeAtomically(
      out,
      Buffer.concat(Array.from(pieces, (piece) => Buffer.from(piece + separator))),
    );
  }

  private async fail(failure: Failure): Promise<never> {
    process.stderr.write("\n");
    complain("error", `${failure.message} (${failure.code})`);
    await print(
      markedBytes(this.input, 0, failure.offset, paintFor(process.stderr)),
      "\n",
      process.stderr,
    );
    const hints = VARIATIONS.filter(({ rewrite }) => this.fits(rewrite)).map(({ hint }) => hint);
    // Where both kinds of C padding fit, the usual one is enough.
    for (const hint of hints.slice(0, hints[0]?.includes("byte order") ? 2 : 1))
      complain("hint", hint);
    if (
      this.subject.plan.entries.some(
        ({ declaration }) => declaration.stream && declaration.parameters.length === 0,
      )
    ) {
      complain("hint", "if there is noise between the records, --resync skips it");
    }
    throw new CommandError("");
  }

  private fits(rewrite: AnalyseOptions["rewrite"]): boolean {
    const { plan } = this.subject.tryPlan(this.analysis(rewrite));
    try {
      return plan !== undefined && this.read(scriptOf(plan)) !== undefined;
    } catch (error) {
      if (isFailure(error)) return false;
      throw error;
    }
  }
}

function* endingLine(pieces: Iterable<string>): Generator<string> {
  yield* pieces;
  yield "\n";
}

/** JSON is whole, unless `--head` or `--tail` asks for part of the selected array. */
function limited({ value, type }: Typed, limits: Limits): Typed {
  if (limits.head === Infinity) return { value, type };
  if (!isList(value))
    throw usageError(
      "with --json, --head and --tail cut the selected array",
      "select one with --path",
    );
  const items = [...shownIndices(value.length, limits)].flatMap((index) =>
    index === undefined ? [] : [value[index]],
  );
  return { value: type.kind === "bytes" ? Uint8Array.from(items as number[]) : items, type };
}
