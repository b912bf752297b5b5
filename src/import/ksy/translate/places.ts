import { chooseFrom } from "../../../diagnostics/suggest.js";
import { capitalised } from "../../../model/names.js";
import { membersOf } from "../facts/uses.js";
import { Flaw, Mistake } from "../flaw.js";
import {
  type Attribute,
  attributesOf,
  conjunctsOf,
  type Expr,
  keyOf,
  type Struct,
  targetsOf,
} from "../schema.js";
import { camelCase } from "./names.js";
import type { Scope } from "./scope.js";
import {
  atom,
  BOOL,
  bracketed,
  bytesLiteral,
  describe,
  type Kind,
  Rank,
  type Term,
} from "./terms.js";

/**
 * A path of members, which is not turned into code before its end is known. It starts in the struct
 * itself, in the nearest of `anchors` around it, or at any other value.
 */
export type Place = { path: Attribute[] } & (
  | { from: "self" }
  /** `between` are the types on the way up, if that way is known. */
  | { from: "outer"; anchors: Struct[]; between?: Struct[] }
  | { from: "term"; term: Term }
);

export const SELF: Place = { from: "self", path: [] };
export const placeOfTerm = (term: Term): Place => ({ from: "term", term, path: [] });

export function kindAt(place: Place, scope: Scope): Kind {
  const last = place.path.at(-1);
  if (last) return scope.traitsOf(last).kind;
  if (place.from === "term") return place.term.kind;
  return { is: "struct", target: place.from === "self" ? scope.struct : soleAnchor(place) };
}

function soleAnchor({ anchors, between = [] }: Place & { from: "outer" }): Struct {
  const types = new Set(anchors.map((anchor) => anchor.original ?? anchor));
  if (types.size > 1 || anchors.some((anchor) => between.includes(anchor)))
    throw new Flaw("`_parent` is not always of the same type here");
  return anchors[0]!;
}

export function rootPlace(scope: Scope): Place {
  const { uses, project } = scope.ground;
  const anchors = uses.rootsOf(scope.struct);
  const isNested = (root: Struct): boolean =>
    root !== project.root && uses.of(root).some(({ owner }) => owner.file === root.file);
  if (anchors.some(isNested)) throw new Flaw("`_root` is an imported type that contains itself");
  return anchors.includes(scope.struct) ? SELF : { from: "outer", anchors, path: [] };
}

export function parentPlace(place: Place, scope: Scope): Place {
  if (place.path.length > 0 || place.from === "term" || (place.from === "outer" && !place.between))
    throw new Flaw("`_parent` can follow only another `_parent`");
  const between = place.from === "self" ? [] : [...place.between!, ...place.anchors];
  const parentsOf = (struct: Struct): Struct[] => {
    const sites = scope.ground.uses.of(struct);
    if (sites.length === 0 || struct === scope.ground.project.root)
      throw new Flaw(`\`${struct.id}\` has no \`_parent\``);
    return sites.flatMap(({ owner, parent }) => {
      if (!parent) return [owner];
      if (keyOf(parent) !== "_parent" || between.includes(owner))
        throw new Flaw(`\`${owner.id}\` gives \`${struct.id}\` another \`parent\``);
      between.push(owner);
      return parentsOf(owner);
    });
  };
  const anchors = (place.from === "self" ? [scope.struct] : place.anchors).flatMap(parentsOf);
  return { from: "outer", anchors: [...new Set(anchors)], between, path: [] };
}

export function memberPlace(
  place: Place,
  { name, span }: Expr & { name: string },
  scope: Scope,
): Place {
  const kind = kindAt(place, scope);
  if (kind.is !== "struct") throw new Flaw(`${describe(kind)} has no \`${name}\``, span);
  const members = attributesOf(kind.target);
  const member = members.find(({ id }) => id === name);
  if (!member) {
    const hint = chooseFrom(
      name,
      members.flatMap(({ id }) => id ?? []),
    );
    throw new Mistake(`\`${kind.target.id}\` has no \`${name}\``, span, hint);
  }
  const around = place.from === "outer" && place.path.length === 0 && reentered(member, scope);
  return around || { ...place, path: [...place.path, member] };
}

/** `_root.header` may be the very struct that is being read, or one around it. */
function reentered(member: Attribute, { ground: { uses }, struct }: Scope): Place | undefined {
  const [inner, ...others] = targetsOf(member);
  if (!inner || others.length > 0 || member.subject || member.repeat) return undefined;
  const ways = membersOf(member.owner).filter((other) => uses.leadsTo(other, struct));
  if (ways.length !== 1 || ways[0] !== member || uses.inside(inner).has(inner)) return undefined;
  return inner === struct ? SELF : { from: "outer", anchors: [inner], path: [] };
}

