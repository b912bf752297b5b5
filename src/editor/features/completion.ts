import { type IToken, tokenMatcher } from "chevrotain";
import { HexLiteral, keyword, Name, NumberLiteral, TextLiteral } from "../../../grammars/tokens.js";
import { type Definition, distinct, type Kind } from "../names/definitions.js";
import type { Mention } from "../names/mentions.js";
import { type Range, Source, touches } from "../source.js";
import { Spec } from "../spec.js";
import { signatureOf } from "./describe.js";
import { halfTyped } from "./half-typed.js";
import { keywordsAfter } from "./keywords.js";

export interface Suggestion {
  name: string;
  kind: Kind | "keyword";
  detail?: string;
  doc?: string;
}

/** The likeliest come first. Each takes the place of the word. */
export interface Completion extends Range {
  suggestions: Suggestion[];
}

function suggestion(definition: Definition): Suggestion {
  const { name, kind, doc } = definition;
  const detail = signatureOf(definition);
  return { name, kind, doc, detail: detail === name ? undefined : detail };
}

/** What can stand at `offset`, however unfinished its line is. */
export function completionAt(spec: Spec, offset: number): Completion {
  const { tokens, comments } = spec.syntax();
  const none = { start: offset, end: offset, suggestions: [] };
  const token = [...tokens, ...comments].find(
    ({ startOffset, image }) => startOffset < offset && offset <= startOffset + image.length,
  );
  const isAfterComment = /^\/\*[^]*\*\/$/.test(spec.source.text.slice(token?.startOffset, offset));
  if (token && comments.includes(token) && !isAfterComment) return none;
  if (token && [TextLiteral, HexLiteral, NumberLiteral].some((type) => tokenMatcher(token, type))) {
    const quoted = spec.mentionAt(offset);
    return quoted
      ? { start: quoted.start, end: quoted.end, suggestions: quoted.choices.flat().map(suggestion) }
      : none;
  }

  const start = token && tokenMatcher(token, Name) ? token.startOffset : offset;
  const word = { start, end: offset + /^\w*/.exec(spec.source.text.slice(offset))![0].length };
  const line = halfTyped(spec, word);
  if (!line) return none;
  const { lead, from, startsItem, finished } = line;
  const whole =
    finished === undefined
      ? undefined
      : new Spec(spec.workspace, new Source(spec.source.path, finished));
  const names = whole ? namesAt(whole, start) : [];
  const mayBeName = ({ image, startOffset }: IToken): boolean =>
    !whole || !Object.hasOwn(keyword, image) || whole.mentionAt(from + startOffset)?.name === image;
  const keywords = keywordsAfter(lead, { startsItem, mayBeName })
    // The grammar takes any literal for a constant or a path, and the checker does not.
    .filter(
      (name) => (name !== "true" && name !== "false") || names.some(({ kind }) => kind === "fn"),
    )
    .map((name): Suggestion => ({ name, kind: "keyword" }));
  return { ...word, suggestions: distinct([...names, ...keywords]) };
}

function namesAt(spec: Spec, offset: number): Suggestion[] {
  const mention = spec.mentionAt(offset);
  if (!mention || mention.isDeclaration) return [];
  const { choices, context } = mention;
  const readable = choices.filter((list) => list !== context?.members || context.looksForward);
  const all = (importable(spec, offset) ?? readable.flat()).map(suggestion);
  // Where only an enum's items will do, they lead.
  return [...prefixedItems(mention, spec), ...all.filter(({ kind }) => kind === "item"), ...all];
}

/** In a comparison, an item has to come with its enum, or in quotes. */
function prefixedItems({ peer }: Mention, spec: Spec): Suggestion[] {
  const definitions = spec.definitions();
  return definitions.itemsOf(peer).map((item) => {
    const prefix = item.owner!.name.text;
    const isVisible = definitions.observed.module.names.get(prefix)?.syntax === item.owner;
    return { ...suggestion(item), name: isVisible ? `${prefix}.${item.name}` : `"${item.name}"` };
  });
}

/** Inside the braces of an `import`, what its file has that this one lacks. */
function importable(spec: Spec, offset: number): Definition[] | undefined {
  const { module } = spec.definitions().observed;
  const node = module.declarations.find(
    ({ kind, span }) => kind === "import" && touches(span, offset),
  );
  if (node?.kind !== "import") return undefined;
  const source = spec.imported(node.path);
  const other = source && spec.workspace.specOf(source).definitions();
  return (
    other?.visibleIn(other.observed.module).filter(({ name }) => !module.names.has(name)) ?? []
  );
}
