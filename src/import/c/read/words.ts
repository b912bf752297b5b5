// The parser's grammar takes attributes and qualifiers only in some of the places where compilers do,
// and cannot know which names are types. So it is given plain words, each with what was lifted off.
import { refusal } from "../findings.js";
import { closing, type Comment, splitAtCommas, type Token, tokensAt } from "../tokens.js";

export interface Attribute {
  /** Without the underscores around it. */
  name: string;
  args: Token[];
  token: Token;
  syntax: "gnu" | "microsoft" | "standard" | "keyword";
  /** Whether only other attributes lie between it and a `}`. */
  followsBrace: boolean;
}

export interface Word {
  /** What the parser sees. */
  spelling: string;
  token: Token;
  /** All of `unsigned long int`, which is one word. */
  keywords?: Token[];
  /** Stands for the name that a bit field does not have. */
  isInserted?: boolean;
  /** Those between the word before and this one. */
  attributes: Attribute[];
  comments: readonly Comment[];
  blankBefore: boolean;
  previous?: Word;
  next?: Word;
}

const setOf = (words: string): Set<string> => new Set(words.split(/\s+/));

export const TYPE_KEYWORDS = setOf(`void char short int long float double signed unsigned _Bool
  __signed __signed__ _Complex __complex__ __int8 __int16 __int32 __int64 __int128 __fp16 __float128
  _Float16 _Float32 _Float64 _Float128 _Float32x _Float64x`);
export const TAG_KEYWORDS = setOf("struct union enum");
export const STATIC_ASSERTS = setOf("_Static_assert static_assert");
const KEPT = setOf("typedef sizeof struct union enum");
const ALIGNOFS = setOf("_Alignof alignof __alignof __alignof__");
/** Words that say nothing of the layout. */
const DROPPED = setOf(`const __const __const__ volatile __volatile __volatile__ restrict __restrict
  __restrict__ __extension__ _Nonnull _Nullable _Null_unspecified __unaligned __cdecl __stdcall
  __fastcall inline __inline __inline__ _Noreturn`);
const STORAGE = setOf("extern static register _Thread_local __thread constexpr");
const ASSEMBLY = setOf("asm __asm __asm__");

function attributesIn(
  tokens: Token[],
  syntax: Attribute["syntax"],
): Omit<Attribute, "followsBrace">[] {
  const found = [];
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index]!;
    if (token.kind !== "name" || tokens[index + 1]?.text === "::") continue;
    const hasArgs = tokens[index + 1]?.text === "(";
    const args = hasArgs ? tokens.slice(index + 2, (index = closing(tokens, index + 1))) : [];
    found.push({ name: token.text.replace(/^__(.+)__$/, "$1"), args, token, syntax });
  }
  return found;
}

/** What starts at `index`, if it is not for the parser, and the index of its last token. */
function lift(
  tokens: Token[],
  index: number,
): [Omit<Attribute, "followsBrace">[], number] | undefined {
  const token = tokens[index]!;
  const { text } = token;
  const next = tokens[index + 1]?.text;
  const keyword = (name: string, args: Token[] = []): Omit<Attribute, "followsBrace">[] => [
    { name, args, token, syntax: "keyword" },
  ];
  if (DROPPED.has(text)) return [[], index];
  if (STORAGE.has(text)) return [keyword("storage"), index];
  if (text === "_Atomic") return [keyword("atomic"), index];
  if (text === "[" && next === "[") {
    const end = closing(tokens, index);
    return [attributesIn(tokens.slice(index, end), "standard"), end];
  }
  if (next !== "(" || token.kind !== "name") return undefined;
  const end = closing(tokens, index + 1);
  const inner = (): Token[] => tokens.slice(index + 2, end);
  if (/^__attribute(__)?$/.test(text)) return [attributesIn(inner(), "gnu"), end];
  if (/^__?declspec$/.test(text)) return [attributesIn(inner(), "microsoft"), end];
  if (text === "_Alignas" || text === "alignas") return [keyword("alignas", inner()), end];
  if (STATIC_ASSERTS.has(text))
    return [keyword("assert", inner()), end + Number(tokens[end + 1]?.text === ";")];
  return ASSEMBLY.has(text) ? [[], end] : undefined;
}

