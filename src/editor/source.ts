import { type Position, TextDocument } from "vscode-languageserver-textdocument";
import { withLf } from "../cli/line-ends.js";

/** One version of a file. Offsets count UTF-16 units of `text`, as the compiler's spans do. */
export class Source {
  /** Without a byte-order mark, and with line feeds only. */
  readonly text: string;
  private readonly mark: number;
  private readonly lines: TextDocument;

  constructor(
    readonly path: string,
    readonly raw: string,
  ) {
    this.mark = raw.startsWith("\ufeff") ? 1 : 0;
    this.text = withLf(raw.slice(this.mark));
    this.lines = TextDocument.create(path, "fmt", 0, this.text);
  }

  /** The line and column in `raw`, which differs from `text` only at the start and at line ends. */
  positionAt(offset: number): Position {
    const { line, character } = this.lines.positionAt(offset);
    return { line, character: character + (line === 0 ? this.mark : 0) };
  }

  offsetAt({ line, character }: Position): number {
    return this.lines.offsetAt({ line, character: character - (line === 0 ? this.mark : 0) });
  }

  lineStart(offset: number): number {
    return offset > 0 ? this.text.lastIndexOf("\n", offset - 1) + 1 : 0;
  }

  lineEnd(offset: number): number {
    const end = this.text.indexOf("\n", offset);
    return end < 0 ? this.text.length : end;
  }
}

export interface Range {
  start: number;
  end: number;
}

export interface Place extends Range {
  source: Source;
}

export interface Edit extends Place {
  text: string;
}

/** The text of `source` after those of `edits` that are for it. They must not overlap. */
export function edited(source: Source, edits: Edit[]): string {
  let [text, done] = ["", 0];
  for (const edit of edits.filter((each) => each.source.path === source.path).sort(byStart)) {
    text += source.text.slice(done, edit.start) + edit.text;
    done = edit.end;
  }
  return text + source.text.slice(done);
}

export function byStart(a: Range, b: Range): number {
  return a.start - b.start;
}

/** A cursor at either end counts as inside. */
export function touches(range: Range, start: number, end = start): boolean {
  return range.start <= end && start <= range.end;
}
