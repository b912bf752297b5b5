import { type IToken, tokenMatcher, type TokenType } from "chevrotain";
import { Grammar } from "../../../grammars/grammar.js";
import { type Keyword, keyword, KEYWORDS, Name, TOKENS } from "../../../grammars/tokens.js";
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

/** A part of a rule, as Chevrotain describes it. */
interface Part {
  type: string;
  /** Of a token or a rule. */
  name: string;
  idx: number;
  definition: Part[];
  separator: Part;
}

const TOKEN_TYPES = new Map(TOKENS.map((type) => [type.name, type]));
let rules: Map<string, Part> | undefined;

function rule(name: string): Part[] {
  rules ??= new Map(
    (new Grammar().getSerializedGastProductions() as Part[]).map((each) => [each.name, each]),
  );
  return rules.get(name)!.definition;
}

/**
 * The keywords that the grammar takes after `tokens`.
 *
 * Chevrotain's own content assist tries each path apart, which a chain of operators makes take for
 * ever. This follows all paths at once, as sets of positions.
 */
export function keywordsAfter(tokens: IToken[], { startsItem, mayBeName }: Decisions): Keyword[] {
  const expected = new Set<TokenType>();
  const known = new Map<string, number[]>();

  function consume({ name }: Part, from: number[]): number[] {
    const type = TOKEN_TYPES.get(name)!;
    if (from.includes(tokens.length)) expected.add(type);
    const fits = (token?: IToken): boolean =>
      !!token && tokenMatcher(token, type) && (type !== Name || mayBeName(token));
    return from.flatMap((at) => (fits(tokens[at]) ? at + 1 : []));
  }

  function sequence(parts: Part[], from: number[]): number[] {
    return parts.reduce((at, part) => (at.length > 0 ? [...new Set(follow(part, at))] : at), from);
  }

  function repeat(from: number[], round: (at: number[]) => number[]): number[] {
    const reached = new Set(from);
    for (const at of reached) for (const next of round([at])) reached.add(next);
    return [...reached];
  }

  function call(name: string, at: number): number[] {
    const key = `${name} ${at}`;
    if (!known.has(key)) known.set(key, sequence(rule(name), [at]));
    return known.get(key)!;
  }

  function follow(part: Part, from: number[]): number[] {
    const once = (at: number[]): number[] => sequence(part.definition, at);
    const separated = (): number[] => repeat(once(from), (at) => once(consume(part.separator, at)));
    switch (part.type) {
      case "Terminal":
        return consume(part, from);
      case "NonTerminal":
        return from.flatMap((at) => call(part.name, at));
      case "Alternation":
        return part.definition.flatMap((choice) => follow(choice, from));
      case "Option":
        return [...(part.idx === ITEMS ? [] : from), ...once(from)];
      case "Repetition":
        return repeat(from, part.idx === ITEMS ? (at) => once(at.filter(startsItem)) : once);
      case "RepetitionMandatory":
        return repeat(once(from), once);
      case "RepetitionWithSeparator":
        return [...from, ...separated()];
      case "RepetitionMandatoryWithSeparator":
        return separated();
      default:
        return once(from);
    }
  }

  if (tokens.length <= MOST_TOKENS) unlessTooDeep(() => call("spec", 0));
  return KEYWORDS.filter((word) => expected.has(keyword[word]));
}
