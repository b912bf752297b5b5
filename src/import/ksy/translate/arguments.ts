import { Echo, Flaw, TooEarly } from "../flaw.js";
import { attributesOf, type Form, isSized, mentions } from "../schema.js";
import type { Need } from "./draft.js";
import { itemTerm } from "./enums.js";
import { armOf } from "./expressions.js";
import type { Placement } from "./placement.js";
import { termAt } from "./places.js";
import type { Scope } from "./scope.js";
import { ownStream, remainingOf, startOfField } from "./streams.js";
import {
  arithmetic,
  atom,
  BOOL,
  bytesLiteral,
  call,
  infix,
  integerTerm,
  type Kind,
  minus,
  plus,
  type Term,
  textLiteral,
  ZERO,
} from "./terms.js";

/** A struct with its arguments: Kaitai's own, and then what it needs from around it. */
export function structType(
  { target, args }: Form & { kind: "struct" },
  scope: Scope,
  placement: Placement | undefined,
): string {
  const { draft } = scope;
  const own = args.map((argument, at) => {
    const { kind } = scope.traitsOf(target.params[at]!);
    const term = scope.steady(scope.nameFor("Argument"), () => scope.term(argument));
    return term.kind.is === "union" ? armOf(term, kind, scope) : term;
  });
  const supplied = draft.needsOf(target).flatMap(([need, origins]) => {
    try {
      const term = supply(need, scope.with({ origins, isOnBehalf: true }), placement);
      if (need.kind) scope.supplies.set(term.code, origins);
      return need.kind ? [term] : [];
    } catch (error) {
      if (!(error instanceof Flaw)) throw error;
      // It is the members with this need that cannot be translated, not the one that reads them.
      const flaw = error instanceof Echo ? error : new Flaw(error.message, undefined, error.hint);
      for (const origin of origins) draft.drop(origin, flaw);
      return [];
    }
  });
  const all = [...own, ...supplied];
  return all.length > 0 ? call(draft.typeName(target), all, BOOL).code : draft.typeName(target);
}

function supply(need: Need, scope: Scope, placement: Placement | undefined): Term {
  const { member, struct, ground } = scope;
  if (need.from === "site") return siteValue(need.what, scope, placement);
  if (need.isOffset && member.process)
    throw new Flaw("an offset cannot lead out of bytes that have been processed");
  if (!need.anchors.includes(struct)) {
    if (struct === ground.project.root)
      throw new Flaw(`this may be read outside any \`${need.anchors[0]!.id}\``);
    return scope.need(need);
  }
  const [first, ...rest] = need.path;
  if (!first) return ZERO;
  // The root and its copy have members of their own.
  const { tells } = first;
  const twin = (id: string | undefined): typeof first =>
    attributesOf(struct).find((one) => one.id === id)!;
  const own = tells
    ? ground.teller(struct, tells.what, tells.of && twin(tells.of.id))
    : twin(first.id);
  if (own === member) throw new TooEarly(`\`${own.id}\` is needed while it is still being read`);
  const term = termAt({ from: "self", path: [own, ...rest] }, scope);
  if (need.form === "presence")
    return term.absence ? call("has", [term], BOOL) : atom("true", BOOL);
  return need.form === "orZero" && term.absence
    ? infix(term, "??", zeroOf(term.kind, scope), term.kind)
    : term;
}

function zeroOf(kind: Kind, scope: Scope): Term {
  if (kind.is === "enum") return itemTerm(kind.declaration, kind.declaration.items[0]!, scope);
  if (kind.is === "int") return integerTerm(kind.min > 0n || kind.max < 0n ? kind.min : 0n);
  if (kind.is === "text") return textLiteral("");
  return kind.is === "bytes" ? bytesLiteral([]) : atom(kind.is === "bool" ? "false" : "0.0", kind);
}

function siteValue(
  what: (Need & { from: "site" })["what"],
  scope: Scope,
  placement: Placement | undefined,
): Term {
  const { member } = scope;
  if (what === "isSized") return atom(String(isSized(member)), BOOL);
  if (what === "index") return scope.previous ? scope.index!() : ZERO;
  if (!isSized(member)) {
    const stream = placement?.stream ?? ownStream(scope);
    return what === "size" ? stream.size() : (stream.start() ?? ZERO);
  }
  if (what === "start") return member.process ? ZERO : startOfItem(scope, placement);
  if (member.process || member.terminator !== undefined || member.padding !== undefined)
    throw new Flaw("the size of `_io` is not known before this type is read");
  if (member.sizeEos && placement) return minus(placement.stream.size(), placement.position);
  return scope.steady(scope.nameFor("Size"), () =>
    member.size ? scope.termOf("int", member.size) : remainingOf(scope),
  );
}

function startOfItem(scope: Scope, placement: Placement | undefined): Term {
  const { member } = scope;
  const first =
    placement?.offset ??
    scope
      .with({ moment: "before" })
      .steady(scope.nameFor("Start"), (before) => startOfField(member, before));
  if (!member.repeat) return first;
  if (!member.size || mentions(member.size, "_index") || mentions(member.size, "_io"))
    throw new Flaw("the items of this array have no one size, so their offsets are not known");
  return plus(first, arithmetic(scope.index!(), "*", scope.termOf("int", member.size)));
}
