import {
  type BigIntStats,
  closeSync,
  existsSync,
  fstatSync,
  openSync,
  readSync,
  statSync,
} from "node:fs";
import { descriptorOf, destinationOf } from "./destination.js";
import { usageError } from "./failure.js";
import { descriptorSink, type Sink, streamSink } from "./terminal.js";
import { type Content, pour, writeAtomically } from "./write-file.js";

function statsOf(file: string | number): BigIntStats | undefined {
  if (typeof file === "number") return fstatSync(file, { bigint: true });
  return existsSync(file) ? statSync(file, { bigint: true }) : undefined;
}

function isSameFile(one: BigIntStats | undefined, other: BigIntStats | undefined): boolean {
  return !!one && !!other && one.ino !== 0n && one.dev === other.dev && one.ino === other.ino;
}

/** Where a command's result goes: the file `path`, or else standard output. Never to an input. */
export class Output {
  /** Set if the file is open already, as `/dev/stdout` is. Then it is added to, and not replaced. */
  private readonly sink: Sink | undefined;
  private readonly destination: string;
  private readonly stats: BigIntStats | undefined;

  /** Among `inputs`, `-` is standard input. */
  constructor(
    private readonly path = "-",
    inputs: Iterable<string>,
  ) {
    if (path === "") throw usageError("the name of the output file is empty");
    if (/[\\/]$/.test(path)) throw usageError(`${path} is a folder, not a file`);
    const isStandard = path === "-";
    this.destination = isStandard ? path : destinationOf(path);
    const stats = (this.stats = statsOf(isStandard ? 1 : this.destination));

    // A terminal or a socket may well be both read and written.
    for (const input of stats?.isFile() || stats?.isBlockDevice() ? inputs : []) {
      if (!isSameFile(stats, statsOf(input === "-" ? 0 : input))) continue;
      const alias = input === "-" ? " (standard input)" : input === path ? "" : ` (${input})`;
      throw usageError(
        `${isStandard ? "standard output" : path} is an input of this command${alias}, so it is left alone`,
        "write to another file",
      );
    }

    const descriptor = descriptorOf(this.destination);
    if (isStandard || descriptor === 1) this.sink = streamSink(process.stdout);
    else if (descriptor === 2) this.sink = streamSink(process.stderr);
    else if (descriptor !== undefined && stats?.isFile())
      this.sink = descriptorSink(descriptor, path);
    else if (stats?.isFile() && isSameFile(stats, statsOf(1)))
      this.sink = streamSink(process.stdout);
  }

  /** The start of the file that writing would replace, which is empty if there is none. */
  replacedText(length: number): string {
    if (this.sink || !this.stats?.isFile()) return "";
    const [descriptor, buffer] = [openSync(this.destination, "r"), Buffer.alloc(length)];
    try {
      return buffer.toString("utf8", 0, readSync(descriptor, buffer));
    } finally {
      closeSync(descriptor);
    }
  }

  write(content: Content): Promise<void> {
    return this.sink ? pour(content, this.sink) : writeAtomically(this.path, content);
  }
}
