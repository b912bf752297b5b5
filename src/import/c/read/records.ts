import { attempt, type Finding, Refusal, refusal } from "../findings.js";
import { layOut } from "../layout.js";
import type { Token } from "../tokens.js";
import {
  type CType,
  type Field,
  integerOf,
  isRecord,
  namedFields,
  type RecordType,
  resolved,
} from "../types.js";
import {
  alignmentIn,
  altered,
  attributesOfBody,
  isPacked,
  ownAttributes,
  refuseUnsupported,
  sharedAttributes,
} from "./attributes.js";
import { declaredType, nameIn } from "./declarators.js";
import { remarksOf } from "./remarks.js";
import { type Scope, unknownMacro } from "./scope.js";
import { child, type Node, spanOfNode } from "./syntax.js";
import type { Attribute } from "./words.js";

/** The usual names of a macro for `packed`. Undefined, it would pass for a tag, a field or a variable. */
const PACKING_MACRO = /^(__\w*packed\w*|_?[pP]acked_*|([A-Z\d]*_)*PACKED(_[A-Z]+)*_*|_*PACK_*)$/;

export function refusePackingMacro(token: Token, scope: Scope, pattern = PACKING_MACRO): void {
  if (pattern.test(token.text) && token.text !== "packed" && !scope.notMacros.has(token.text))
    throw unknownMacro(token, `; if it is not one, pass -U ${token.text}`);
}

/** Reads the body of a struct or union, and lays it out. */
export function defineRecord(
  record: RecordType,
  node: Node,
  outer: Attribute[],
  scope: Scope,
): void {
  const body = child(node, "body")!;
  const findings: Finding[] = [];
  for (const member of body.children) {
    const fields = attempt(() => fieldsOf(member, scope));
    if (fields instanceof Refusal) findings.push(...fields.findings);
    else record.fields.push(...fields);
  }
  if (findings.length > 0) throw new Refusal([...new Set(findings)]);
  refuseMisplaced(record);

  const tag = child(node, "name")?.first;
  const isNamedAgain = tag?.token.text === body.last.next?.token.text;
  if (tag && !isNamedAgain && body.last.next?.spelling === "x")
    refusePackingMacro(tag.token, scope);
  const microsoft = outer.filter(({ syntax }) => syntax === "microsoft");
  const attributes = [...attributesOfBody(node, body), ...microsoft];
  refuseUnsupported(attributes, scope);
  const { pack } = body.last.token;
  if (pack !== body.first.token.pack)
    throw refusal(
      record.span,
      `\`#pragma pack\` changes inside this ${record.kind}, and compilers differ on what that means`,
      "move the pragma outside",
    );
  const alignment = alignmentIn(attributes, scope);
  layOut(record, { isPacked: isPacked(attributes), alignment, pack }, scope.target);
}

function refuseMisplaced(record: RecordType): void {
  const names = new Set<string | undefined>();
  for (const { name, span } of namedFields(record)) {
    if (names.has(name)) throw refusal(span, `\`${name}\` is declared twice`);
    names.add(name);
  }
  for (const { type, span } of record.kind === "struct" ? record.fields.slice(0, -1) : []) {
    const array = resolved(type);
    if (array.kind === "array" && array.count === undefined)
      throw refusal(span, "an array without a size has to be the last field");
  }
}

function fieldsOf(member: Node, scope: Scope): Field[] {
  const specifier = child(member, "type");
  if (!specifier) throw refusal(spanOfNode(member), "expected a field");
  const shared = sharedAttributes(member, specifier);
  const storage = shared.find(({ name }) => name === "storage")?.token;
  if (storage) throw refusal(storage.span, `a field of C cannot be \`${storage.text}\``);
  const base = scope.doors.specifier(specifier, scope, shared);
  const declarators = member.children.filter(({ field }) => field === "declarator");
  if (declarators.length === 0) return anonymous(member, base, shared, scope);

  return declarators.map((declarator, index) => {
    const word = nameIn(declarator);
    if (specifier.last.spelling === "}") refusePackingMacro(word.token, scope);
    const attributes = [...shared, ...ownAttributes(declarator, word)];
    const next = declarators[index + 1];
    const field: Field = {
      name: word.isInserted ? undefined : word.token.text,
      type: altered(declaredType(base, declarator, scope), attributes, scope),
      span: word.token.span,
      isPacked: isPacked(attributes),
      alignment: alignmentIn(attributes, scope),
      countedBy: attributes.find(({ name }) => name === "counted_by")?.args[0]?.text,
      remarks: remarksOf(
        index === 0 ? member.first : declarator.first,
        next?.first.previous ?? member.last,
      ),
      offset: 0,
    };
    scope.measure(field.type, spanOfNode(specifier));
    const clause = member.children[member.children.indexOf(declarator) + 1];
    if (clause?.type === "bitfield_clause")
      field.width = widthOf(field, clause.children[0]!, scope);
    return field;
  });
}

/** A member that declares no name. */
function anonymous(member: Node, type: CType, shared: Attribute[], scope: Scope): Field[] {
  const [span, inner] = [spanOfNode(member), resolved(type)];
  if (inner.kind === "enum") return [];
  scope.measure(type, span);
  if (!isRecord(inner)) throw refusal(span, "this field has no name");
  if ((type !== inner || inner.tag !== undefined) && scope.target.rules !== "microsoft")
    throw refusal(
      span,
      "this member has no name, so it takes room with -fms-extensions and none without",
      "give it a name",
    );
  // GCC passes over its own attributes before an anonymous member.
  const alignment = alignmentIn(
    shared.filter(({ syntax }) => syntax !== "gnu"),
    scope,
  );
  const remarks = remarksOf(member.first, member.last);
  return [{ name: undefined, type, span, isPacked: false, alignment, remarks, offset: 0 }];
}

function widthOf({ name, type, span }: Field, node: Node, scope: Scope): number {
  const integer = integerOf(type);
  if (!integer) throw refusal(span, "a bit field has to be an integer or an enum");
  if (scope.measure(type, span).required > 1)
    throw refusal(span, "compilers differ on a bit field whose type has its own alignment");
  const { number } = scope.doors.evaluate(node, scope);
  const [least, most] = [
    name === undefined ? 0 : 1,
    integer.role === "bool" ? 1 : integer.size * 8,
  ];
  if (number < least || number > most)
    throw refusal(
      spanOfNode(node),
      `this bit field can have ${least} to ${most} bits, not ${number}`,
    );
  return Number(number);
}
