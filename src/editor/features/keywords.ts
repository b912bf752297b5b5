import {
  Alternation,
  Alternative,
  type IProduction,
  type IToken,
  NonTerminal,
  Option,
  Repetition,
  RepetitionMandatory,
  RepetitionMandatoryWithSeparator,
  RepetitionWithSeparator,
  type Rule,
  Terminal,
  tokenMatcher,
  type TokenType,
} from "chevrotain";
import { Grammar } from "../../../grammars/grammar.js";
import { type Keyword, keyword, KEYWORDS, Name } from "../../../grammars/tokens.js";
import { unlessTooDeep } from "../too-deep.js";

/** The number that the grammar gives to a loop of items, and to the `}` that may be missing after it. */
const ITEMS = 9;
/** The time grows with the cube of the length of one expression. */
const MOST_TOKENS = 200;

/** What the parser decided by its gates, which the grammar's tree does not show. */
export interface Decisions {
  startsItem(index: number): boolean;
  mayBeName(token: IToken): boolean;
}

let start: Rule | undefined;

/**
 * The keywords that the grammar takes after `tokens`.
 *
 * Chevrotain's own content assist tries each path apart, which a chain of operators makes take for
 * ever. This follows all paths at once, as sets of positions.
 */
export function keywordsAfter(tokens: IToken[], { startsItem, mayBeName }: Decisions): Keyword[] {
  const expected = new Set<TokenType>();
  const known = new Map<string, number[]>();

  function consume(type: TokenType, from: number[]): number[] {
    if (from.includes(tokens.length)) expected.add(type);
    const fits = (token?: IToken): boolean =>
      !!token && tokenMatcher(token, type) && (type !== Name || mayBeName(token));
    return from.flatMap((at) => (fits(tokens[at]) ? at + 1 : []));
  }

  function sequence(parts: IProduction[], from: number[]): number[] {
    return parts.reduce((at, part) => (at.length > 0 ? [...new Set(follow(part, at))] : at), from);
  }

  function repeat(from: number[], round: (at: number[]) => number[]): number[] {
    const reached = new Set(from);
    for (const at of reached) for (const next of round([at])) reached.add(next);
    return [...reached];
  }

  function follow(part: IProduction, from: number[]): number[] {
    if (part instanceof Terminal) return consume(part.terminalType, from);
    if (part instanceof NonTerminal)
      return from.flatMap((at) => {
        const key = `${part.nonTerminalName} ${at}`;
        if (!known.has(key)) known.set(key, sequence(part.referencedRule.definition, [at]));
        return known.get(key)!;
      });
    if (part instanceof Alternation)
      return part.definition.flatMap((choice) => follow(choice, from));
    const once = (at: number[]): number[] => sequence((part as Alternative).definition, at);
    if (part instanceof Option) return [...(part.idx === ITEMS ? [] : from), ...once(from)];
    if (part instanceof Repetition)
      return repeat(from, part.idx === ITEMS ? (at) => once(at.filter(startsItem)) : once);
    if (part instanceof RepetitionMandatory) return repeat(once(from), once);
    if (
      part instanceof RepetitionWithSeparator ||
      part instanceof RepetitionMandatoryWithSeparator
    ) {
      const some = repeat(once(from), (at) => once(consume(part.separator, at)));
      return part instanceof RepetitionWithSeparator ? [...from, ...some] : some;
    }
    return once(from);
  }

  const { definition } = (start ??= new Grammar().getGAstProductions().spec!);
  if (tokens.length <= MOST_TOKENS) unlessTooDeep(() => sequence(definition, [0]));
  return KEYWORDS.filter((word) => expected.has(keyword[word]));
}
