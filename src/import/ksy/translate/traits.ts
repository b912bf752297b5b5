import { contains, integerOfWidth, isSafe } from "../../../model/values.js";
import { bitsOfMember, constantOf } from "../facts/sizes.js";
import { closure } from "../facts/uses.js";
import { Echo, Flaw, Mistake, TooEarly, unlessFlawed } from "../flaw.js";
import {
  type Attribute,
  type Expr,
  type Form,
  isSized,
  itemExpressionsOf,
  mentions,
  operandsOf,
  type Struct,
} from "../schema.js";
import type { Traits } from "./draft.js";
import { rangeOfForm } from "./enums.js";
import { Scope } from "./scope.js";
import {
  atom,
  BOOL,
  BYTES,
  FLOAT,
  isNumber,
  type Kind,
  LENGTH,
  merged,
  ranged,
  rangeOf,
  TEXT,
} from "./terms.js";

export const INDEX = ranged(integerOfWidth(32, false));

/** What others may know of `member`. It fails if that member is not translated. */
export function traitsOf(member: Attribute, { draft, door, ground }: Scope): Traits {
  const flaw = ground.dropped.get(member);
  if (flaw && (member.role !== "instance" || flaw instanceof Mistake)) throw new Echo(flaw.message);
  if (flaw)
    throw new Flaw(
      member.id ? `\`${member.id}\` is not translated` : flaw.message,
      undefined,
      flaw.hint ?? flaw.message,
    );
  if (draft.traits.has(member)) {
    const known = draft.traits.get(member);
    if (!known) throw new TooEarly(`\`${member.id}\` depends on itself`);
    return known;
  }
  draft.traits.set(member, undefined);
  try {
    const traits = examine(member, new Scope(draft, door, member));
    draft.traits.set(member, traits);
    return traits;
  } catch (error) {
    draft.traits.delete(member);
    if (error instanceof Flaw && !(error instanceof TooEarly)) draft.drop(member, error);
    throw error;
  }
}

function examine(member: Attribute, outer: Scope): Traits {
  const { role, condition, value, tells, repeat } = member;
  if (tells && (!tells.of || tells.of.role === "seq"))
    return { kind: tells.what === "index" ? INDEX : LENGTH, isTried: false, maySkip: false };
  const scope = outer.assuming(condition);
  const isLazy = role === "instance" && !surelyNeeded(member.owner).has(member);
  if (isLazy && condition) outer.condition(condition);
  if (value || tells) {
    const { kind } = scope.door.value(member, scope);
    return { kind, isTried: isLazy && scope.found.mayFail, maySkip: false };
  }
  let kind = itemKindOf(member, scope);
  if (role === "param" && kind.is === "int" && !member.dimensions)
    kind = widened(member, kind, scope);
  // An array of numbers cannot have holes, so there an item that no case fits is an error.
  const maySkip =
    role !== "param" && isNumeric(member) && !variesByItem(member) && !isExhaustive(member, scope);
  const count = repeat?.kind === "expr" ? constantOf(repeat.expr) : undefined;
  if (repeat)
    kind = { is: "list", item: kind, least: repeat.kind === "until" ? 1n : (count ?? 0n) };
  for (let depth = 0; depth < (member.dimensions ?? 0); depth++)
    kind = { is: "list", item: kind, least: 0n };
  return { kind, isTried: isLazy && !cannotFail(member, scope), maySkip };
}

/** Whether the items of an array may take different cases of its switch. */
export function variesByItem({ repeat, subject }: Attribute): boolean {
  return !!repeat && (mentions(subject, "_index") || mentions(subject, "_io"));
}

/** Kaitai's JavaScript does not hold an argument to its type, so a narrow one makes room. */
function widened(
  parameter: Attribute,
  declared: Kind & { is: "int" },
  { draft, door, ground }: Scope,
): Kind {
  const { owner } = parameter;
  let kind: Kind = declared;
  for (const site of declared.max > 0xffffn ? [] : ground.uses.of(owner))
    for (const { result } of site.cases) {
      if (result.kind !== "struct" || result.target !== owner) continue;
      const argument = result.args[owner.params.indexOf(parameter)]!;
      const scope = withAnyIndex(new Scope(draft, door, site));
      const given = unlessFlawed(() => scope.termOf("int", argument));
      if (given && isSafe(rangeOf(given))) kind = merged(kind, given.kind);
    }
  return kind;
}

