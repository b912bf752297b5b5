import { createReadStream, existsSync, statSync } from "node:fs";
import { withTracing } from "../analyse.js";
import type { Paint } from "../diagnostics/paint.js";
import { printable } from "../diagnostics/printable.js";
import { plural } from "../diagnostics/report.js";
import { lengthText, placeText, sideLines, UNREAD_HINT } from "../inspect/difference.js";
import { markedBytes } from "../inspect/hex.js";
import { type Exports, run, scriptOf } from "../inspect/load.js";
import { type Failure, isFailure } from "../inspect/trace.js";
import type { RecordDecoder } from "../runtime/stream.js";
import { VERIFIED_FILE } from "./ceilings.js";
import { CommandError, Exit, usageError } from "./failure.js";
import { expectFile, nameOf, readInput } from "./files.js";
import { mayFillHeap, watchingMemory } from "./memory.js";
import { Output } from "./output.js";
import { megabytes, Progress } from "./progress.js";
import { Subject, type SubjectOptions } from "./subject.js";
import { paintFor, print, showError } from "./terminal.js";
import { type Finding, StreamComparison, WriteBack } from "./write-back.js";

export interface VerifyOptions extends SubjectOptions {
  offset?: number;
}

const OUTCOMES = {
  same: "the same",
  changed: "different",
  unread: "not read",
  unwritten: "not written",
} as const;

type Result =
  | Finding
  | { kind: "same" }
  | { kind: "unread"; failure: Failure; record?: number; input?: Uint8Array };

export async function verify(spec: string, files: string[], options: VerifyOptions): Promise<void> {
  const piped = files.filter((file) => file === "-");
  if (piped.length > 1) throw usageError("standard input can be read only once");
  const subject = await Subject.open(spec, piped[0], { ...options, uses: ["decode", "encode"] });
  const output = new Output("-", [...subject.inputs, ...files]);
  const say = (lines: Iterable<string>): Promise<void> =>
    output.write((sink) => print(lines, "\n", sink));
  const job = new Verification(subject, files, options);
  const counts = { same: 0, changed: 0, unread: 0, unwritten: 0 };
  let exitCode: number = Exit.done;
  for (const file of files) {
    try {
      const result = await job.check(file);
      counts[result.kind]++;
      if (result.kind === "same") continue;
      // Set at once, as a reader like `head` may end the command.
      process.exitCode = exitCode = Math.max(exitCode, Exit.badInput);
      job.progress.clear();
      await say(job.report(nameOf(file), result, paintFor(process.stdout)));
    } catch (error) {
      job.progress.clear();
      counts.unread++;
      const isNamed = error instanceof CommandError || (error as { path?: string }).path;
      const named = isNamed ? error : new CommandError(`${nameOf(file)}: ${String(error)}`);
      process.exitCode = exitCode = Math.max(exitCode, showError(named));
    }
  }
  job.progress.clear();
  const parts = Object.entries(counts)
    .filter(([, count]) => count > 0)
    .map(([kind, count]) => `${count} ${OUTCOMES[kind as keyof typeof OUTCOMES]}`);
  await say([`${plural(files.length, "file")}: ${parts.join(", ")}`]);
  if (exitCode !== Exit.done) throw new CommandError("", exitCode);
}

function sizeOf(file: string): number {
  return file !== "-" && existsSync(file) ? statSync(file).size : 0;
}

/** Files that are read and written, one after another. */
class Verification {
  readonly progress = new Progress();
  private readonly args: unknown[];
  private readonly writeBack: WriteBack;
  private watched: Exports | undefined;
  private readonly total: number;
  private readonly done = { files: 0, bytes: 0 };
  /** Each is given once. */
  private readonly hints = new Set<string>();

  constructor(
    private readonly subject: Subject,
    private readonly files: string[],
    private readonly options: VerifyOptions,
  ) {
    this.args = subject.arguments();
    this.writeBack = new WriteBack(subject, subject.plan, this.args, subject.runOptions());
    this.total = files.reduce((sum, file) => sum + sizeOf(file), 0);
  }

  async check(file: string): Promise<Result> {
    this.showProgress(0);
    try {
      const isStream = this.subject.struct.stream;
      return (await (isStream ? this.stream(file) : this.whole(file))) ?? { kind: "same" };
    } finally {
      this.done.files++;
      this.done.bytes += sizeOf(file);
    }
  }

