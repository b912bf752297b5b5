import { CommandError } from "./failure.js";

const STRING_OR_ODD_SPACE =
  /"(?:[^"\\]|\\.)*"|[\u00a0\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff]/g;

/** JSON as people save it. `firstLine` is the line of the file that `text` starts on. */
export function parseJson(text: string, name: string, firstLine = 1): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // Pasted no-break spaces are blanks between tokens, and data inside strings.
    text = text.replace(STRING_OR_ODD_SPACE, (match) => (match[0] === '"' ? match : " "));
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const quote = [...text.matchAll(/"(?:[^"\\]|\\.)*"|[\u2018\u2019\u201c\u201d\u201e]/g)].find(
      ([match]) => match[0] !== '"',
    );
    const position = quote?.index ?? Number(/at position (\d+)/.exec(message)?.[1]);
    const before = Number.isNaN(position) ? undefined : text.slice(0, position).split(/\r\n?|\n/);
    const place = before
      ? `${name}:${firstLine + before.length - 1}:${before.at(-1)!.length + 1}`
      : name;
    if (quote)
      throw new CommandError(
        `${place}: JSON cannot have typographic quotes (${quote[0]})`,
        1,
        'use straight double quotes, "',
      );
    throw new CommandError(
      `${place}: not valid JSON: ${message.replace(/ in JSON at position.*/, "")}`,
    );
  }
}