const withAnyIndex = (scope: Scope): Scope => scope.with({ index: () => atom("_index", INDEX) });

/** Such an instance only hands numbers to a type that computes with them. */
function cannotFail(member: Attribute, scope: Scope): boolean {
  if (member.pos || member.repeat || member.valid || bitsOfMember(member) !== 0n) return false;
  const form = member.cases[0]!.result;
  if (form.kind !== "struct" || form.target.seq.length > 0 || isSized(member)) return false;
  const fits = form.args.every((argument, at) => {
    const [{ kind }, wanted] = [scope.term(argument), scope.traitsOf(form.target.params[at]!).kind];
    return kind.is === "int" && wanted.is === "int"
      ? contains(wanted, kind)
      : kind.is === wanted.is;
  });
  return fits && !scope.found.mayFail;
}

export function formKind(form: Form, member: Attribute): Kind {
  switch (form.kind) {
    case "int":
    case "bits":
      if (member.enum) return { is: "enum", declaration: member.enum };
      return form.bits === 1 && !member.subject ? BOOL : ranged(rangeOfForm(form));
    case "float":
      return FLOAT;
    case "bool":
      return BOOL;
    case "bytes":
      return BYTES;
    case "text":
      return TEXT;
    case "struct":
      return { is: "struct", target: form.target };
    case "opaque":
      throw new Flaw("a parameter needs a type that says what it holds", form.span);
  }
}

/** A switch between numbers is just a number. With a size and no `_`, it may be bytes too. */
export function isNumeric(member: Attribute): boolean {
  const { subject, cases } = member;
  const mayBeBytes = isSized(member) && cases.at(-1)?.key;
  return !!subject && !mayBeBytes && cases.every(({ result }) => "bits" in result);
}

/** The name of the arm that reads `form`. */
export function labelOf(form: Form, member: Attribute, { draft, ground }: Scope): string {
  if (form.kind === "struct") return draft.typeName(form.target);
  if ("bits" in form) return ground.settings.numberType(form, member);
  return form.kind === "text" ? "string" : "bytes";
}

export function itemKindOf(member: Attribute, scope: Scope): Kind {
  const { cases, subject } = member;
  const kinds = cases.map(({ result }) => formKind(result, member));
  if (!subject || isNumeric(member))
    return kinds.reduce((a, b) => (isNumber(a) ? merged(a, b) : a));
  const arms = new Map(cases.map(({ result }, at) => [labelOf(result, member, scope), kinds[at]!]));
  if (isSized(member) && cases.at(-1)!.key) arms.set("bytes", BYTES);
  return { is: "union", arms };
}

/** Whether there is a case for each value that the subject of a switch has a name for. */
export function isExhaustive({ subject, cases }: Attribute, scope: Scope): boolean {
  if (!cases.at(-1)!.key) return true;
  const { kind, absence } = withAnyIndex(scope).loose(subject!);
  if (absence === "null") return false;
  const count = BigInt(new Set(cases.map(({ key }) => scope.term(key!).code)).size);
  if (kind.is === "enum") return count === BigInt(kind.declaration.items.length);
  const covers = (key: Expr | undefined): boolean =>
    kind.is === "int" && key?.kind === "int" && key.value >= kind.min && key.value <= kind.max;
  if (kind.is === "int")
    return count === kind.max - kind.min + 1n && cases.every(({ key }) => covers(key));
  return kind.is === "bool" && count === 2n;
}

/** The instances that `seq` cannot do without, so that their failure is that of the struct. */
function surelyNeeded({ seq, instances }: Struct): Set<Attribute> {
  const named = (expr: Expr | undefined): Attribute[] => {
    if (!expr) return [];
    if (expr.kind === "name") return instances.filter(({ id }) => id === expr.name);
    const isLazy =
      expr.kind === "choice" || (expr.kind === "binary" && /^(and|or)$/.test(expr.operator));
    return operandsOf(expr)
      .slice(0, isLazy ? 1 : undefined)
      .flatMap(named);
  };
  return closure(seq, (member) => {
    const { condition, repeat, value, pos, subject } = member;
    if (condition) return named(condition);
    if (repeat) return [pos, "expr" in repeat ? repeat.expr : undefined].flatMap(named);
    return [value, pos, ...(subject ? [subject, member.size] : itemExpressionsOf(member))].flatMap(
      named,
    );
  });
}
