import { printSpec } from "../../syntax/print.js";
import type { Edit } from "../source.js";
import type { Spec } from "../spec.js";

/** What `fmtc fmt` would change, as one edit of whole lines. Text that does not parse is left alone. */
export function formatting(spec: Spec): Edit[] {
  const { source } = spec;
  const parsed = spec.syntax();
  if (parsed.errors.length > 0) return [];
  const [old, text] = [source.text, printSpec(parsed)];
  if (old === text) return [];
  let [same, tail] = [0, 0];
  while (old[same] === text[same]) same++;
  const start = source.lineStart(same);
  while (
    tail < Math.min(old.length, text.length) - start &&
    old.at(-1 - tail) === text.at(-1 - tail)
  )
    tail++;
  const end = source.lineEnd(old.length - tail);
  return [{ source, start, end, text: text.slice(start, text.length - (old.length - end)) }];
}
