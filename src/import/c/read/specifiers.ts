import { nearest } from "../../../diagnostics/suggest.js";
import { attempt, Refusal, refusal } from "../findings.js";
import { spanOf, type Token } from "../tokens.js";
import { type CType, type EnumType, NO_REMARKS, type RecordType } from "../types.js";
import { defineEnum } from "./enums.js";
import { keywordType } from "./keywords.js";
import { defineRecord } from "./records.js";
import { leading } from "./remarks.js";
import { ATTRIBUTE_LIKE, type Scope, unknownMacro } from "./scope.js";
import { child, type Node } from "./syntax.js";
import { type Attribute, TAG_KEYWORDS } from "./words.js";

type Tagged = RecordType | EnumType;

/** The type that a specifier names or defines. */
export function specifiedType(node: Node, scope: Scope, outer: Attribute[] = []): CType {
  const { token, keywords } = node.first;
  if (keywords) return keywordType(keywords, scope.target);
  if (!TAG_KEYWORDS.has(token.text)) return namedType(node, scope);
  const [tag, body] = [child(node, "name")?.first.token, child(node, "body")];
  if (!body) return tagged(token, tag, scope);

  const type = startDefinition(token, tag, scope);
  type.closing = leading(body.last);
  const result = attempt(() =>
    type.kind === "enum" ? defineEnum(type, node, scope) : defineRecord(type, node, outer, scope),
  );
  if (result instanceof Refusal) type.refusal ??= result;
  return type;
}

function namedType({ first, last }: Node, scope: Scope): CType {
  const { text, span } = first.token;
  // C++, and so Arduino, lets a tag stand for its type.
  const known = first === last && (scope.typedefs.get(text) ?? scope.tags.get(text));
  if (known) return known;
  const why = (): Refusal => {
    if (text.includes("typeof")) return refusal(span, "`typeof` is not supported", "name the type");
    const near =
      text.length > 6 && !text.includes("int_fast") && nearest(text, scope.typedefs.keys());
    const remedy = `name its header's folder with -I, define it with -D ${text}=TYPE, or import the output of \`cc -E -C\``;
    return refusal(
      span,
      `\`${text}\` is not a known type`,
      near ? `did you mean \`${near}\`? If not, ${remedy}` : remedy,
    );
  };
  return { kind: "unusable", why };
}

function tagged(keyword: Token, tag: Token | undefined, scope: Scope): Tagged {
  const kind = keyword.text as Tagged["kind"];
  const known = tag && scope.tags.get(tag.text);
  if (known && known.kind !== kind)
    throw refusal(
      spanOf(keyword, tag),
      `\`${tag.text}\` was declared as \`${known.kind} ${tag.text}\``,
    );
  if (known) return known;
  const shared = { tag: tag?.text, span: keyword.span, remarks: NO_REMARKS, closing: [] };
  const type: Tagged =
    kind === "enum" ? { ...shared, kind, items: [] } : { ...shared, kind, fields: [] };
  if (tag) scope.tags.set(tag.text, type);
  return type;
}

/** The type whose body comes next. A second body for a tag makes it unusable. */
export function startDefinition(keyword: Token, tag: Token | undefined, scope: Scope): Tagged {
  const span = spanOf(keyword, tag ?? keyword);
  const earlier = tag && scope.tags.get(tag.text);
  const type = tagged(keyword, earlier?.origin ? undefined : tag, scope);
  if (tag && earlier?.origin) {
    const hint = "a header that is included twice needs `#pragma once`";
    type.refusal = ATTRIBUTE_LIKE.test(tag.text)
      ? unknownMacro(tag)
      : refusal(span, `\`${keyword.text} ${tag.text}\` is defined twice`, hint);
    earlier.refusal ??= type.refusal;
  }
  scope.defined.push(Object.assign(type, { span, origin: scope.origin }));
  return type;
}
