import type { StepOf } from "../../layout/plan.js";
import { pattern, wordLiteral } from "../code/constants.js";
import { js } from "../code/js.js";
import { rt } from "../module/helpers.js";
import type { Writer } from "./writer.js";

/** Writes a constant, or the separator of an array. */
export function writeConstant(writer: Writer, bytes: number[], isText: boolean): void {
  const { code, cursor, state, view } = writer;
  const [text, at, bits] = [pattern(bytes), cursor.position(), bytes.length * 8];
  if (isText) return cursor.moveTo(rt.putText.call(state, at, text));
  writer.need(bits);
  const comment = bytes.every((byte) => byte >= 0x20 && byte < 0x7f) ? text : undefined;
  if (bits === 8) code.do(js`${writer.bytes}[${at}] = ${wordLiteral(bytes)}`, comment);
  else if (view && (bits === 16 || bits === 32))
    code.do(view.dot(`setUint${bits}`).call(at, wordLiteral(bytes)), comment);
  else code.do(rt.putPattern.call(writer.bytes, at, text));
  cursor.advance(bits);
}

export function writeSpacing({ cursor, state }: Writer, { form }: StepOf<"spacing">): void {
  if (form !== "space")
    cursor.moveTo(
      rt.putWhite.call(state, cursor.position(), form === "blank" ? js`0x20` : js`0x0a`),
    );
}
