import { printParseErrorCode, visit } from "jsonc-parser";

export interface JsonFault {
  index: number;
  problem: string;
  hint: string;
}

type Explanation = [problem: string, hint: string];

const QUOTE_KEYS: Explanation = ["a key needs double quotes", 'write it like "name": 1'];
const CUT_SHORT: Explanation = ["it ends too soon", "a bracket is missing, or the file was cut"];

/** What people write that JSON does not have, by how it starts. */
const HABITS: [RegExp, (found: string) => Explanation][] = [
  [
    /^[-+]?(NaN|Infinity|inf)\b/i,
    (found) => [
      `${found} is not a JSON number`,
      `write it as the string "${/nan/i.test(found) ? "NaN" : found[0] === "-" ? "-Infinity" : "Infinity"}"`,
    ],
  ],
  [/^(\/[/*]|#)/, () => ["JSON has no comments", "remove the comment"]],
  [/^'/, () => ["JSON has no single quotes", 'use double quotes, "']],
  [/^[\w$]+\s*:/, () => QUOTE_KEYS],
  [
    /^(True|False|TRUE|FALSE)\b/,
    (found) => [`${found} has capitals`, `write ${found.toLowerCase()}`],
  ],
  [/^(None|undefined)\b/, (found) => [`JSON has no ${found}`, "leave the field out"]],
];

const BY_CODE: Partial<Record<ReturnType<typeof printParseErrorCode>, Explanation>> = {
  PropertyNameExpected: QUOTE_KEYS,
  ValueExpected: ["a value is missing", "put one here, or remove the comma or the key before it"],
  ColonExpected: ["a colon is missing", "put one after the key"],
  CommaExpected: ["a comma is missing", "put one before this, or close what is still open"],
  CloseBraceExpected: ["a } is missing", "close the object"],
  CloseBracketExpected: ["a ] is missing", "close the array"],
  EndOfFileExpected: [
    "there is more after the value",
    "only a stream struct takes several values, one on each line with no commas between",
  ],
  UnexpectedEndOfString: [
    "the string is not closed",
    'end it with " on its line; a line break is \\n',
  ],
  InvalidUnicode: ["the string has a bad \\u", "\\u takes four hexadecimal digits"],
  InvalidEscapeCharacter: ["the string has a bad escape", "write a backslash as \\\\"],
  InvalidCharacter: ["the string has a control character", "write it like \\t or \\u0001"],
};

function explain(text: string, index: number, code: keyof typeof BY_CODE): JsonFault {
  const at = (where: number, [problem, hint]: Explanation): JsonFault => ({
    index: where,
    problem: `not valid JSON: ${problem}`,
    hint,
  });
  const [before, rest] = [text.slice(0, index).trimEnd(), text.slice(index, index + 200)];
  if (rest === "")
    return at(before.length, before ? CUT_SHORT : ["it is empty", "give a value, such as {}"]);
  if (/^[\u2018\u2019\u201c\u201d\u201e]/.test(rest))
    return {
      index,
      problem: `JSON cannot have typographic quotes (${rest[0]})`,
      hint: 'use straight double quotes, "',
    };
  if (before.endsWith(",") && /^[\]}]/.test(rest))
    return at(before.length - 1, ["JSON has no trailing commas", "remove this comma"]);

  // The parser may have taken the start of a word, such as the 0 of 0x1f, for a value.
  const start = index - /[\w.+-]*$/.exec(text.slice(Math.max(0, index - 40), index))![0].length;
  const word = /^[\w.+-]/.test(rest) ? start : index;
  const ahead = text.slice(word, word + 200);
  for (const [pattern, explanation] of HABITS) {
    const [found] = pattern.exec(ahead) ?? [];
    if (found) return at(word, explanation(found));
  }
  const [token] = /^[\w.+-]{1,40}/.exec(ahead) ?? [rest[0]!];
  if (/^[\d.+-]/.test(token) && !/^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/i.test(token))
    return at(word, [
      `${token} is not a JSON number`,
      "write it in decimal, like 31 or -0.5; a 64-bit integer is a string of digits",
    ]);
  return at(index, BY_CODE[code] ?? [`${token} is not expected here`, "text needs double quotes"]);
}

/** The first thing wrong in what `JSON.parse` refused, whose own errors often have no position. */
export function firstJsonFault(text: string): JsonFault | undefined {
  let fault: JsonFault | undefined;
  try {
    const onError = (code: number, index: number): never => {
      throw (fault = explain(text, index, printParseErrorCode(code)));
    };
    visit(text, { onError }, { disallowComments: true });
  } catch {
    // The fault has been found, or the text nests too deeply to look for it.
  }
  return fault;
}
