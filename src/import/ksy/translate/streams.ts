import { ON_A_BYTE } from "../facts/bits.js";
import { closure } from "../facts/uses.js";
import { Flaw } from "../flaw.js";
import { type Attribute, type Expr, isSized, type Struct, targetsOf } from "../schema.js";
import { kindAt, type Place, SELF, termAt } from "./places.js";
import type { Scope } from "./scope.js";
import { atom, BOOL, infix, LENGTH, minus, plus, type Term, ZERO } from "./terms.js";

/** One of Kaitai's streams. Asking may add a parameter, so each part is asked for only if needed. */
export interface Stream {
  /** As an offset for `at`. Nothing if the stream is all that `at` sees. */
  start(): Term | undefined;
  size(): Term;
}

/** Finds what an expression names. */
export type Locate = (expr: Expr, scope: Scope) => Place;

export function ownStream(scope: Scope): Stream {
  const { struct, body, member } = scope;
  const site = (what: "start" | "size", wish: string): Term =>
    scope.need({
      from: "site",
      what,
      key: what,
      wishes: [wish],
      kind: LENGTH,
      isOffset: what === "start",
    });
  return {
    start: () => (scope.draft.isOrigin(struct) ? undefined : site("start", "ioStart")),
    size: () => {
      if (!scope.ground.uses.ownsStream(struct)) return site("size", "ioSize");
      const name = scope.spare("size", "ioSize");
      if (body) {
        body.keepsSize ||=
          member.role !== "seq" || scope.isOnBehalf || targetsOf(member).length > 0;
        body.prologue.set("size", `${body.keepsSize ? "let" : "local"} ${name} = remaining`);
      }
      return atom(name, LENGTH);
    },
  };
}

/** What stands before `._io`, if `expr` is a stream. */
export function streamHolder(expr: Expr, scope: Scope, locate: Locate): Place | undefined {
  if (expr.kind === "name" && expr.name === "_io") return SELF;
  return expr.kind === "member" && expr.name === "_io" ? locate(expr.object, scope) : undefined;
}

export function streamAt(place: Place, scope: Scope): Stream {
  const { draft, ground } = scope;
  const last = place.path.at(-1);
  const isRead = last && last.role !== "param" && !last.value && !last.repeat;
  if (isRead && (last.process || last.terminator !== undefined || last.padding !== undefined))
    throw new Flaw("an offset cannot lead into bytes that have been processed or cut short");
  const holder = isRead ? { ...place, path: place.path.slice(0, -1) } : place;
  if (isRead && !isSized(last) && !last.io) return streamAt(holder, scope);
  const of = isRead && isSized(last) ? last : undefined;
  const base = of ? holder : place;
  if (base.from === "self" && base.path.length === 0 && !of) return ownStream(scope);

  const kind = kindAt(base, scope);
  if (kind.is !== "struct") throw new Flaw("only a type has an `_io`");
  const told = (what: "start" | "size"): Term => {
    const path = [...base.path, ground.teller(kind.target, what, of)];
    return scope.present(termAt({ ...base, path }, scope));
  };
  const start = (): Term | undefined => {
    if (base.from === "term" || base.path.length > 0) openUp(kind.target, scope);
    else if (base.from === "outer" && !of && base.anchors.every((one) => draft.isOrigin(one))) {
      const key = `origin ${base.anchors.map((anchor) => ground.typeNames.get(anchor)).join()}`;
      scope.need({ ...base, key, wishes: [], form: "value", kind: undefined, isOffset: true });
      return undefined;
    }
    return told("start");
  };
  return { start, size: () => told("size") };
}

/** An offset that is taken out of `struct` has to count from the same place as outside. */
function openUp(struct: Struct, { draft, ground: { uses } }: Scope): void {
  for (const outer of closure([struct], (inner) => uses.of(inner).map(({ owner }) => owner))) {
    if (uses.of(outer).some(({ process }) => process))
      throw new Flaw("an offset cannot lead into bytes that have been processed");
    draft.bar(outer);
  }
}

/** Whether `offsetof` may be used, which it may not in data that is placed with `at`. */
function canLocate({ struct, ground: { uses, relative } }: Scope): boolean {
  const sitesOf = (inner: Struct): Attribute[] =>
    relative.get(inner) ? [] : uses.of(inner).filter(({ process }) => !process);
  const around = closure([struct], (inner) => sitesOf(inner).map(({ owner }) => owner));
  return [...around].flatMap(sitesOf).every(({ pos }) => !pos);
}

function phasesOf({ body, member, moment, ground }: Scope): number {
  if (moment === "unknown" || (member.io && moment !== "before"))
    throw new Flaw("the position in `_io` depends on when Kaitai is asked for this");
  return moment === "inside" || moment === "after"
    ? ground.positions.endOf(member)
    : (body?.phases ?? ON_A_BYTE);
}

/** `_io.size - _io.pos` */
export function remainingOf(scope: Scope): Term {
  phasesOf(scope);
  return scope.lookAhead("remaining", LENGTH);
}

/** `_io.eof`, which is false while bits are left. */
export function isAtEnd(scope: Scope, operator: "==" | ">" = "=="): Term {
  const phases = phasesOf(scope);
  if (!(phases & ON_A_BYTE)) return atom(String(operator === ">"), BOOL);
  if (phases !== ON_A_BYTE) throw new Flaw("`_io` may or may not be inside a byte here");
  return infix(remainingOf(scope), operator, ZERO);
}

/** `_io.pos`, if possible in a form that the writer can work out too. */
export function positionOf(scope: Scope): Term {
  const { body, member, moment, struct } = scope;
  const { uses, project } = scope.ground;
  if (phasesOf(scope) === ON_A_BYTE && (moment === "before" || moment === "type")) {
    if (uses.ownsStream(struct) && body?.progress) return body.progress;
    const isInRoot = uses.streamOwners(struct)?.every((owner) => owner === project.root);
    if (moment === "type" && isInRoot && canLocate(scope)) return offsetOf(member, scope);
  }
  return { ...minus(ownStream(scope).size(), remainingOf(scope)), kind: LENGTH };
}

const offsetOf = (field: Attribute, { draft }: Scope): Term =>
  atom(`offsetof(${draft.nameOf(field)})`, LENGTH);

/** Where a field of `seq` starts, as an offset for `at`: in its own type, or just after it. */
export function startOfField(field: Attribute, scope: Scope): Term {
  if (canLocate(scope)) return offsetOf(field, scope);
  const here = plus(ownStream(scope).start(), positionOf(scope));
  return field === scope.member ? here : minus(here, sizeOfField(field, scope));
}

export const sizeOfField = (field: Attribute, { draft }: Scope): Term =>
  atom(`sizeof(${draft.nameOf(field)})`, LENGTH);

/** Whether the window that `align` counts from starts where the stream of `struct` does. */
export function isAlignedWithStream({ struct, ground: { uses } }: Scope): boolean {
  return [...uses.sharers(struct)]
    .flatMap((sharer) => uses.of(sharer))
    .every(
      (site) => isSized(site) || !site.pos || (site.pos.kind === "int" && site.pos.value === 0n),
    );
}