export function termAt(place: Place, scope: Scope): Term {
  const last = place.path.at(-1);
  if (last?.contents && !last.repeat && !last.condition && last.role === "seq")
    return bytesLiteral(last.contents);
  if (place.from === "term") return along(place.term, place.path, scope);
  const [first, ...rest] = place.path;
  if (!first) throw new Flaw("a struct that is still being read is not a value");
  if (place.from === "outer") return outerTerm(place.anchors, place.path, scope);
  if (first.tells && !first.tells.of) return scope.door.value(first, scope);
  const later = rest.length === 0 && scope.door.later(first, scope);
  if (later) return later;
  const { kind } = scope.traitsOf(first);
  if (first.tells && scope.body) scope.draft.tell(first, false);
  scope.body?.require(first, scope);
  const own = {
    ...atom(scope.draft.nameOf(first), kind),
    absence: absenceOf(first, scope, scope.known),
  };
  return along(own, rest, scope);
}

function absenceOf(member: Attribute, scope: Scope, known: string[] = []): Term["absence"] {
  const { isTried, maySkip } = scope.traitsOf(member);
  if (isTried) return "failure";
  const isMet = conjunctsOf(member.condition).every((key) => known.includes(key));
  return isMet && !maySkip ? undefined : "null";
}

function along(start: Term, path: Attribute[], scope: Scope): Term {
  return path.reduce((object: Term, member): Term => {
    if (member.tells && scope.body) scope.draft.tell(member, true);
    if (member.role === "param" && scope.body) scope.draft.show(member);
    const code = `${bracketed(object, Rank.primary)}.${scope.draft.nameOf(member)}`;
    const absence = object.absence ? "failure" : absenceOf(member, scope);
    return { ...atom(code, scope.traitsOf(member).kind), absence };
  }, start);
}

/** Asks for as little as it can, but an argument has to be there even when it is not used. */
function outerTerm(anchors: Struct[], path: Attribute[], scope: Scope): Term {
  const first = path[0]!;
  const ways = membersOf(first.owner).filter((way) => scope.ground.uses.leadsTo(way, scope.struct));
  const isSure = ways.every((way) => !absenceOf(first, scope, conjunctsOf(way.condition)));
  const isPassable = (member: Attribute): boolean =>
    !absenceOf(member, scope) && !holdsUnion(scope.traitsOf(member).kind);
  const stop = path.findIndex((member, index) => index > 0 && !isPassable(member));
  const hasZero = !["struct", "list", "union"].includes(scope.traitsOf(path.at(-1)!).kind.is);
  const asked = stop < 0 || (!isSure && hasZero) ? path : path.slice(0, stop);

  const { kind } = scope.traitsOf(asked.at(-1)!);
  if (holdsUnion(kind)) throw new Flaw("a parameter cannot be the result of a switch");
  const words = [camelCase(first.owner.id), ...asked.map((member) => scope.draft.nameOf(member))];
  if (asked.length === 1 && first.tells && !first.tells.of)
    words.splice(0, 2, words[0]! + capitalised(words[1]!));
  const wishes = words.map((_, index) =>
    words.slice(-1 - index).reduce((name, word) => name + capitalised(word)),
  );
  // `value` and the like say nothing without what they are the value of.
  if (asked.length > 1 && /^(value|data|body|entries)$/.test(wishes[0]!)) wishes.shift();
  const key = `${anchors.map((anchor) => scope.ground.typeNames.get(anchor)).join()} ${words.join(".")}`;
  const need = {
    from: "outer",
    anchors,
    path: asked,
    isOffset: path.at(-1)!.tells?.what === "start",
  } as const;
  if (isSure || !hasZero) {
    const whole = scope.need({ ...need, key, wishes, form: "value", kind });
    return along(whole, path.slice(asked.length), scope);
  }
  const name = scope.spare(key, ...wishes);
  const [has, orZero] = [
    scope.need({
      ...need,
      key: `${key}?`,
      wishes: [`has${capitalised(name)}`],
      form: "presence",
      kind: BOOL,
    }),
    scope.need({ ...need, key: `${key}??`, wishes: [`${name}IfAny`], form: "orZero", kind }),
  ];
  scope.body?.prologue.set(key, `if ${has.code} { local ${name} = ${orZero.code} }`);
  return { ...atom(name, kind), absence: path.length > 1 ? "failure" : absenceOf(first, scope) };
}

function holdsUnion(kind: Kind): boolean {
  return kind.is === "union" || (kind.is === "list" && holdsUnion(kind.item));
}