/** Spells `offsetof(T, a.b)` and `_Atomic(T)` in plainer C. */
function unfolded(tokens: readonly Token[]): Token[] {
  const result: Token[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index]!;
    if (!/^((__builtin_)?offsetof|_Atomic)$/.test(token.text) || tokens[index + 1]?.text !== "(") {
      result.push(token);
      continue;
    }
    const inner = tokens.slice(index + 2, (index = closing(tokens, index + 1)));
    const [type = [], path = []] = splitAtCommas(unfolded(inner));
    const code = (text: string): Token[] => tokensAt(text, token);
    if (token.text === "_Atomic") result.push(token, ...type);
    else result.push(...code("((size_t)&(("), ...type, ...code("*)0)->"), ...path, ...code(")"));
  }
  return result;
}

function spellingOf({ kind, text }: Token): string {
  if (kind === "mark") return text;
  if (kind !== "name") return kind === "string" ? '""' : "0";
  return KEPT.has(text) ? text : ALIGNOFS.has(text) ? "_Alignof" : "x";
}

export interface Words {
  words: Word[];
  /** Attributes with no word after them. */
  rest: Attribute[];
}

/** `isType` tells whether a `typedef` has declared a name. */
export function toWords(source: readonly Token[], isType: (name: string) => boolean): Words {
  const tokens = unfolded(source);
  const words: Word[] = [];
  let attributes: Attribute[] = [];
  let comments: Comment[] = [];
  let [followsBrace, blankBefore] = [false, false];
  const add = (spelling: string, token: Token, more?: Partial<Word>): void => {
    const previous = words.at(-1);
    words.push({ spelling, token, attributes, comments, blankBefore, previous, ...more });
    if (previous) previous.next = words.at(-1);
    [attributes, comments, blankBefore] = [[], [], false];
  };
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index]!;
    const last = words.at(-1);
    comments.push(...token.comments);
    blankBefore ||= token.blankBefore;
    const lifted = lift(tokens, index) ?? enumBase(tokens, index, last);
    if (lifted) {
      followsBrace &&= lifted[0].length > 0;
      attributes.push(...lifted[0].map((attribute) => ({ ...attribute, followsBrace })));
      index = lifted[1];
      continue;
    }
    followsBrace = token.text === "}";
    if (token.text === ";" && /^[;{]$/.test(last?.spelling ?? "")) continue;
    // Libraries declare `_Float32` themselves for compilers that lack it.
    const isDeclared = token.text.startsWith("_Float") && tokens[index + 1]?.text === ";";
    if (!TYPE_KEYWORDS.has(token.text) || isDeclared) {
      if (token.text === ":" && lacksName(last)) add("x", token, { isInserted: true });
      add(spellingOf(token), token);
    } else if (last?.keywords) last.keywords.push(token);
    else add("int", token, { keywords: [token] });
  }
  for (const word of words) settleName(word, isType);
  return { words, rest: attributes };
}

/** The `: uint8_t` of `enum mode : uint8_t {`. */
function enumBase(tokens: Token[], index: number, last: Word | undefined): ReturnType<typeof lift> {
  const token = tokens[index]!;
  if (token.text !== ":" || (last?.spelling !== "enum" && last?.previous?.spelling !== "enum"))
    return undefined;
  let end = index + 1;
  while (tokens[end]?.kind === "name") end++;
  if (tokens[end]?.text !== "{") return undefined;
  if (end === index + 1) throw refusal(token.span, "expected the enum's type after this");
  return [
    [{ name: "base", args: tokens.slice(index + 1, end), token, syntax: "keyword" }],
    end - 1,
  ];
}

/** Whether a `:` after `last` starts a bit field that has no name. */
function lacksName(last: Word | undefined): boolean {
  if (last?.spelling === "x") return /^([;{]|enum)$/.test(last.previous?.spelling ?? "");
  return /^(int|,|\})$/.test(last?.spelling ?? "");
}

/** Tells the cast `(a) - 1` from the difference, and `sizeof(a[2])` from an array's item. */
function settleName(word: Word, isType: (name: string) => boolean): void {
  if (word.spelling !== "x" || word.previous?.spelling !== "(") return;
  const after = word.next?.spelling ?? "";
  if (isType(word.token.text)) {
    if (/^[)*[]$/.test(after)) word.spelling = "int";
  } else if (after === ")" && /^[-+*&]$/.test(word.next!.next?.spelling ?? "")) word.spelling = "0";
}
