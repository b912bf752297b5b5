import { attempt, type Finding, Refusal, refusal } from "../findings.js";
import { spanOf, spelled, splitAtCommas, type Token } from "../tokens.js";
import { type CType, integerOf, isRecord, NO_REMARKS, type Origin } from "../types.js";
import {
  alignmentIn,
  altered,
  ownAttributes,
  sharedAttributes,
  warnOfIdlePacked,
} from "./attributes.js";
import { declaredType, nameIn } from "./declarators.js";
import { refusePackingMacro } from "./records.js";
import { remarksOf } from "./remarks.js";
import type { Scope } from "./scope.js";
import { startDefinition } from "./specifiers.js";
import { declarationsIn } from "./split.js";
import { child } from "./syntax.js";
import {
  type Attribute,
  STATIC_ASSERTS,
  TAG_KEYWORDS,
  toWords,
  TYPE_KEYWORDS,
  type Word,
} from "./words.js";

/** After the body of a struct, a macro that is not defined would pass for a variable. */
const NO_VARIABLE = /^__|^[A-Z\d_]+$|[pP]acked|[aA]ligned/;
const OTHER_TARGET = "the header may be for another target: see --abi and --short-enums";

/** Declares the types and constants of `tokens` in `scope`, and gives the assertions that fail. */
export function readDeclarations(tokens: readonly Token[], scope: Scope): Finding[] {
  const failed: Finding[] = [];
  let packing: Refusal | undefined;
  for (const [start, end] of declarationsIn(tokens)) {
    const own = tokens.slice(start, end);
    packing ??= unknownPacking(own[0]!, scope);
    if (!own.some(({ text }) => text === "typedef" || text === "{" || STATIC_ASSERTS.has(text)))
      continue;
    scope.origin = originOf(own);
    const { words, rest } = toWords(typedefFirst(own), scope.isType);
    const known = scope.defined.length;
    if (words.length > 0) {
      // Comments at the end of the line come with the next token.
      const token = tokens[end] ?? own.at(-1)!;
      const comments = tokens[end]?.comments ?? [];
      words.at(-1)!.next = { spelling: "", token, attributes: [], comments, blankBefore: false };
      const result = attempt(() => readDeclaration(words, scope));
      if (result instanceof Refusal) spoil(words, result, known, scope);
    }
    for (const type of scope.defined.slice(known)) if (isRecord(type)) type.refusal ??= packing;
    for (const attribute of [...words.flatMap((word) => word.attributes), ...rest])
      if (attribute.name === "assert") failed.push(...assertion(attribute, scope));
  }
  return failed;
}

/** C takes `typedef` anywhere among the specifiers, and the grammar only at the start. */
function typedefFirst(tokens: Token[]): Token[] {
  const index = tokens.findIndex(({ text }) => text === "typedef");
  if (
    !tokens
      .slice(0, Math.max(0, index))
      .some(({ text }) => TAG_KEYWORDS.has(text) || TYPE_KEYWORDS.has(text))
  )
    return tokens;
  const [first, ...rest] = tokens.toSpliced(index, 1);
  return [{ ...tokens[index]!, comments: first!.comments }, { ...first!, comments: [] }, ...rest];
}

function originOf(tokens: Token[]): Origin {
  const assumptions = tokens.flatMap((token, index) =>
    token.assumptions.filter(({ isBefore }) => index > 0 || !isBefore),
  );
  const { place = "system" } = tokens.find(({ text }) => text === "{") ?? tokens.at(-1)!;
  return { place, warnings: [], assumptions: [...new Set(assumptions)], uses: new Set() };
}

/** A macro such as `PACK_BEGIN` that is not defined leaves the packing of all later structs open. */
function unknownPacking(token: Token, scope: Scope): Refusal | undefined {
  if (token.kind !== "name" || scope.isType(token.text)) return undefined;
  const result = attempt(() =>
    refusePackingMacro(token, scope, /^([A-Z_]*_)?PACK(ED)?(_[A-Z\d_]*)?$/),
  );
  return result instanceof Refusal ? result : undefined;
}

