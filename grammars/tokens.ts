import { createToken, Lexer, type TokenType } from "chevrotain";

// prettier-ignore
export const KEYWORDS = [
  "align", "aligned", "as", "at", "back", "bitorder", "by", "codec", "columns", "const", "default",
  "else", "encoding", "endian", "enum", "export", "extern", "false", "fill", "fn", "for", "from",
  "given", "if", "import", "in", "keep", "lazy", "let", "local", "match", "movable", "newline", "offset",
  "packed", "pad", "padded", "printed", "refuse", "relative", "scale", "sep", "space", "stream", "struct",
  "term", "text", "true", "try", "type", "unchecked", "until", "upto", "via", "where", "while", "within",
] as const;
export type Keyword = (typeof KEYWORDS)[number];

/** Any word. Keywords belong to this category too, which is what makes them contextual. */
export const Name = createToken({ name: "Name", pattern: Lexer.NA, label: "a name" });
export const Operator = createToken({ name: "Operator", pattern: Lexer.NA, label: "an operator" });
export const Prefix = createToken({ name: "Prefix", pattern: Lexer.NA, label: "an operator" });

const Identifier = createToken({ name: "Identifier", pattern: /[A-Za-z_]\w*/, categories: Name });

export const keyword = Object.fromEntries(
  KEYWORDS.map((word) => [
    word,
    createToken({
      name: `keyword_${word}`,
      pattern: word,
      label: `\`${word}\``,
      longer_alt: Identifier,
      categories: Name,
    }),
  ]),
) as Record<Keyword, TokenType>;

/** Binding strength of the binary operators. Bitwise ones bind tighter than comparisons. */
// prettier-ignore
export const PRECEDENCE: Readonly<Record<string, number>> = {
  "||": 1, "&&": 2, "==": 3, "!=": 3, "<": 4, "<=": 4, ">": 4, ">=": 4, "??": 5,
  "|": 6, "^": 7, "&": 8, "<<": 9, ">>": 9, "+": 10, "-": 10, "++": 10,
  "*": 11, "/": 11, "%": 11,
};

// Longer marks come first, so that `..=` is not read as `..` and `=`.
// prettier-ignore
const MARKS = [
  "..=", "..", "=>", "==", "!=", "<=", ">=", "<<", ">>", "&&", "||", "??", "++", "{", "}", "(", ")",
  "[", "]", ":", ",", ";", ".", "=", "?", "<", ">", "|", "^", "&", "+", "-", "*", "/", "%", "!",
  "~",
] as const;
export type Mark = (typeof MARKS)[number];

export const mark = Object.fromEntries(
  MARKS.map((text, index) => [
    text,
    createToken({
      name: `mark_${index}`,
      pattern: text,
      label: `\`${text}\``,
      categories: [
        ...(text in PRECEDENCE ? [Operator] : []),
        ...(["-", "!", "~"].includes(text) ? [Prefix] : []),
      ],
    }),
  ]),
) as Record<Mark, TokenType>;

// Literals match generously, so that a malformed one gets a message of its own.
export const NumberLiteral = createToken({
  name: "Number",
  pattern: /0[xXbB]\w*|\d[\d_]*(?:\.\d[\d_]*)?(?:[eE][+-]?\d+)?\w*/,
  label: "a number",
});
export const HexLiteral = createToken({ name: "Hex", pattern: /hex"[^"]*"|hex"[^"\n]*/ });
export const TextLiteral = createToken({
  name: "Text",
  pattern: /"(?:[^"\\\n]|\\.)*"?/,
  label: "text in double quotes",
});
const QuotedWrongly = createToken({
  name: "QuotedWrongly",
  pattern:
    /[\u201c\u201d\u201e\u00ab][^\u201c\u201d\u00bb"\n]*[\u201c\u201d\u00bb"]?|['\u2018\u2019][^'\u2018\u2019\n]*['\u2018\u2019]/,
  categories: TextLiteral,
});

/** Not part of the language; recognised so that the words after it are not reported too. */
const HashComment = createToken({ name: "HashComment", pattern: /#[^\n]*/, group: "hashComments" });

const Comment = createToken({
  name: "Comment",
  pattern: /\/\/[^\n]*|\/\*[\s\S]*?(?:\*\/|$)/,
  group: "comments",
  line_breaks: true,
});

// Includes the no-break and zero-width spaces that come along when a table is pasted.
const Blank = createToken({
  name: "Blank",
  pattern: /[ \t\n\f\v\u00a0\u2000-\u200b\u2028\u2029\u202f\u205f\u2060\u3000\ufeff]+/,
  group: Lexer.SKIPPED,
  line_breaks: true,
});

export const TOKENS: TokenType[] = [
  Blank,
  Comment,
  HashComment,
  HexLiteral,
  TextLiteral,
  QuotedWrongly,
  NumberLiteral,
  ...Object.values(keyword).sort((a, b) => b.name.length - a.name.length),
  Identifier,
  ...MARKS.map((text) => mark[text]),
  Name,
  Operator,
  Prefix,
];
