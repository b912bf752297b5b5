import { refusal } from "../findings.js";
import { type Token, tokensAt } from "../tokens.js";
import { type CType, resolved } from "../types.js";
import type { Scope } from "./scope.js";
import { type Node, wordsBetween } from "./syntax.js";
import { type Attribute, TAG_KEYWORDS, TYPE_KEYWORDS, type Word } from "./words.js";

const ALIGNING = new Set(["aligned", "align", "alignas"]);
const FOLLOWED = new Set([...ALIGNING, "packed", "mode"]);
const UNSUPPORTED = /vector|^(scalar_storage_order|randomize_layout|copy)$/;

export const isPacked = (attributes: Attribute[]): boolean =>
  attributes.some(({ name }) => name === "packed");

/** The largest alignment that is asked for. */
export function alignmentIn(attributes: Attribute[], scope: Scope): number | undefined {
  const asked = attributes.filter(({ name }) => ALIGNING.has(name));
  return Math.max(0, ...asked.map((each) => alignmentOf(each, scope))) || undefined;
}

function alignmentOf({ name, args, token }: Attribute, scope: Scope): number {
  if (args.length === 0 && name === "aligned") return scope.target.largestAlignment;
  const first = args[0]?.text ?? "";
  const isType = TYPE_KEYWORDS.has(first) || TAG_KEYWORDS.has(first) || scope.isType(first);
  const code = (text: string): Token[] => tokensAt(text, token);
  const tokens = isType ? [...code("_Alignof("), ...args, ...code(")")] : args;
  const { number } = scope.doors.evaluate(scope.expression(tokens, token), scope);
  if (number < 0n || number > 2n ** 28n || (number & (number - 1n)) !== 0n)
    throw refusal(token.span, `an alignment has to be a power of two, and ${number} is not`);
  return Number(number);
}

/** Refuses what would change the layout in a way that is not followed. */
export function refuseUnsupported(attributes: Attribute[], scope: Scope): void {
  const otherRules = scope.target.rules === "microsoft" ? "gcc_struct" : "ms_struct";
  const found = attributes.find(({ name }) => UNSUPPORTED.test(name) || name === otherRules);
  if (!found) return;
  const hint = found.name === otherRules ? "choose those rules with --abi" : undefined;
  throw refusal(
    found.token.span,
    `\`${found.name}\` changes the layout, and is not supported`,
    hint,
  );
}

/** `type` under `mode` and `_Atomic`. */
export function altered(type: CType, attributes: Attribute[], scope: Scope): CType {
  refuseUnsupported(attributes, scope);
  for (const { name, args, token } of attributes) {
    if (name === "atomic") {
      let item = resolved(type);
      while (item.kind === "array") item = resolved(item.item);
      const { size, alignment } = scope.measure(item, token.span);
      if (size !== alignment)
        throw refusal(token.span, "compilers differ on the alignment of this `_Atomic` type");
    }
    if (name !== "mode") continue;
    const { pointer } = scope.target;
    const sizes = { QI: 1, byte: 1, HI: 2, SI: 4, DI: 8, TI: 16, word: pointer, pointer };
    const size = new Map(Object.entries(sizes)).get(args[0]?.text.replaceAll("_", "") ?? "");
    const integer = resolved(type);
    if (!size || integer.kind !== "integer")
      throw refusal(token.span, "this mode is not supported");
    type = { kind: "integer", size, isSigned: integer.isSigned };
  }
  return type;
}

const isAfterBody = ({ followsBrace, syntax }: Attribute): boolean =>
  followsBrace && syntax === "gnu";

/** Those of a struct, union or enum itself: after its keyword, and right after its `body`. */
export function attributesOfBody(specifier: Node, body: Node): Attribute[] {
  const before = wordsBetween(specifier.first, body.first).slice(1);
  const after = body.last.next?.attributes.filter(isAfterBody) ?? [];
  return [...before.flatMap((word) => word.attributes), ...after];
}

/** Those around the type of a declaration, which hold for all that it declares. */
export function sharedAttributes(declaration: Node, type: Node): Attribute[] {
  const words = wordsBetween(declaration.first, type.first);
  const after = type.last.next?.attributes.filter((each) => !isAfterBody(each)) ?? [];
  return [...words.flatMap((word) => word.attributes), ...after];
}

/** Those around one declarator, up to the comma or semicolon after it. */
export function ownAttributes(declarator: Node, name: Word): Attribute[] {
  const { first } = declarator;
  const attributes = first.previous?.spelling === "," ? [...first.attributes] : [];
  let depth = Number(first.spelling === "(");
  let isPastName = first === name;
  for (let word = first.next; word; word = word.next) {
    const inside = word.attributes.find((each) => FOLLOWED.has(each.name));
    if (inside && !isPastName)
      throw refusal(
        inside.token.span,
        "compilers differ on an attribute here",
        "put it after the name",
      );
    if (depth === 0) attributes.push(...word.attributes);
    if (depth === 0 && /^[,;]$/.test(word.spelling)) break;
    depth += Number(word.spelling === "(") - Number(word.spelling === ")");
    isPastName ||= word === name;
  }
  return attributes;
}

/** GCC passes over `packed` anywhere but on a struct's own keyword or brace, or on a field. */
export function warnOfIdlePacked(attributes: Attribute[], scope: Scope): void {
  const idle = attributes.find(({ name }) => name === "packed");
  if (idle)
    scope.warn(
      idle.token.span,
      "`packed` does nothing here, for a compiler or for this spec",
      "it packs a struct only right after `struct` or after the `}`",
    );
}
