import { type IToken, Lexer } from "chevrotain";
import { Grammar } from "../../grammars/grammar.js";
import { TOKENS } from "../../grammars/tokens.js";
import type { Report, SourceFile, Span } from "../diagnostics/report.js";
import type { Declaration } from "./ast.js";
import { type Tokens, tokensOf } from "./spelling.js";

export interface ParsedFile extends Tokens {
  file: SourceFile;
  declarations: Declaration[];
  comments: IToken[];
}

const DEEPEST_TREE = 200;

let machinery: { lexer: Lexer; grammar: Grammar } | undefined;

export function parse(name: string, source: string, report: Report): ParsedFile {
  const file = { name, text: source.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n") };
  machinery ??= {
    lexer: new Lexer(TOKENS, { positionTracking: "onlyStart", skipValidations: true }),
    grammar: new Grammar(),
  };
  const { lexer, grammar } = machinery;
  const { tokens, groups, errors } = lexer.tokenize(file.text);
  const comments = groups.comments ?? [];
  for (const { offset, length } of errors)
    reportStray({ file, start: offset, end: offset + length }, report);
  for (const { startOffset: start } of groups.hashComments ?? [])
    reportStray({ file, start, end: start + 1 }, report);
  const last = comments.at(-1);
  if (last?.image.startsWith("/*") && !last.image.slice(2).endsWith("*/")) {
    report.error(
      { file, start: last.startOffset, end: last.startOffset + 2 },
      "this comment is never closed",
      "end it with `*/`",
    );
  }

  grammar.begin(file, tokens, docComments(tokens, comments), report);
  let declarations: Declaration[] = [];
  let tooDeep: Span | undefined;
  try {
    declarations = grammar.spec();
    tooDeep = declarations.find((declaration) => isTooDeep(declaration))?.span;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    tooDeep = { file, start: 0, end: 1 };
  }
  if (tooDeep) {
    report.error(
      tooDeep,
      `this nests more than ${DEEPEST_TREE} levels deep`,
      "name the parts with `struct`, `type` or `let`",
    );
    declarations = [];
  }
  const parsed = { file, declarations, tokens, comments, roles: grammar.roles };
  tokensOf.set(file, parsed);
  return parsed;
}

function reportStray(span: Span, report: Report): void {
  const character = String.fromCodePoint(span.file.text.codePointAt(span.start)!);
  const code = character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
  const hints: [RegExp, string][] = [
    [/#/, "a comment starts with `//`"],
    [/[\u2010-\u2015\u2212]/, "write a plain minus sign, `-`"],
    [/\u2026/, "write two full stops, `..`"],
    [/\u00d7/, "multiply with `*`"],
    [
      /['\u2018\u2019]/,
      'this is a single or typographic quote; text goes in straight double quotes, `"`',
    ],
    [/\p{L}/u, "a name is made of ASCII letters, digits and `_`"],
  ];
  const hint = hints.find(([pattern]) => pattern.test(character))?.[1] ?? "remove it";
  report.error(span, `unexpected character \`${character}\` (U+${code})`, hint);
}

/** A doc comment belongs to the item below it, or to the item that it follows on one line. */
function docComments(tokens: IToken[], comments: IToken[]): Map<number, string> {
  const docs = new Map<number, string>();
  let next = 0;
  for (const comment of comments) {
    if (!/^\/\/\/(?!\/)/.test(comment.image)) continue;
    while (next < tokens.length && tokens[next]!.startOffset < comment.startOffset) next++;
    const trails =
      tokens[next - 1]?.startLine === comment.startLine && tokens[next - 1]!.image !== "{";
    let owner = trails ? next - 1 : next;
    while (/^[,;]$/.test(tokens[owner]?.image ?? "")) owner += trails ? -1 : 1;
    const token = tokens[owner];
    if (!token) continue;
    const key = trails ? -(token.startOffset + token.image.length) : token.startOffset;
    const text = comment.image.replace(/^\/\/\/\s?/, "").trimEnd();
    docs.set(key, docs.has(key) ? `${docs.get(key)}\n${text}` : text);
  }
  return docs;
}

/** Later stages recurse over the tree, so its depth is bounded here. */
function isTooDeep(node: object, depth = 0): boolean {
  if (depth > DEEPEST_TREE) return true;
  for (const key in node) {
    const child = (node as Record<string, unknown>)[key];
    if (key === "span" || typeof child !== "object" || !child) continue;
    if (isTooDeep(child, Array.isArray(child) ? depth : depth + 1)) return true;
  }
  return false;
}
