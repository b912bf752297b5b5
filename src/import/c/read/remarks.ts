import type { Comment } from "../tokens.js";
import type { Remarks } from "../types.js";
import type { Word } from "./words.js";

export const leading = ({ comments }: Word): Comment[] => comments.filter(({ trails }) => !trails);

/** The comments of the member from `first` through `last`, without those of a body inside it. */
export function remarksOf(first: Word, last: Word): Remarks {
  const beside: Comment[] = [];
  let depth = 0;
  for (let word = first; word !== last && word.next;) {
    depth += Number(word.spelling === "{") - Number(word.spelling === "}");
    const opens = word.spelling === "{" && depth === 1;
    word = word.next;
    if (depth === 0) beside.push(...word.comments);
    else if (opens) beside.push(...word.comments.filter(({ trails }) => trails));
  }
  beside.push(...(last.next?.comments.filter(({ trails }) => trails) ?? []));
  const above = leading(first);
  return { above, beside, blankBefore: above[0]?.blankBefore ?? first.blankBefore };
}
