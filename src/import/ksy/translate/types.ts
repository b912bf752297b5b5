import { inSameStream, readsToEnd } from "../facts/sizes.js";
import { membersOf } from "../facts/uses.js";
import { Flaw } from "../flaw.js";
import {
  type Attribute,
  expressionsOf,
  type Form,
  isSized,
  itemExpressionsOf,
  mentions,
  targetsOf,
} from "../schema.js";
import { structType } from "./arguments.js";
import { rotationOf, viaOf } from "./codecs.js";
import { enumBase } from "./enums.js";
import { restCode, sequenceName, sequenceType, windowed } from "./extents.js";
import type { Placement } from "./placement.js";
import { placeOfTerm, termAt } from "./places.js";
import type { Scope } from "./scope.js";
import { matchType } from "./switches.js";
import { atom, infix, integerTerm, plus, type Term } from "./terms.js";
import { INDEX, isNumeric, itemKindOf } from "./traits.js";

/** The type of the member of `scope`, but for its offset. */
export function typeOf(scope: Scope, placement: Placement | undefined): string {
  const { member } = scope;
  const { repeat } = member;
  if (!repeat) return itemType(scope, placement);
  const kind = itemKindOf(member, scope);
  const looksBack = itemExpressionsOf(member).some((expr) => mentions(expr, member.id));
  if (repeat.kind === "expr" && !looksBack) {
    const count = scope.termOf("int", repeat.expr).code;
    let variable: string | undefined;
    const index = (): Term => atom((variable = scope.spare("loop", "i", "j", "index")), INDEX);
    const item = itemType(scope.with({ moment: "inside", index }), placement);
    return variable ? `${item} for ${variable} in 0..${count}` : `${asItem(item)}[${count}]`;
  }

  // With no count to loop over, each item tells the next one its index.
  const indexOf = (item: Term): Term => {
    if (kind.is !== "struct" || member.process)
      throw new Flaw(
        "without a count, only items of one of your own types can know their `_index`",
      );
    const teller = scope.ground.teller(kind.target, "index");
    return termAt({ ...placeOfTerm(item), path: [teller] }, scope);
  };
  const previous = atom("previous", kind);
  const index = (): Term =>
    plus(infix(indexOf(previous), "??", integerTerm(-1n), INDEX), integerTerm(1n));
  const hasPrevious = kind.is === "struct" && !member.process;
  const inner = scope.with({
    moment: "inside",
    index,
    previous: hasPrevious ? previous : undefined,
  });
  const item = asItem(itemType(inner, placement));
  if (repeat.kind === "eos")
    return `${item}[${restCode(scope) === ".." ? ".." : "while remaining > 0"}]`;
  if (repeat.kind === "expr") return `${item}[${scope.termOf("int", repeat.expr).code}]`;
  const it = atom("it", kind);
  // Kaitai's JavaScript has counted the item by the time that it tests it.
  const counted = (): Term => plus(indexOf(it), integerTerm(1n));
  const test = scope.with({ moment: "inside", item: it, index: counted });
  return `${item}[until ${test.condition(repeat.expr).code}]`;
}

/** A suffix that ends in an expression would take the brackets of an array for its own. */
function asItem(type: string): string {
  return /^[^{]*\b(within|padded|via|as) |\} (within|via|as) [^{}]*$/.test(type)
    ? `(${type})`
    : type;
}

function itemType(scope: Scope, placement: Placement | undefined): string {
  const { member } = scope;
  const { cases, subject, enum: declaration } = member;
  const first = cases[0]!.result;
  if (member.contents) return `bytes[${member.contents.length}]`;
  const content = (form: Form): string =>
    form.kind === "struct"
      ? structType(form, scope, placement)
      : `${sequenceName(form, scope)}[..]`;
  const whole = (form: Form): string => {
    if ("bits" in form)
      return form.bits === 1 && !declaration && !subject
        ? "flag"
        : scope.ground.settings.numberType(form, member);
    if (form.kind === "struct") return framed(content(form), form, scope);
    const rotation = member.process && form.kind === "bytes" && rotationOf(member.process, scope);
    if (rotation) return `${sequenceType(form, scope)} ${rotation}`;
    return member.process ? framed(content(form), form, scope) : sequenceType(form, scope);
  };
  if (!subject) return asEnum(whole(first), scope);
  if (isNumeric(member)) return asEnum(matchType(scope, whole), scope);
  if (declaration) throw new Flaw("a switch with `size` cannot be an enum");
  // Kaitai gives a number no window, and the end of text depends on its arm.
  const isAlike = cases.every(({ result }) => result.kind === "struct" || result.kind === "bytes");
  if (isAlike) return framed(matchType(scope, content), first, scope);
  if (member.process) throw new Flaw("a switch with `process` can choose only between types");
  return matchType(scope, whole);
}

function framed(content: string, form: Form, scope: Scope): string {
  const { member } = scope;
  if (member.process) return windowed(`${content} ${viaOf(member.process, scope)}`, form, scope);
  if (!isSized(member) || takesTheRestItself(member, scope)) return content;
  return windowed(content, form, scope);
}

/** `size-eos` needs no window around a type that leaves nothing and never asks where it is. */
function takesTheRestItself(member: Attribute, { ground, struct }: Scope): boolean {
  const { sizeEos, terminator, padding, repeat } = member;
  if (!sizeEos || terminator !== undefined || padding !== undefined || repeat) return false;
  if (ground.measured.has(struct)) return false;
  return targetsOf(member).every((target) => {
    const inner = membersOf(target).flatMap(inSameStream).flatMap(expressionsOf);
    const leavesNothing = readsToEnd(target) || ground.uses.ownsStream(target);
    return leavesNothing && !inner.some((expr) => mentions(expr, "_io"));
  });
}

function asEnum(stored: string, scope: Scope): string {
  const declaration = scope.member.enum;
  if (!declaration) return stored;
  const name = scope.draft.typeName(declaration);
  return enumBase(declaration, scope).name === stored ? name : `${stored} as ${name}(it) back it`;
}