  private showProgress(position: number): void {
    const bytes = this.done.bytes + position;
    const text = `${this.done.files} of ${plural(this.files.length, "file")}, ${megabytes(bytes)}`;
    this.progress.update(bytes / this.total, text);
  }

  private async whole(file: string): Promise<Result | undefined> {
    const input = await readInput(file, VERIFIED_FILE, this.options.offset);
    let written: Uint8Array | Finding;
    try {
      written = this.writeBack.write(this.read(input, nameOf(file)));
    } catch (failure) {
      if (!isFailure(failure)) throw failure;
      return { kind: "unread", failure, input };
    }
    return this.writeBack.compare(input, written);
  }

  private read(input: Uint8Array, name: string): unknown {
    const { subject } = this;
    const module = mayFillHeap(input)
      ? (this.watched ??= run(scriptOf(withTracing(subject.plan))))
      : this.writeBack.module;
    const options = { ...subject.runOptions(), input, tracer: watchingMemory(name) };
    return module[subject.functionName("read")]!(input, ...this.args, options);
  }

  private async stream(file: string): Promise<Result | undefined> {
    const { subject, writeBack } = this;
    const { offset: startOffset = 0 } = this.options;
    if (file !== "-") expectFile(file);
    const create = writeBack.module[subject.functionName("create", "Decoder")]!;
    const options = { ...subject.runOptions(), startOffset };
    const decoder = create(...this.args, options) as RecordDecoder<unknown>;
    const comparison = new StreamComparison(writeBack, startOffset);
    let [position, count] = [0, 0];
    const take = (chunk: Uint8Array, records: unknown[]): void => {
      comparison.add(chunk, records);
      count += records.length;
    };
    try {
      const source = file === "-" ? process.stdin : createReadStream(file);
      for await (const chunk of source as AsyncIterable<Buffer>) {
        const fresh = chunk.subarray(Math.max(0, startOffset - position));
        take(fresh, decoder.push(fresh));
        if (comparison.finding) return comparison.finding;
        this.showProgress((position += chunk.length));
      }
      take(new Uint8Array(0), decoder.end());
    } catch (failure) {
      if (!isFailure(failure)) throw failure;
      take(new Uint8Array(0), (failure as { records?: unknown[] }).records ?? []);
      return comparison.finding ?? { kind: "unread", failure, record: count };
    }
    comparison.end();
    return comparison.finding;
  }

  *report(
    name: string,
    result: Exclude<Result, { kind: "same" }>,
    paint: Paint,
  ): Generator<string> {
    const heading = (text: string): string =>
      `${paint("bold", `${printable(name)}:`)} ${printable(text)}`;
    if (result.kind !== "changed") {
      const { failure, record } = result;
      const { message, hint } = this.subject.explain(failure);
      const what = record === undefined ? "" : `record ${record} `;
      const verb = result.kind === "unread" ? "read" : "written";
      yield heading(`${what}cannot be ${verb}: ${message} (${failure.code})`);
      if (result.kind === "unread" && result.input)
        yield* markedBytes(result.input, 0, failure.offset, paint);
      return yield* this.hint(failure.code === "trailing" ? UNREAD_HINT : hint, paint);
    }
    const { sides, places } = result;
    const { read, written } = sides;
    const indented = (lines: Iterable<string>): string[] =>
      Array.from(lines, (line) => `  ${line}`);
    for (const [index, place] of places.entries()) {
      const text = placeText(place, sides);
      yield index === 0 ? heading(text) : `  further on, ${printable(text)}`;
      yield* indented(sideLines(place, sides, paint));
    }
    if (places.length === 0) {
      const offset = read.length;
      yield heading(`${plural(written.length - offset, "more byte")} would be written at the end`);
      yield* indented(sideLines({ offset, start: offset, end: Infinity }, sides, paint));
    }
    if (!this.subject.struct.stream && read.length !== written.length)
      yield `  ${lengthText(read.length, written.length)}`;
    if (places.some(({ isUnread }) => isUnread)) yield* this.hint(UNREAD_HINT, paint);
  }

  private *hint(text: string | undefined, paint: Paint): Generator<string> {
    if (text === undefined || this.hints.has(text)) return;
    this.hints.add(text);
    yield `  ${paint("cyan", "hint:")} ${printable(text)}`;
  }
}
