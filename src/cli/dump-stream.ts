import { createReadStream, statSync } from "node:fs";
import { RecordTable } from "../inspect/csv.js";
import { markedBytes } from "../inspect/hex.js";
import { jsonText } from "../inspect/json.js";
import { run, scriptOf } from "../inspect/load.js";
import { selectValue, type Typed } from "../inspect/paths.js";
import { isFailure } from "../inspect/trace.js";
import type { RecordDecoder, SkippedRange } from "../runtime/stream.js";
import { type DumpOptions, isLarge, limitsOf, readOptionsOf, stepsOf } from "./dump-options.js";
import { CommandError, Exit } from "./failure.js";
import { expectFile } from "./files.js";
import { LossWarning } from "./loss-warning.js";
import type { Output } from "./output.js";
import { megabytes, Progress } from "./progress.js";
import type { Subject } from "./subject.js";
import { complain, paintFor, print, type Sink, streamSink } from "./terminal.js";

/** Prints the records of a stream as JSON Lines or CSV, holding few of them at a time. */
export async function dumpStream(
  subject: Subject,
  file: string,
  output: Output,
  options: DumpOptions,
): Promise<void> {
  if (file !== "-") expectFile(file);
  await output.write((sink) => printRecords(subject, file, sink, options));
}

/** For a whole file that has failed, where the spec could read it as a stream. */
export function hintAtResync({ plan }: Subject): void {
  if (plan.entries.some(({ declaration }) => declaration.stream && !declaration.parameters.length))
    complain("hint", "if there is noise between the records, --resync skips it");
}

/** The size of every record, if one can be read without those before it. */
function strideOf({ plan, struct }: Subject): number | undefined {
  const { fixedBits } = plan.entries.find(({ declaration }) => declaration === struct)!;
  return fixedBits && struct.slots.length === 0 ? fixedBits / 8 : undefined;
}

async function printRecords(
  subject: Subject,
  file: string,
  sink: Sink,
  options: DumpOptions,
): Promise<void> {
  const { offset: startOffset = 0, resync } = options;
  const { head, tail } = limitsOf(options, true);
  const steps = stepsOf(options);
  const stats = file === "-" ? undefined : statSync(file);
  const [size, isRegular] = [stats?.size ?? 0, stats?.isFile() ?? false];
  const progress = new Progress(head > 0 && (options.out ?? "-") === "-");
  const warning = LossWarning.for(subject, options);
  const onSkip = ({ offset, length, error }: SkippedRange): void => {
    // No record can be read without an extern, so skipping them all would help nobody.
    if (error && subject.explain(error).hint) throw error;
    progress.clear();
    complain(
      "skipped",
      `${length} bytes at offset 0x${offset.toString(16)}: ${error ? `${subject.explain(error).message} (${error.code})` : "noise"}`,
    );
  };
  const module = warning?.writeBack.module ?? run(scriptOf(subject.plan));
  const create = module[subject.functionName("create", "Decoder")]!;
  const decoderAt = (startOffset: number): RecordDecoder<unknown> =>
    create(...subject.arguments(), {
      ...readOptionsOf(options),
      ...subject.runOptions(),
      resync,
      onSkip,
      startOffset,
    }) as RecordDecoder<unknown>;

  let table: RecordTable | undefined;
  let count = 0;
  let last: unknown[] = [];
  function* linesOf(records: unknown[]): Generator<string> {
    for (const record of records) {
      const selected: Typed = selectValue({ value: record, type: subject.type }, steps);
      if (options.csv && !table)
        yield (table = new RecordTable(selected.type, selected.value)).header();
      yield table ? table.line(selected.value) : jsonText(selected);
    }
  }
  async function take(records: unknown[], chunk: Uint8Array = new Uint8Array(0)): Promise<void> {
    const leading = records.slice(0, Math.max(0, head - count));
    count += records.length;
    if (tail > 0) last = last.concat(records.slice(leading.length)).slice(-tail);
    await print(linesOf(leading), "\n", sink);
    warning?.add(chunk, records);
  }

  let position = 0;
  let recent: Buffer[] = [];
  /** Takes the records from `from` on, until there are `most`. Tells whether it has come to the end. */
  async function readFrom(from: number, most: number): Promise<boolean> {
    const decoder = decoderAt(from);
    position = isRegular ? from : 0;
    recent = [];
    const chunks =
      file === "-" ? process.stdin : createReadStream(file, isRegular ? { start: from } : {});
    for await (const chunk of chunks as AsyncIterable<Buffer>) {
      const fresh = chunk.subarray(Math.max(0, from - position));
      position += chunk.length;
      recent = [...recent.slice(-1), chunk];
      await take(decoder.push(fresh), fresh);
      if (count >= most) return false;
      decoder.push(new Uint8Array(0));
      progress.update(position / size, `${megabytes(position)}, ${count} records`);
    }
    await take(decoder.end());
    return true;
  }

  const stride = tail > 0 && !resync && isLarge(file, options) ? strideOf(subject) : undefined;
  try {
    const isOver = await readFrom(startOffset, tail === 0 || stride ? head : Infinity);
    if (!isOver && !stride) return;
    if (!isOver && stride) {
      count = Math.max(count, Math.floor((size - startOffset) / stride) - tail);
      await readFrom(startOffset + count * stride, Infinity);
    }
    progress.clear();
    await print(linesOf(last), "\n", sink);
    warning?.end();
  } catch (error) {
    if (!isFailure(error)) throw error;
    await take((error as { records?: unknown[] }).records ?? []);
    progress.clear();
    await print(linesOf(last), "\n", sink);
    const { message, hint } = subject.explain(error);
    complain("error", `record ${count}: ${message} (${error.code})`);
    const bytes = Buffer.concat(recent);
    const base = position - bytes.length;
    if (error.offset >= base)
      await print(
        markedBytes(bytes, base, error.offset, paintFor(process.stderr)),
        "\n",
        streamSink(process.stderr),
      );
    throw new CommandError(
      "",
      Exit.badInput,
      hint ??
        (resync
          ? undefined
          : "--resync skips what is not a record, and --hex shows the fields up to the error"),
    );
  } finally {
    progress.clear();
  }
}
