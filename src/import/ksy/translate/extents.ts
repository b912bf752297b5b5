import { unitOf } from "../../../model/encodings.js";
import { encodingOf } from "../facts/settings.js";
import { constantOf } from "../facts/sizes.js";
import { Flaw, unlessFlawed } from "../flaw.js";
import { type Attribute, attributesOf, type Expr, type Form, seenThrough } from "../schema.js";
import type { Scope } from "./scope.js";
import {
  atom,
  BYTE,
  BYTES,
  bytesLiteral,
  call,
  choice,
  constantMember,
  hexByte,
  infix,
  integerTerm,
  LENGTH,
  plus,
  type Term,
  ZERO,
} from "./terms.js";

/** How Kaitai finds the end of bytes, of text, or of a type's stream. */
interface Ending {
  terminator?: number;
  /** How many bytes the terminator takes. */
  unit: number;
  padding?: number;
  includes: boolean;
  consumes: boolean;
  mayBeMissing: boolean;
}

export function endingOf(member: Attribute, form: Form): Ending {
  const { size, sizeEos, include: includes = false, role, repeat } = member;
  const isZero = form.kind === "text" && form.endsInZero && member.terminator === undefined;
  const terminator = isZero ? 0 : member.terminator;
  const isPadded = (size || sizeEos) && (includes || member.padding !== terminator);
  return {
    terminator,
    unit: isZero ? unitOf(encodingOf(member)) : 1,
    padding: isPadded ? member.padding : undefined,
    includes: includes && terminator !== undefined,
    // Nothing goes on from the end of an instance.
    consumes: member.consume !== false || (role === "instance" && !repeat),
    mayBeMissing: member.eosError === false,
  };
}

const byteTerm = (byte: number): Term =>
  atom(byte < 10 ? String(byte) : `0x${hexByte(byte)}`, BYTE);

export function sizeCode({ size }: Attribute, scope: Scope): string {
  if (!size) return "remaining";
  const term = scope.loose(size);
  const isOfOther = size.kind === "member" && term.kind.is === "int" && !!term.absence;
  if (!isOfOther) return scope.termOf("int", size).code;
  // Kaitai's JavaScript takes a size whose `if` is false for 0, and specs rely on that.
  if (term.absence === "null") return infix(term, "??", ZERO).code;
  const test = unlessFlawed(() => conditionOf(size, scope));
  return test ? choice(test, scope.present(term), ZERO, LENGTH).code : scope.present(term).code;
}

/** The `if` of the member that `expr` names, if it has one. */
function conditionOf({ object, name }: Expr & { kind: "member" }, scope: Scope): Term | undefined {
  const { kind } = scope.loose(object);
  const condition =
    kind.is === "struct" && attributesOf(kind.target).find(({ id }) => id === name)?.condition;
  return condition ? scope.condition(seenThrough(object, condition)) : undefined;
}

/** `..` promises the compiler that nothing follows. */
export const restCode = ({ ground, struct }: Scope): string =>
  ground.measured.has(struct) ? "remaining" : "..";

/** The length of the content, found by looking ahead. */
function contentLength(ending: Ending, isWindowed: boolean, scope: Scope): Term {
  const { terminator, unit, padding, includes, mayBeMissing } = ending;
  const [ahead, remaining] = [scope.lookAhead("peek(bytes)", BYTES), atom("remaining", LENGTH)];
  const unpadded =
    padding === undefined
      ? undefined
      : scope.helper("unpaddedLength", [ahead, byteTerm(padding)], LENGTH);
  if (terminator === undefined) return unpadded!;
  const isRequired = !isWindowed && !mayBeMissing;
  if (isRequired && unit > 1 && !includes)
    throw new Flaw("a terminator of several bytes is always consumed");
  const before =
    unit > 1
      ? scope.helper("lengthBeforeZeros", [ahead, integerTerm(BigInt(unit))], LENGTH)
      : scope.helper(
          isRequired ? "positionOf" : "lengthBefore",
          [ahead, byteTerm(terminator)],
          LENGTH,
        );
  const through = plus(before, includes ? integerTerm(BigInt(unit)) : ZERO);
  if (unpadded) return choice(infix(before, "<", remaining), through, unpadded, LENGTH);
  return includes && !isRequired ? call("min", [through, remaining], LENGTH) : through;
}

/** The member that takes a terminator which may be missing, if this field leaves one. */
export function trailerOf(member: Attribute, scope: Scope): string | undefined {
  if (!leavesTerminator(member)) return undefined;
  const { terminator, unit } = endingOf(member, member.cases[0]!.result);
  const name = scope.draft.nameOf(member);
  const flag = scope.spare(`${name} terminated`, `${name}IsTerminated`);
  const bytes = bytesLiteral(Array<number>(unit).fill(terminator!));
  return `if remaining > 0 {\n${bytes.code}\nlet ${flag} = true\n}`;
}

