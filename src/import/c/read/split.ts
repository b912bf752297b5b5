import { refusal } from "../findings.js";
import { closing, type Token } from "../tokens.js";
import { TAG_KEYWORDS } from "./words.js";

/** Whether the `{` at `open` starts the body of a function, and not that of `struct ALIGN(4) {`. */
function startsFunction(tokens: readonly Token[], open: number): boolean {
  let index = open - 1;
  while (tokens[index]?.text === ")") {
    for (let depth = 0; index >= 0; index--) {
      depth += Number(tokens[index]!.text === ")") - Number(tokens[index]!.text === "(");
      if (depth === 0) break;
    }
    const name = tokens[--index];
    if (name?.kind !== "name") return true;
    index--;
    if (!/^(__attribute(__)?|__declspec|_Alignas|alignas)$/.test(name.text))
      return !TAG_KEYWORDS.has(tokens[index]?.text ?? "");
  }
  return false;
}

/**
 * The declarations at the top level, as ranges of `tokens`, without functions that have a body.
 * Each is parsed alone, so one that cannot be read spoils no other.
 */
export function* declarationsIn(tokens: readonly Token[]): Generator<[start: number, end: number]> {
  let [start, linkages] = [0, 0];
  for (let index = 0; index < tokens.length; index++) {
    const { text, span } = tokens[index]!;
    if (text === ";") {
      yield [start, index + 1];
    } else if (
      text === "{" &&
      tokens[index - 1]?.kind === "string" &&
      tokens[index - 2]?.text === "extern"
    ) {
      linkages++;
    } else if (text === "}" && linkages > 0) {
      linkages--;
    } else if (text === "{" || text === "(") {
      const isFunction = text === "{" && startsFunction(tokens, index);
      index = closing(tokens, index);
      if (!isFunction) continue;
    } else if (text === "}" || text === ")") {
      throw refusal(span, `this \`${text}\` closes nothing`);
    } else continue;
    start = index + 1;
  }
  if (start < tokens.length) yield [start, tokens.length];
}
