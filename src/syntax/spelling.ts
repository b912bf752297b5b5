import type { IToken } from "chevrotain";
import type { Role } from "../../grammars/base.js";
import type { SourceFile, Span } from "../diagnostics/report.js";

export interface Tokens {
  tokens: IToken[];
  roles: Map<IToken, Role>;
}

export const tokensOf = new WeakMap<SourceFile, Tokens>();

export function needsSpace(before: IToken, after: IToken, roles: Tokens["roles"]): boolean {
  const role = roles.get(after);
  if (role === "operator" || role === "item") return true;
  const followsPrefix = /^[-!~]$/.test(before.image) && roles.get(before) !== "operator";
  if (role === "attached" || followsPrefix) return false;
  if (before.image === "in") return true;
  return (
    !/^(\(|\[|\.|\.\.=?)$/.test(before.image) && !/^(\)|\]|,|;|:|\.|\.\.=?)$/.test(after.image)
  );
}

/** The text at `span` in its canonical spacing, so that layout never shows in messages or code. */
export function sourceText({ file, start, end }: Span): string {
  const { tokens, roles } = tokensOf.get(file)!;
  let [low, high] = [0, tokens.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (tokens[middle]!.startOffset < start) low = middle + 1;
    else high = middle;
  }
  let text = "";
  let before: IToken | undefined;
  for (let token = tokens[low]; token && token.startOffset < end; token = tokens[++low]) {
    if (roles.get(token) === "separator") continue;
    text += (before && needsSpace(before, token, roles) ? " " : "") + token.image;
    before = token;
  }
  return text;
}

export function isHexadecimal({ file, start, end }: Span): boolean {
  return /^0x\w+$/i.test(file.text.slice(start, end));
}