function leavesTerminator(member: Attribute): boolean {
  const { role, repeat, subject, size, sizeEos, cases } = member;
  if (role !== "seq" || repeat || subject || size || sizeEos) return false;
  const { terminator, includes, consumes, mayBeMissing } = endingOf(member, cases[0]!.result);
  return terminator !== undefined && mayBeMissing && consumes && !includes;
}

/** `wrap` gives the content for a length, or with none for all of its window. */
function cutShort(
  member: Attribute,
  ending: Ending,
  scope: Scope,
  wrap: (length: string) => string,
): string {
  const { terminator, padding, includes, consumes } = ending;
  if (member.size || member.sizeEos) {
    const content = wrap(contentLength(ending, true, scope).code);
    const fill = padding ?? (includes ? 0 : terminator!);
    return `(${content}) within ${sizeCode(member, scope)}${fill ? ` fill ${byteTerm(fill).code}` : ""}`;
  }
  const isLast = member.role === "instance" && !member.repeat;
  if (includes !== consumes && !leavesTerminator(member) && !isLast)
    throw new Flaw("the language has no terminator of this kind");
  const length = contentLength(ending, false, scope).code;
  if (!isLast) return wrap(length);
  // Else the writer would take this for data that is read to the end of the file.
  const name = scope.spare(scope.nameFor(" length"), scope.nameFor("Length"));
  scope.found.placedLines.push(`let ${name} = ${length}`);
  return wrap(name);
}

/** `content`, which reads all of its window, in the window that Kaitai gives it. */
export function windowed(content: string, form: Form, scope: Scope): string {
  const { member } = scope;
  const ending = endingOf(member, form);
  const { terminator, padding, includes, consumes, mayBeMissing, unit } = ending;
  if (terminator === undefined && padding === undefined)
    return `${content} within ${sizeCode(member, scope)}`;
  if (!member.size && !member.sizeEos && !includes && consumes && !mayBeMissing && unit === 1)
    return `${content} within term ${constantMember([terminator!])}`;
  return cutShort(member, ending, scope, (length) => `${content} within ${length}`);
}

export function sequenceName(form: Form, { member, ground }: Scope): string {
  if (form.kind === "bytes") return "bytes";
  const encoding = encodingOf(member);
  return encoding === ground.settings.encoding ? "string" : `string(${encoding})`;
}

/**
 * Whether bytes after the terminator are kept. In a field of a fixed width they are padding, but
 * where the data gives the size they are likely to mean something.
 */
export function keepsTail(member: Attribute): boolean {
  const { size, sizeEos, repeat, subject, process, cases } = member;
  const form = cases[0]!.result;
  if (repeat || subject || process || (form.kind !== "text" && form.kind !== "bytes")) return false;
  const { terminator, padding, includes } = endingOf(member, form);
  const isOpenEnded = sizeEos || (size && constantOf(size) === undefined);
  return !!isOpenEnded && terminator !== undefined && padding === undefined && !includes;
}

/** The type of such a field inside its window, and the member that follows it there. */
export function withTail(scope: Scope): [type: string, tail: string] {
  const form = scope.member.cases[0]!.result;
  const length = contentLength(endingOf(scope.member, form), true, scope).code;
  const name = scope.spare(scope.nameFor(" tail"), scope.nameFor("Tail"));
  return [`${sequenceName(form, scope)}[${length}]`, `if remaining > 0 { ${name}: bytes[..] }`];
}

/** Bytes or text that are taken as they stand. */
export function sequenceType(form: Form, scope: Scope): string {
  const { member } = scope;
  const name = sequenceName(form, scope);
  const ending = endingOf(member, form);
  const { terminator, unit, padding, includes, consumes, mayBeMissing } = ending;
  const isWindowed = !!member.size || !!member.sizeEos;
  const length = (): string => (member.size ? sizeCode(member, scope) : restCode(scope));
  if (terminator === undefined && padding === undefined) return `${name}[${length()}]`;

  const isInUnits = unit === (form.kind === "text" ? unitOf(encodingOf(member)) : 1);
  const marker = (byte: number): string =>
    form.kind === "text" && byte >= 0x20 && byte < 0x7f && encodingOf(member) !== "cp037"
      ? constantMember([byte])
      : byteTerm(byte).code;
  if (isInUnits && terminator === undefined)
    return `${name}[${length()}] padded ${marker(padding!)}`;
  if (isInUnits && padding === undefined && !includes) {
    const type =
      terminator === 0 && form.kind === "text"
        ? `c${name}`
        : `${name}[term ${marker(terminator!)}]`;
    if (isWindowed) {
      const fill = terminator ? ` fill ${byteTerm(terminator).code}` : "";
      return `${type} within ${sizeCode(member, scope)}${fill}`;
    }
    if (consumes && !mayBeMissing) return type;
    // Text that fills its window needs no terminator.
    if (consumes && member.repeat)
      return `${type} within ${contentLength({ ...ending, includes: true }, false, scope).code}`;
  }
  return cutShort(member, ending, scope, (count) => `${name}[${count}]`);
}
