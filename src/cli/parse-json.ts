import { CommandError, Exit } from "./failure.js";
import { firstJsonFault } from "./json-fault.js";
import { heapRoom, outOfMemory } from "./memory.js";
import { placeIn } from "./place.js";

const ODD_SPACE = /[\u00a0\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff]/;
/** Node crashes on an array not much longer than this. */
const MOST_VALUES = 100e6;
const [QUOTE, BACKSLASH, COMMA, COLON, BRACKET, BRACE] = Buffer.from('"\\,:[{');

/** Calls `visit` for each character outside strings, and for the quote that opens each. */
function scan(text: string, visit: (code: number, index: number) => void): void {
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    visit(code, index);
    if (code !== QUOTE) continue;
    for (index++; index < text.length && text.charCodeAt(index) !== QUOTE; index++)
      if (text.charCodeAt(index) === BACKSLASH) index++;
  }
}

/** Pasted no-break spaces are blanks between tokens, and data inside strings. */
function withPlainSpaces(text: string): string {
  let [result, end] = ["", 0];
  scan(text, (code, index) => {
    if (code < 0x80 || !ODD_SPACE.test(text[index]!)) return;
    result += `${text.slice(end, index)} `;
    end = index + 1;
  });
  return result + text.slice(end);
}

/** Estimates what the parsed values and their typed copies will take. */
function expectRoom(text: string, name: string): void {
  if (text.length < 2 ** 16) return;
  let [values, bytes] = [1, text.length];
  scan(text, (code) => {
    if (code === COMMA) values++;
    else if (code === QUOTE) bytes += 100;
    // A key is a string that all objects share.
    else if (code === COLON) bytes -= 70;
    else if (code === BRACKET || code === BRACE) bytes += 130;
  });
  if (values > MOST_VALUES)
    throw new CommandError(
      `${name} has more than ${MOST_VALUES / 1e6} million values, the most that one JSON document may have`,
    );
  if (bytes + 16 * values > heapRoom()) throw outOfMemory(name);
}

/** JSON as people save it. `firstLine` is the line of the file that `text` starts on. */
export function parseJson(text: string, name: string, firstLine = 1): unknown {
  expectRoom(text, name);
  try {
    return JSON.parse(text);
  } catch {
    text = withPlainSpaces(text);
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    const fault = firstJsonFault(text);
    if (!fault) throw new CommandError(`${name}: not valid JSON: ${(error as Error).message}`);
    throw new CommandError(
      `${placeIn(name, text, fault.index, firstLine)}: ${fault.problem}`,
      Exit.badInput,
      fault.hint,
    );
  }
}
