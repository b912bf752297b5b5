import type { IToken } from "chevrotain";
import { type Entry, isComment, outline } from "./outline.js";
import type { ParsedFile } from "./parse.js";
import { needsSpace } from "./spelling.js";

const WIDTH = 100;
const INDENT = "  ";
/** Where a long line breaks, in the order tried. */
const BREAKS = [/^[a-z]+$/, /^[?:]$/, /^\|\|$/, /^&&$/, /^\+\+$/];

const firstWord = (entry: Entry | undefined): string =>
  (entry?.parts[0] as IToken | undefined)?.image ?? "";
const isPlain = (entry: Entry): boolean =>
  entry.trailing.length === 0 &&
  entry.parts.every((part) => !Array.isArray(part) && !isComment(part));

/** A spec in its canonical layout. It has to be free of syntax errors. */
export function printSpec(parsed: ParsedFile): string {
  const lines = new Printer(parsed.roles).entries(outline(parsed), "", true);
  return lines.map((line) => `${line.trimEnd()}\n`).join("");
}

class Printer {
  constructor(private readonly roles: ParsedFile["roles"]) {}

  entries(entries: Entry[], indent: string, isTop = false): string[] {
    const lines: string[] = [];
    for (let index = 0; index < entries.length; index++) {
      const entry = entries[index]!;
      if (index > 0 && (entry.blankBefore || (isTop && this.startsParagraph(entries, index))))
        lines.push("");
      const row = this.textRow(entries, index, indent);
      lines.push(...(row ? [row.line] : this.entry(entry, indent)));
      index += row ? row.count - 1 : 0;
    }
    return lines;
  }

  /** A declaration with a body has a blank line on each side, outside its comments. */
  private startsParagraph(entries: Entry[], index: number): boolean {
    const hasBody = (entry: Entry | undefined): boolean =>
      !!entry?.parts.some((part) => Array.isArray(part));
    if (isComment(entries[index - 1]!.parts[0])) return false;
    let next = index;
    while (isComment(entries[next]?.parts[0])) next++;
    return hasBody(entries[index - 1]) || hasBody(entries[next]);
  }

  /** The members of one line of text, up to its `newline`, share a line of the spec. */
  private textRow(
    entries: Entry[],
    start: number,
    indent: string,
  ): { line: string; count: number } | undefined {
    const row: string[] = [];
    for (const entry of entries.slice(start, start + 12)) {
      if (!isPlain(entry) || (row.length > 0 && entry.blankBefore) || indent === "")
        return undefined;
      const text = this.join(entry.parts as IToken[]);
      if (/^(let|local|endian|bitorder|encoding|text) [^:]|upto$|=>/.test(text)) return undefined;
      row.push(text);
      if (text === "newline") break;
    }
    const line = indent + row.join("  ");
    return row.at(-1) === "newline" && line.length <= WIDTH
      ? { line, count: row.length }
      : undefined;
  }

  private entry(entry: Entry, indent: string): string[] {
    const lines = this.inline(entry, indent) ?? this.expanded(entry, indent);
    for (const comment of entry.trailing) lines[lines.length - 1] += ` ${comment.image}`;
    return lines;
  }

  /** An `if` or a lone `try` around one member, or an enum of names alone, on one line if it fits. */
  private inline(entry: Entry, indent: string): string[] | undefined {
    const blocks = entry.parts.filter((part) => Array.isArray(part));
    const [inner] = blocks;
    if (
      blocks.length !== 1 ||
      !inner!.every(isPlain) ||
      entry.parts.at(-1) !== inner ||
      entry.parts.some(isComment)
    )
      return undefined;
    const head = this.join(entry.parts.slice(0, -1) as IToken[]);
    const items = inner!.map((item) => this.join(item.parts as IToken[]));
    const isNames =
      firstWord(entry) === "enum" &&
      indent === "" &&
      items.every((item) => /^(\w+|\.\.),?$/.test(item));
    if (!isNames && items.length > Number(/^(if |try$)/.test(head))) return undefined;
    const line = `${indent}${head} {${items.length > 0 ? ` ${items.join("  ")} ` : ""}}`;
    if (line.length <= WIDTH) return [line];
    return isNames ? [`${head} {`, ...fill(items, "  ", INDENT, INDENT), "}"] : undefined;
  }

  private expanded(entry: Entry, indent: string): string[] {
    const lines: string[] = [];
    let lead = indent;
    let run: IToken[] = [];
    const flush = (tail: string): void => {
      const wrapped = this.wrap(run, lead, indent + INDENT + INDENT, tail.length);
      wrapped[wrapped.length - 1] = (wrapped.at(-1)! + tail)
        .replace(/^( *) \{$/, "$1{")
        .replace(/\} {2}\{$/, "} {");
      lines.push(...wrapped);
      run = [];
    };
    for (const part of entry.parts) {
      if (Array.isArray(part)) {
        flush(" {");
        lines.push(...this.entries(part, indent + INDENT));
        lead = `${indent}} `;
        continue;
      }
      run.push(part);
      if (part.image.startsWith("//") && part !== entry.parts.at(-1)) {
        flush("");
        lead = indent + INDENT + INDENT;
      }
    }
    flush("");
    return lines.map((line) => line.replace(/^( *[})\]]) ([,)\][])/, "$1$2").trimEnd());
  }

  private join(tokens: IToken[]): string {
    const isSpaced = (before: IToken, token: IToken): boolean =>
      isComment(before) || isComment(token) || needsSpace(before, token, this.roles);
    return tokens
      .map(
        (token, index) =>
          (index > 0 && isSpaced(tokens[index - 1]!, token) ? " " : "") + token.image,
      )
      .join("");
  }

  /** Breaks before the loosest operators in the fewest brackets. */
  private wrap(tokens: IToken[], lead: string, indent: string, reserved: number): string[] {
    const whole = lead + this.join(tokens);
    if (whole.length + reserved <= WIDTH || tokens.some(isComment)) return [whole];
    let depth = 0;
    const costs = tokens.map((token, index) => {
      depth += Number(/^[([]$/.test(token.image)) - Number(/^[)\]]$/.test(token.image));
      const role = this.roles.get(token);
      const startsItem = this.roles.get(tokens[index - 1]!) === "listed";
      const rank =
        role === "clause" || role === "operator"
          ? BREAKS.findIndex((pattern) => pattern.test(token.image))
          : Number(startsItem) - 1;
      return index > 0 && rank >= 0 ? depth * BREAKS.length + rank : Infinity;
    });
    const cheapest = costs.reduce((a, b) => Math.min(a, b), Infinity);
    if (cheapest === Infinity) return [whole];
    const starts = [0, ...costs.flatMap((cost, index) => (cost === cheapest ? [index] : []))];
    const pieces = starts.flatMap((start, index) =>
      this.wrap(
        tokens.slice(start, starts[index + 1]),
        index === 0 ? lead : indent,
        indent,
        reserved,
      ),
    );
    return fill(
      [pieces[0]!.slice(lead.length), ...pieces.slice(1).map((piece) => piece.trimStart())],
      " ",
      lead,
      indent,
      reserved,
    );
  }
}

function fill(pieces: string[], gap: string, lead: string, indent: string, reserved = 0): string[] {
  const lines = [lead + pieces[0]!];
  for (const piece of pieces.slice(1)) {
    if (lines.at(-1)!.length + gap.length + piece.length + reserved <= WIDTH)
      lines[lines.length - 1] += gap + piece;
    else lines.push(indent + piece);
  }
  return lines;
}
