import { printable } from "../../../diagnostics/printable.js";
import type { Comment } from "../tokens.js";
import type { Remarks } from "../types.js";

const RULE = /[-=*#~+_/]{4,}/g;
const WIDTH = 98;
const TEXT_WIDTH = WIDTH - "/// ".length;

/** What comments say, without their marks, frames and the commands that only Doxygen needs. */
export function linesOf(comments: readonly Comment[]): string[] {
  const lines = comments.flatMap(({ text }) =>
    text
      .replace(/^\/\/[/!]*<?|^\/\*[*!]*(?!\/)<?|^\/\*|\*+\/$/g, "")
      .replace(/\s\\(n|li)(?=\s)/g, (_, command) => (command === "n" ? "\n" : "\n-"))
      .split("\n")
      .map((line, index) =>
        (index > 0 ? line.replace(/^\s*\*+/, "") : line)
          .replace(RULE, " ")
          .replace(/[@\\]((brief|attention)\b|[{}]|(file|(addto|def|in)group)\b.*)/g, "")
          .replace(/\s+/g, " ")
          .replace(/ \*$/, "")
          .trim(),
      ),
  );
  const text = lines.map(printable).join("\n").trim();
  return text ? text.replace(/\n{3,}/g, "\n\n").split("\n") : [];
}

/** A long line goes on below. */
const wrapped = (line: string): string[] =>
  line.length <= TEXT_WIDTH
    ? [line]
    : line.match(new RegExp(`\\S.{0,${TEXT_WIDTH - 1}}(?= |$)|\\S+`, "g"))!;

export const marked = (mark: "//" | "///", lines: readonly string[]): string[] =>
  lines.flatMap(wrapped).map((line) => `${mark} ${line}`.trimEnd());

/** Where the comments start that no blank line parts from what follows them. */
export function startOfDoc(comments: readonly Comment[]): number {
  return comments.findLastIndex(({ blankAfter }) => blankAfter) + 1;
}

/** The doc comment of a declaration. */
export function docOf({ above, beside }: Remarks): string[] {
  return linesOf([...above.slice(startOfDoc(above)), ...beside]);
}

/** The comments that stand apart above a member, such as a heading for several. */
export function headingOf({ above, blankBefore }: Remarks): string[] {
  const lines = marked("//", linesOf(above.slice(0, startOfDoc(above))));
  return [...(blankBefore ? [""] : []), ...lines, ...(lines.length > 0 ? [""] : [])];
}

/** The line `code` with its comments where the header has them, and a `note` of ours. */
export function commented(
  code: string,
  remarks: Remarks,
  note = "",
  mark: "//" | "///" = "///",
): string[] {
  const doc = marked(mark, docOf(remarks));
  const isBeside = doc.length === 1 && startOfDoc(remarks.above) === remarks.above.length;
  if (isBeside && !note && code.length + doc[0]!.length < WIDTH) return [`${code} ${doc[0]}`];
  return [...doc, note ? `${code} // ${printable(note)}` : code];
}
