import { INTEGER_OPERATIONS } from "../../../check/expressions/arithmetic.js";
import {
  type Attribute,
  type Expr,
  expressionsOf,
  type Form,
  isSized,
  mentions,
  type Struct,
  targetsOf,
} from "../schema.js";
import { closure, membersOf } from "./uses.js";

export function constantOf(expr: Expr): bigint | undefined {
  if (expr.kind === "int") return expr.value;
  if (expr.kind !== "binary" || !["+", "-", "*"].includes(expr.operator)) return undefined;
  const [left, right] = [constantOf(expr.left), constantOf(expr.right)];
  if (left === undefined || right === undefined) return undefined;
  return INTEGER_OPERATIONS[expr.operator]!(left, right);
}

const structBits = new WeakMap<Struct, bigint | undefined>();

/** The bits that `seq` always takes, if that is one number. */
export function bitsOfStruct(struct: Struct): bigint | undefined {
  if (structBits.has(struct)) return structBits.get(struct);
  // A type that contains itself has no such size.
  structBits.set(struct, undefined);
  let total = 0n;
  for (const member of struct.seq) {
    const bits = member.condition ? undefined : bitsOfMember(member);
    if (bits === undefined || (total % 8n !== 0n && !isBitField(member))) return undefined;
    total += bits;
  }
  structBits.set(struct, total);
  return total;
}

export function bitsOfForm(form: Form): bigint | undefined {
  if (form.kind === "struct") return bitsOfStruct(form.target);
  return "bits" in form ? BigInt(form.bits) : undefined;
}

export function bitsOfMember({
  contents,
  size,
  sizeEos,
  terminator,
  cases,
  subject,
  repeat,
}: Attribute): bigint | undefined {
  const count = repeat ? (repeat.kind === "expr" ? constantOf(repeat.expr) : undefined) : 1n;
  const [first] = cases;
  if (count === undefined || !first) return undefined;
  if (subject && (!size || cases.some(({ result }) => "bits" in result))) return undefined;
  if (contents || size) {
    const bytes = contents ? BigInt(contents.length) : constantOf(size!);
    return bytes === undefined ? undefined : 8n * bytes * count;
  }
  const bits = sizeEos || terminator !== undefined ? undefined : bitsOfForm(first.result);
  return bits === undefined ? undefined : bits * count;
}

export function isBitField({ subject, cases }: Attribute): boolean {
  return !subject && cases[0]?.result.kind === "bits";
}

/** Whether nothing is ever left of the stream after `struct`. */
export function readsToEnd(struct: Struct, seen = new Set<Struct>()): boolean {
  const last = struct.seq.at(-1);
  if (!last || last.condition || seen.has(struct)) return false;
  if (last.sizeEos || last.repeat?.kind === "eos") return true;
  const [inner] = last.subject || last.repeat || isSized(last) ? [] : targetsOf(last);
  return !!inner && readsToEnd(inner, seen.add(struct));
}

/** `member`, and the members inside it that are read from the same stream. */
export function inSameStream(member: Attribute): Attribute[] {
  return [
    ...closure([member], (outer) => (isSized(outer) ? [] : targetsOf(outer).flatMap(membersOf))),
  ];
}

/** Whether what `member` reads may depend on where its stream ends. */
export function seesEnd(member: Attribute): boolean {
  return inSameStream(member).some(
    (part) =>
      part.sizeEos ||
      part.repeat?.kind === "eos" ||
      part.eosError === false ||
      expressionsOf(part).some((expr) => mentions(expr, "_io")),
  );
}
