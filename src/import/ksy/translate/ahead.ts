import { ON_A_BYTE } from "../facts/bits.js";
import type { NumberForm } from "../facts/settings.js";
import { bitsOfMember } from "../facts/sizes.js";
import { Flaw, TooEarly } from "../flaw.js";
import {
  type Attribute,
  type Expr,
  inherited,
  isSized,
  keyOf,
  mentions,
  seenThrough,
} from "../schema.js";
import { rangeOfForm } from "./enums.js";
import { type Place, SELF, termAt } from "./places.js";
import type { Scope } from "./scope.js";
import { ownStream, positionOf } from "./streams.js";
import {
  arithmetic,
  atom,
  call,
  infix,
  integerTerm,
  LENGTH,
  plain,
  plus,
  ranged,
  type Term,
  ZERO,
} from "./terms.js";

// A lazy instance may name what comes later in the file. Where its place is known, `peek` finds it.

/** The type for `peek`, if `field` is a plain unsigned number that is always there. */
function peekType(field: Attribute, { ground }: Scope): string | undefined {
  const { cases, subject, repeat, condition, owner } = field;
  const form = cases[0]!.result;
  if (form.kind !== "int" || form.signed || form.bits > 32 || subject || repeat || condition)
    return undefined;
  const order = form.bits === 8 ? "" : (form.order ?? inherited(owner, "endian"));
  if (typeof order !== "string" || ground.dropped.has(field)) return undefined;
  return `u${form.bits}${order}`;
}

function peeked(field: Attribute, distance: Term, scope: Scope): Term {
  const type = peekType(field, scope);
  if (!type) throw new TooEarly(`\`${field.id}\` is needed before it has been read`);
  const kind = ranged(rangeOfForm(field.cases[0]!.result as NumberForm));
  return scope.lookAhead(`peek(${type}${distance.code === "0" ? "" : `, ${distance.code}`})`, kind);
}

function asValueOf({ enum: declaration }: Attribute, number: Term, { draft }: Scope): Term {
  return declaration
    ? call(draft.typeName(declaration), [number], { is: "enum", declaration })
    : number;
}

/** The bytes that `fields` take. */
function extentOf(fields: Attribute[], scope: Scope): Term | undefined {
  let [total, fixed] = [ZERO, 0n];
  for (const field of fields) {
    const { size, repeat, condition, subject } = field;
    const count = repeat?.kind === "expr" ? repeat.expr : undefined;
    const varies = [size, count].some((expr) => mentions(expr, "_io") || mentions(expr, "_index"));
    if (condition || subject || varies || (repeat && !count)) return undefined;
    const [whole, item] = [bitsOfMember(field), bitsOfMember({ ...field, repeat: undefined })];
    if ((whole ?? item ?? 0n) % 8n !== 0n || (item === undefined && !size)) return undefined;
    if (whole !== undefined) fixed += whole / 8n;
    else {
      const one = item === undefined ? scope.termOf("int", size!) : integerTerm(item / 8n);
      total = plus(total, count ? arithmetic(scope.termOf("int", count), "*", one) : one);
    }
  }
  return plus(total, integerTerm(fixed));
}

/** A field that comes after the one of `scope`, or where the stream of such a field is. */
export function laterField(member: Attribute, outer: Scope): Term | undefined {
  const field = member.tells?.of ?? member;
  const { seq } = outer.struct;
  const [from, to] = [seq.indexOf(outer.member), seq.indexOf(field)];
  if (from < 0 || to <= from || !outer.isOnBehalf || field.condition) return undefined;
  if (outer.ground.positions.startOf(outer.member) !== ON_A_BYTE) return undefined;
  const scope = outer.with({ moment: "before" });
  const distance = (): Term => {
    const extent = extentOf(seq.slice(from, to), scope);
    if (!extent) throw new TooEarly(`\`${field.id}\` is needed before it has been read`);
    return extent;
  };
  const name = scope.draft.nameOf(member);
  if (!member.tells)
    return asValueOf(
      field,
      scope.steady(`${name}Ahead`, () => peeked(field, distance(), scope)),
      scope,
    );
  if (!field.size || mentions(field.size, "_io")) return undefined;
  return scope.steady(`${name}Ahead`, () =>
    member.tells!.what === "size"
      ? plain(scope.termOf("int", field.size!))
      : plus(plus(ownStream(scope).start(), positionOf(scope)), distance()),
  );
}

/** `_parent.items[index + 1].field`, in an item of that very array. `list` is its place. */
export function fieldOfNextItem(
  list: Place,
  index: Expr,
  id: string,
  scope: Scope,
): Term | undefined {
  const { struct, member, ground } = scope;
  const [site, ...others] = ground.uses.of(struct);
  const form = site?.cases[0]!.result;
  if (
    list.from !== "outer" ||
    list.path[0] !== site ||
    others.length > 0 ||
    form?.kind !== "struct"
  )
    return undefined;
  const { repeat, subject } = site!;
  const own = struct.params[form.args.findIndex((argument) => keyOf(argument) === "_index")];
  const at = struct.seq.findIndex((field) => field.id === id);
  if (!own || keyOf(index) !== `(${own.id} + 1)` || at < 0 || struct.seq[at]!.enum || !member.value)
    return undefined;
  if (subject || isSized(site!) || !repeat || repeat.kind === "until") return undefined;
  if (scope.body && !scope.body.isAfterSeq) throw new Flaw("the next item is needed too early");
  const before = struct.seq.slice(0, at).map(bitsOfMember);
  if (before.some((bits) => bits === undefined || bits % 8n !== 0n)) return undefined;

  const distance = integerTerm(before.reduce((sum: bigint, bits) => sum + bits! / 8n, 0n));
  const next = plus(termAt({ ...SELF, path: [own] }, scope), integerTerm(1n));
  const exists =
    repeat.kind === "eos"
      ? infix(scope.lookAhead("remaining", LENGTH), ">", ZERO)
      : infix(
          next,
          "<",
          scope.termOf(
            "int",
            seenThrough({ kind: "name", name: "_parent", span: index.span }, repeat.expr),
          ),
        );
  // A `match` with no arm for `false` fails where there is no next item, as Kaitai does.
  const value = peeked(struct.seq[at]!, distance, scope);
  return scope.risky(atom(`match ${exists.code} {\ntrue => ${value.code}\n}`, value.kind));
}