function readDeclaration(words: Word[], scope: Scope): void {
  const isTypedef = words.some(({ spelling }) => spelling === "typedef");
  const bodies = words.filter(startsBody).length;
  if (!isTypedef && bodies === 0) return;
  const [node, other] = scope.parse(words).children;
  const isBare = !!node?.type.endsWith("_specifier");
  const specifier = node && (isBare ? node : child(node, "type"));
  if (!specifier || other) throw refusal(words[0]!.token.span, "expected a declaration of C");

  const known = scope.defined.length;
  const shared = sharedAttributes(node, specifier);
  const base = scope.doors.specifier(specifier, scope, shared);
  const remarks = remarksOf(words[0]!, words.at(-1)!);
  const own = child(specifier, "body") && scope.defined[known];
  if (own) own.remarks = remarks;
  if (own) warnOfIdlePacked(shared, scope);
  else if (bodies > 0 && specifier.type === "macro_type_specifier")
    refusePackingMacro(specifier.first.token, scope, /./);

  for (const declarator of isBare
    ? []
    : node.children.filter(({ field }) => field === "declarator")) {
    const word = nameIn(declarator);
    const name = word.token.text;
    if (own && (isTypedef || declarator.type !== "init_declarator")) {
      const isVariable = isTypedef || shared.some((each) => each.name === "storage");
      refusePackingMacro(word.token, scope, isVariable ? undefined : NO_VARIABLE);
    }
    if (own && !isTypedef && own.tag === undefined) own.alias ??= name;
    if (!isTypedef) continue;
    const type = attempt((): CType => {
      const attributes = ownAttributes(declarator, word);
      warnOfIdlePacked(attributes, scope);
      attributes.push(...shared.filter(({ syntax }) => !own || syntax !== "microsoft"));
      const to = altered(declaredType(base, declarator, scope), attributes, scope);
      checkWidth(word.token, to, scope);
      const alignment = alignmentIn(attributes, scope);
      // A tag keeps its name against typedefs elsewhere, such as `__FILE` for `struct _IO_FILE`.
      if ("tag" in to && (own || !(to.origin || name.startsWith("__")))) to.alias ??= name;
      return {
        kind: "alias",
        name,
        to,
        alignment,
        remarks: own ? NO_REMARKS : remarks,
        origin: scope.origin,
      };
    });
    scope.typedefs.set(
      name,
      type instanceof Refusal ? { kind: "unusable", why: () => type } : type,
    );
  }
}

/** `typedef unsigned long uint32_t` shows that the header was not meant for a 64-bit `long`. */
function checkWidth({ text, span }: Token, type: CType, scope: Scope): void {
  const [, bits, suffix] = /^_*(?:[us]?int|[us])(8|16|32|64)(_t)?$/i.exec(text) ?? [];
  const size = integerOf(type)?.size;
  if (!bits || !size || size * 8 === Number(bits)) return;
  const message = `\`${text}\` has ${size * 8} bits on this target`;
  if (suffix) throw refusal(span, message, OTHER_TARGET);
  scope.warn(span, message, OTHER_TARGET);
}

/** Whether `word` is the keyword of a struct, union or enum that has a body. */
function startsBody(word: Word): boolean {
  if (!TAG_KEYWORDS.has(word.spelling)) return false;
  let next = word.next;
  while (next && /^(x|0|\(|\)|:|int)$/.test(next.spelling)) next = next.next;
  return next?.spelling === "{";
}

/** Declares as unusable what a declaration that cannot be read seems to declare. */
function spoil(words: Word[], why: Refusal, known: number, scope: Scope): void {
  const isRead = scope.defined.length > known;
  for (const word of isRead ? [] : words.filter(startsBody)) {
    let tag = word;
    while (tag.next!.spelling !== "{" && tag.next!.spelling !== ":") tag = tag.next!;
    attempt(() => startDefinition(word.token, tag.spelling === "x" ? tag.token : undefined, scope));
  }
  for (const type of scope.defined.slice(known)) type.refusal = why;
  const isTypedef = words.some(({ spelling }) => spelling === "typedef");
  const isEnum = words.some(({ spelling }) => spelling === "enum");
  let depth = 0;
  for (const { spelling, token, previous } of words) {
    depth += Number(spelling === "{") - Number(spelling === "}");
    if (spelling !== "x") continue;
    if (depth === 0 && isTypedef && !scope.isType(token.text))
      scope.typedefs.set(token.text, { kind: "unusable", why: () => why });
    if (depth > 0 && isEnum && /^[{,]$/.test(previous!.spelling))
      scope.constants.set(token.text, { value: why, remarks: NO_REMARKS, origin: scope.origin });
  }
}

/** An assertion that cannot be worked out says nothing against the layout. */
function assertion({ args, token }: Attribute, scope: Scope): Finding[] {
  const [claim = []] = splitAtCommas(args);
  const value = attempt(() => scope.doors.evaluate(scope.expression(claim, token), scope));
  if (value instanceof Refusal || value.number !== 0n) return [];
  const span = spanOf(token, args.at(-1)!);
  return [
    {
      span,
      message: `the header asserts \`${spelled(claim)}\`, which does not hold`,
      hint: OTHER_TARGET,
    },
  ];
}
