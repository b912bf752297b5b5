import { attempt, Refusal, refusal } from "../findings.js";
import { tokensAt } from "../tokens.js";
import { type EnumType, holds, type Integer, integerOf } from "../types.js";
import { alignmentIn, altered, attributesOfBody, isPacked } from "./attributes.js";
import { describedType } from "./declarators.js";
import type { Value } from "./literals.js";
import { remarksOf } from "./remarks.js";
import type { Scope } from "./scope.js";
import { child, type Node, wordsBetween } from "./syntax.js";
import type { Attribute } from "./words.js";

/** Reads the body of an enum, and declares its constants. */
export function defineEnum(type: EnumType, node: Node, scope: Scope): void {
  const body = child(node, "body")!;
  const attributes = attributesOfBody(node, body);
  const fixed = fixedBase(attributes, scope);
  const intBits = scope.target.int * 8;
  const isAlwaysInt = scope.target.rules === "microsoft" && !fixed;
  const typed = (value: Value): Value => {
    const number =
      isAlwaysInt && holds(value.number, 32, false)
        ? BigInt.asIntN(32, value.number)
        : value.number;
    if (fixed) return { number, bits: fixed.size * 8, isSigned: fixed.isSigned };
    return holds(number, intBits, true) ? { number, bits: intBits, isSigned: true } : value;
  };

  let previous: Value | Refusal = { number: -1n, bits: intBits, isSigned: true };
  let [failure, isHex]: [Refusal?, boolean?] = [];
  for (const item of body.children) {
    const [name, written] = [item.first.token.text, child(item, "value")];
    const before: Value | Refusal = previous;
    if (written) previous = attempt(() => typed(scope.doors.evaluate(written, scope)));
    else if (!(before instanceof Refusal))
      previous = typed({ ...before, number: before.number + 1n });
    const last = item.last.next?.spelling === "," ? item.last.next : item.last;
    const remarks = remarksOf(item.first, last);
    scope.constants.set(name, { value: previous, remarks, origin: scope.origin });
    if (written)
      isHex = wordsBetween(written.first, written.last).some(({ token }) =>
        /^(0[xb]|<<)/i.test(token.text),
      );
    if (previous instanceof Refusal) failure ??= previous;
    else type.items.push({ name, value: previous.number, isHex: !!isHex, remarks });
  }
  if (failure) throw failure;
  if (type.items.length === 0) throw refusal(type.span, "this enum lists nothing");
  if (alignmentIn(attributes, scope))
    throw refusal(type.span, "compilers differ on an enum that has its own alignment");

  const base = integerOf(
    altered(fixed ?? chosenBase(type, isPacked(attributes), scope), attributes, scope),
  )!;
  const misfit = type.items.find(({ value }) => !holds(value, base.size * 8, base.isSigned));
  if (misfit)
    throw refusal(
      type.span,
      `\`${misfit.name}\` does not fit in the ${base.size * 8} bits of this enum`,
    );
  type.base = base;
  type.couldBeShorter =
    !fixed && base.size === 4 && type.items.every(({ value }) => holds(value, 16, base.isSigned));
  // From here on, a constant that is too large for `int` has the enum's type.
  for (const { name, value: number } of type.items.filter(
    ({ value }) => !holds(value, intBits, true),
  ))
    scope.constants.get(name)!.value = { number, bits: base.size * 8, isSigned: base.isSigned };
}

function fixedBase(attributes: Attribute[], scope: Scope): Integer | undefined {
  const written = attributes.find(({ name }) => name === "base");
  if (!written) return undefined;
  const { args, token } = written;
  const sizeOf = scope.expression(
    [...tokensAt("sizeof(", token), ...args, ...tokensAt(")", token)],
    token,
  );
  const descriptor = child(sizeOf.children[0]!, "type");
  const integer = descriptor && integerOf(describedType(descriptor, scope));
  if (!integer) throw refusal(args[0]!.span, `\`${args[0]!.text}\` is not a known integer type`);
  return { ...integer, role: undefined };
}

function chosenBase({ items }: EnumType, packed: boolean, scope: Scope): Integer {
  const { int, rules } = scope.target;
  if (rules === "microsoft") return { kind: "integer", size: int, isSigned: true };
  const isSigned = items.some(({ value }) => value < 0n);
  const least = packed || scope.shortEnums ? 1 : int;
  const fits = (size: number): boolean =>
    items.every(({ value }) => holds(value, size * 8, isSigned));
  return {
    kind: "integer",
    size: [1, 2, 4].find((size) => size >= least && fits(size)) ?? 8,
    isSigned,
  };
}
