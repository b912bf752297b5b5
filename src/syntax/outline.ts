import type { IToken } from "chevrotain";
import type { ParsedFile } from "./parse.js";

/** A declaration, member, arm or enum item; or a comment on a line of its own. */
export interface Entry {
  /** Tokens, comments between them, and the entries inside braces. */
  parts: (IToken | Entry[])[];
  trailing: IToken[];
  blankBefore: boolean;
}

// Without the separator before it, one of these would continue the entry before.
const CONTINUES = /^(-|\(|\[|at|within|via|for|by|sep|fill|keep|movable|packed)$/;

export function isComment(
  part: IToken | Entry[] | undefined,
): part is IToken & { image: `/${string}` } {
  return part !== undefined && !Array.isArray(part) && /^\/[/*]/.test(part.image);
}

/** Nests a file's tokens and comments by its braces. */
export function outline({ tokens, comments, roles }: ParsedFile): Entry[] {
  const all = [...tokens, ...comments].sort((a, b) => a.startOffset - b.startOffset);
  const endLine = (token: IToken): number => token.startLine! + token.image.split("\n").length - 1;
  let index = 0;
  let lastCode: IToken | undefined;

  function nextCode(skip = 0): IToken | undefined {
    for (let ahead = index; ahead < all.length; ahead++) {
      if (!isComment(all[ahead]) && roles.get(all[ahead]!) !== "separator" && skip-- === 0)
        return all[ahead];
    }
    return undefined;
  }

  function block(isTop = false): Entry[] {
    const entries: Entry[] = [];
    let open: Entry | undefined;
    // The braces of an import hold names, not entries.
    const inImport = (): boolean =>
      isTop && (open?.parts[0] as IToken | undefined)?.image === "import";
    while (index < all.length && (all[index]!.image !== "}" || isTop)) {
      const [before, token] = [all[index - 1], all[index++]!];
      const blankBefore = before !== undefined && token.startLine! > endLine(before) + 1;
      const follows = lastCode?.startLine === token.startLine && lastCode?.image !== "{";
      if (!isComment(token)) lastCode = token;
      if (roles.get(token) === "separator") {
        const isNeeded =
          open && CONTINUES.test(nextCode()?.image ?? "") && nextCode(1)?.image !== ":";
        if (isNeeded && (open!.parts.at(-1) as IToken).image !== ",")
          open!.parts.push({ ...token, image: "," });
      } else if (isComment(token)) {
        const next = nextCode();
        const isInside =
          open && next && roles.get(next) !== "item" && (next.image !== "}" || isTop);
        if (isInside) open!.parts.push(token);
        else if (follows && open && entries.at(-1) === open) open.trailing.push(token);
        else entries.push({ parts: [token], trailing: [], blankBefore });
      } else {
        if (roles.get(token) === "item")
          entries.push((open = { parts: [], trailing: [], blankBefore }));
        const holdsEntries = token.image === "{" && !inImport();
        open!.parts.push(holdsEntries ? block() : token);
      }
    }
    lastCode = all[index++];
    return entries;
  }
  return block(true);
}
