import type { StepOf } from "../../layout/plan.js";
import { pattern, wordLiteral } from "../code/constants.js";
import { js, toJs } from "../code/js.js";
import { not, plus } from "../code/operators.js";
import { loadWord } from "../common/numbers.js";
import { rt } from "../module/helpers.js";
import type { Reader } from "./reader.js";

/** Reads a constant, or the separator of an array. */
export function readConstant(reader: Reader, bytes: number[], isText: boolean): void {
  const { cursor, state, end } = reader;
  const [text, at, bits] = [pattern(bytes), cursor.position(), bytes.length * 8];
  if (isText) {
    reader.wait(rt.waitForText, at, text);
    return cursor.moveTo(rt.expectText.call(state, at, end, text, ""));
  }
  reader.need(bits, "");
  let differs = not(rt.hasBytes.call(reader.bytes, at, cursor.position(bits), text));
  if (bytes.length <= 4) {
    const word = loadWord(reader, bytes.length, toJs(false));
    differs = js`${bytes.length === 4 && bytes[0]! > 0x7f ? js`(${word} >>> 0)` : word} !== ${wordLiteral(bytes)}`;
  }
  reader.code.failIf(differs, rt.wrongConstant.call(reader.bytes, at, text));
  cursor.advance(bits);
}

export function readSpacing(reader: Reader, { form }: StepOf<"spacing">): void {
  const { cursor, state, end } = reader;
  const at = cursor.position();
  switch (form) {
    case "newline":
      reader.wait(rt.waitForLine, at, false);
      return cursor.moveTo(rt.skipNewline.call(state, at, end, ""));
    case "space":
      reader.wait(rt.waitForSpace, at);
      return cursor.moveTo(rt.skipWhite.call(reader.bytes, at, end));
    case "blank":
      reader.wait(rt.waitFor, plus(at, 1));
      return cursor.moveTo(rt.skipOneBlank.call(state, at, end, ""));
  }
}
