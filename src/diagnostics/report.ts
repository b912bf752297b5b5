export interface SourceFile {
  name: string;
  /** With line feeds only, so that offsets agree with the tokens. */
  text: string;
}

export interface Span {
  file: SourceFile;
  start: number;
  end: number;
}

export interface Diagnostic {
  severity: "error" | "warning";
  message: string;
  /** What to write instead. */
  hint: string | undefined;
  file: string;
  /** Counted from 1. */
  line: number;
  /** Counted from 1. */
  column: number;
  /** How many characters of `sourceLine` the error covers. */
  length: number;
  sourceLine: string;
}

export interface Finding {
  span: Span;
  message: string;
  hint?: string;
}

const MOST_DIAGNOSTICS = 200;

/** Collects the errors of every stage, so that one run shows them all. */
export class Report {
  private readonly found = new Map<string, Finding>();
  private readonly doubts = new Map<string, Finding>();

  error(span: Span, message: string, hint?: string): void {
    // A struct or an alias is examined once for each way it is used; its errors count once.
    const key = `${span.file.name}:${span.start}:${message}`;
    if (this.found.size < MOST_DIAGNOSTICS) this.found.set(key, { span, message, hint });
  }

  /** Reports only the first place in a file for `cause`, since one change mends them all. */
  once(cause: string, span: Span, message: string, hint: string): void {
    const key = `${span.file.name} ${cause}`;
    if (span.start < (this.found.get(key)?.span.start ?? Infinity))
      this.found.set(key, { span, message, hint });
  }

  get failed(): boolean {
    return this.found.size > 0;
  }

  /** Notes what compiles, but is surely not meant. */
  warn(span: Span, message: string, hint: string): void {
    if (this.doubts.size < MOST_DIAGNOSTICS)
      this.doubts.set(`${span.file.name}:${span.start}`, { span, message, hint });
  }

  /** The errors or the warnings with their whole spans, which may cover several lines. */
  findings(severity: Diagnostic["severity"]): Finding[] {
    return [...(severity === "error" ? this.found : this.doubts).values()].sort(
      (a, b) => a.span.file.name.localeCompare(b.span.file.name) || a.span.start - b.span.start,
    );
  }

  diagnostics(): Diagnostic[] {
    return this.located("error");
  }

  warnings(): Diagnostic[] {
    return this.located("warning");
  }

  private located(severity: Diagnostic["severity"]): Diagnostic[] {
    return this.findings(severity).map(({ span, message, hint }) => ({
      severity,
      message,
      hint,
      ...locate(span),
    }));
  }
}

function locate({ file, start, end }: Span): Omit<Diagnostic, "severity" | "message" | "hint"> {
  const linesBefore = file.text.slice(0, start).split("\n");
  const lineStart = start - linesBefore.at(-1)!.length;
  const lineBreak = file.text.indexOf("\n", start);
  const lineEnd = lineBreak < 0 ? file.text.length : lineBreak;
  return {
    file: file.name,
    line: linesBefore.length,
    column: start - lineStart + 1,
    length: Math.max(1, Math.min(end, lineEnd) - start),
    sourceLine: file.text.slice(lineStart, lineEnd),
  };
}

export function plural(count: number | bigint, noun: string): string {
  return `${count} ${noun}${Number(count) === 1 ? "" : "s"}`;
}
