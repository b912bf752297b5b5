// The parser drops a member that is not finished. So a word is put at the cursor, and its line
// is finished in one way after another until the word turns up in the tree.
import type { IToken } from "chevrotain";
import { Report } from "../../diagnostics/report.js";
import { parse, type ParsedFile } from "../../syntax/parse.js";
import type { Range } from "../source.js";
import type { Spec } from "../spec.js";

const CURSOR = "__cursor__";
/** `_` serves as a type and as a value. */
const ENDINGS = ["", " {}", " => _", " { _ => _ }", " = _", " _"];
const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "?": ":", as: "back" };

export interface HalfTyped {
  /** The tokens that lead to the word, without the items that are done with. */
  lead: IToken[];
  /** The offset in the spec from which those tokens count. */
  from: number;
  startsItem: (index: number) => boolean;
  /** The spec's text with the word's line finished, if there is a way. */
  finished?: string;
}

function holdsCursor(node: unknown): boolean {
  if (typeof node !== "object" || node === null) return node === CURSOR;
  return !("file" in node) && Object.values(node).some(holdsCursor);
}

/** For each open brace, the tokens of the item that is open in it. */
function openItems({ tokens, roles }: ParsedFile, end: number): IToken[][] {
  const levels: IToken[][] = [[]];
  for (const token of tokens) {
    if (token.startOffset >= end) break;
    if (token.image === "}" && levels.length > 1) levels.pop();
    const role = roles.get(token);
    if (role === "item" || role === "separator") levels.at(-1)!.length = 0;
    if (role !== "separator") levels.at(-1)!.push(token);
    if (token.image === "{") levels.push([]);
  }
  return levels;
}

function closersFor(item: IToken[]): string {
  const open: string[] = [];
  for (const [index, { image }] of item.entries()) {
    const isFieldName = item[index + 1]?.image === ":";
    if (image === open.at(-1)) open.pop();
    else if (Object.hasOwn(CLOSERS, image) && !isFieldName) open.push(CLOSERS[image]!);
  }
  return open
    .reverse()
    .map((closer) => (/[)\]]/.test(closer) ? closer : ` ${closer} _`))
    .join("");
}

/** Gives nothing where no word can be, as after a stray `#`. */
export function halfTyped(spec: Spec, word: Range): HalfTyped | undefined {
  const { source } = spec;
  const { text } = source;
  // Only the declaration at the cursor is parsed again.
  const starts = spec.syntax().declarations.map(({ span }) => span.start);
  const from = starts.findLast((start) => start < word.start) ?? 0;
  const lineEnd = source.lineEnd(word.end);
  const to = starts.find((start) => start > lineEnd) ?? text.length;
  const parseWith = (rest: string): ParsedFile =>
    parse("", text.slice(from, word.start) + CURSOR + rest + text.slice(lineEnd, to), new Report());

  const asTyped = text.slice(word.end, lineEnd);
  const parsed = parseWith(asTyped);
  const levels = openItems(parsed, word.start - from);
  const own = parsed.tokens.find(({ startOffset }) => startOffset === word.start - from);
  if (!own) return undefined;
  const braces = spec
    .syntax()
    .tokens.filter(
      ({ image, startOffset: at }) => /^[{}]$/.test(image) && at >= word.end && at < lineEnd,
    );
  const closers = closersFor(levels.at(-1)!);
  const rests = ENDINGS.map(
    (ending) => `${closers}${ending} ${braces.map(({ image }) => image).join(" ")}`,
  );
  const rest = holdsCursor(parsed.declarations)
    ? asTyped
    : rests.find((each) => holdsCursor(parseWith(each).declarations));

  const isItem = (token: IToken | undefined): boolean =>
    !!token && parsed.roles.get(token) === "item";
  const startsLine = text.slice(source.lineStart(word.start), word.start).trim() === "";
  // On a line of its own, a word starts an item, unless it is an `else`.
  const before = levels.at(-1)!;
  const mayGoOn = /^(if|try)$/.test(before[0]?.image ?? "") && before.at(-1)!.image === "}";
  if (isItem(own) && startsLine && !mayGoOn) levels.pop();
  const lead = levels.flat();
  return {
    lead,
    from,
    startsItem: (index) => isItem(index < lead.length ? lead[index] : own),
    finished:
      rest === undefined
        ? undefined
        : text.slice(0, word.start) + CURSOR + rest + text.slice(lineEnd),
  };
}
