// `dump --json` says so when its value would not be written as the file that it came from.
import { plural } from "../diagnostics/report.js";
import { placeText, UNREAD_HINT } from "../inspect/difference.js";
import { type DumpOptions, readOptionsOf } from "./dump-options.js";
import type { Codec } from "./externs.js";
import type { Subject } from "./subject.js";
import { complain } from "./terminal.js";
import { type Finding, StreamComparison, WriteBack } from "./write-back.js";

/** The JSON of more, which can only come through a pipe, is more than `fmtc encode` takes. */
const LARGEST_FILE = 256e6;
/** How long codecs may encode for. Brotli is hundreds of times slower at that than at decoding. */
const CODEC_MILLISECONDS = 2000;
const BROTLI_BYTES = 2 ** 20;

/** Checks a value on the side: whatever goes wrong here, the dump is as it would have been. */
export class LossWarning {
  readonly writeBack: WriteBack;
  /** Why nothing can be said. Empty if that is not worth a line. */
  private obstacle: string | undefined;
  private codecTime = 0;
  private comparison: StreamComparison | undefined;

  private constructor(
    private readonly subject: Subject,
    plan: Subject["plan"],
    private readonly options: DumpOptions,
  ) {
    const codecs = Object.fromEntries(
      Object.entries(subject.externs.codecs).map(([name, codec]) => [
        name,
        this.timed(name, codec),
      ]),
    );
    const runOptions = { ...readOptionsOf(options), ...subject.runOptions(), codecs };
    this.writeBack = new WriteBack(subject, plan, subject.arguments(), runOptions);
  }

  /** Nothing, if only a part was asked for or the spec cannot be written. */
  static for(subject: Subject, options: DumpOptions): LossWarning | undefined {
    const { json, path, head, tail, resync } = options;
    if (!json || path || head !== undefined || tail !== undefined || resync) return undefined;
    const { plan } = subject.tryPlan({ entry: options.type, readOnly: false });
    return plan && new LossWarning(subject, plan, options);
  }

  private timed(name: string, codec: Codec): Codec {
    return {
      decode: (...args) => codec.decode(...args),
      encode: (...args) => {
        const isSlow = name === "brotli" && args[0].length > BROTLI_BYTES;
        if (typeof codec.encode !== "function") this.obstacle ??= "";
        else if (isSlow || this.codecTime > CODEC_MILLISECONDS)
          this.obstacle ??= `"${name}" would take long`;
        if (this.obstacle !== undefined) throw new Error(this.obstacle);
        const start = performance.now();
        const bytes = codec.encode(...args);
        this.codecTime += performance.now() - start;
        return bytes;
      },
    };
  }

  private attempt<T>(step: () => T): T | undefined {
    try {
      return this.obstacle === undefined ? step() : undefined;
    } catch (error) {
      this.obstacle ??= (error as Error).message;
      return undefined;
    }
  }

  /** Writes the value of a whole file, for `compare`. */
  write(input: Uint8Array, value: unknown): Uint8Array | Finding | undefined {
    if (input.length > LARGEST_FILE) this.obstacle = `it is larger than ${LARGEST_FILE / 1e6} MB`;
    return this.attempt(() => this.writeBack.write(value));
  }

  compare(input: Uint8Array, written: Uint8Array | Finding | undefined): void {
    const isCut = this.options.ignoreTrailing && written instanceof Uint8Array;
    const read = isCut && input.length > written.length ? input.subarray(0, written.length) : input;
    this.tell(
      this.attempt(() =>
        isCut && Buffer.compare(read, written) === 0
          ? undefined
          : this.writeBack.compare(input, written!),
      ),
    );
  }

  /** Takes the next bytes of a stream, and the records that they completed. */
  add(chunk: Uint8Array, records: unknown[]): void {
    this.attempt(() => {
      this.comparison ??= new StreamComparison(this.writeBack, this.options.offset ?? 0);
      this.comparison.add(chunk, records);
    });
  }

  end(): void {
    this.tell(this.attempt(() => (this.comparison?.end(), this.comparison?.finding)));
  }

  private tell(finding: Finding | undefined): void {
    if (this.obstacle)
      complain(
        "hint",
        `whether the value holds all of the file was not checked, as ${this.obstacle}; \`fmtc verify\` tells`,
      );
    if (!finding) return;
    if (finding.kind === "unwritten") {
      const { failure, record } = finding;
      const what = record === undefined ? "the value" : `record ${record}`;
      const { message } = this.subject.explain(failure);
      return complain("warning", `${what} cannot be written back: ${message} (${failure.code})`);
    }
    const { sides, places } = finding;
    const text =
      places.map((place) => placeText(place, sides)).join("; further on, ") ||
      `${plural(sides.written.length - sides.read.length, "more byte")} would be written at the end`;
    complain("warning", `the value does not hold all of the file. Written back, ${text}`);
    if (places.some(({ isUnread }) => isUnread)) complain("hint", UNREAD_HINT);
  }
}
