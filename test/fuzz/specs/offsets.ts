// Members whose data lies at an offset, and roots that are made of them.
import { emptyScope, literal } from "./expressions.js";
import { int } from "./integers.js";
import { randomNumber } from "./scalars.js";
import { declared, freshName, hiddenField } from "./structs.js";

const prefix = { kind: "prefix", type: int(8) };
const pointer = { ...int(16), movable: true };

export function offsetTable(maker, scope, inner, mode) {
  const offsets = hiddenField(
    maker,
    scope,
    { kind: "array", item: int(32), length: prefix },
    { role: "offsets", mode },
  );
  const variable = `k${++maker.names}`;
  const item = { kind: "placed", inner, offset: variable, mode };
  return [offsets, hiddenField(maker, scope, { kind: "for", variable, list: offsets.name, item })];
}

export function dataInPadding(maker, scope) {
  const offset = hiddenField(maker, scope, int(32), { role: "offset", isNeeded: true });
  const inner = randomNumber(maker);
  const holds = { kind: "placed", inner, offset: offset.name, mode: "", isInPadding: true };
  return [
    offset,
    { kind: "pad", expr: literal(inner.bits / 8 + 2), holds },
    hiddenField(maker, scope, holds),
  ];
}

/** A type whose value tells all of its bytes. */
function exactType({ random }) {
  return random.pick([
    int(16),
    { kind: "bytes", length: prefix },
    { kind: "array", item: int(16), length: prefix },
    { kind: "string", encoding: "latin1", length: { kind: "term", text: "\0" } },
  ]);
}

function placedField(maker, scope, inner, mode) {
  const offset = hiddenField(maker, scope, int(16), { role: "offset" });
  return [offset, hiddenField(maker, scope, { kind: "placed", inner, offset: offset.name, mode })];
}

/** An offset that points into a later member. */
function pointerInto(maker, scope) {
  const offset = hiddenField(maker, scope, pointer, { role: "pointer" });
  const between = hiddenField(maker, scope, exactType(maker));
  const target = hiddenField(maker, scope, {
    kind: "bytes",
    length: { kind: "count", expr: literal(3) },
  });
  const start = {
    kind: "start",
    name: freshName(maker, scope),
    of: target.name,
    pointer: offset.name,
  };
  return [offset, between, target, start];
}

function chain(maker, scope) {
  const first = hiddenField(maker, scope, pointer, { role: "pointer" });
  const members = [
    { kind: "field", name: "load", type: exactType(maker) },
    { kind: "field", name: "next", type: pointer, role: "pointer" },
  ];
  const link = declared(maker, { members });
  return [first, { kind: "chain", name: freshName(maker, scope), first: first.name, link }];
}

/** A root that names all its bytes. With `isExact`, it also keeps those between them. */
export function randomContainer(maker) {
  const { random } = maker;
  const scope = emptyScope();
  const modes = random.pick([["movable"], ["movable"], ["", "movable"], [""], ["packed"]]);
  const nested = () => {
    const members = placedField(maker, emptyScope(), exactType(maker), random.pick(modes));
    return { kind: "struct", struct: declared(maker, { members }), args: [] };
  };
  const content = () => (random.chance(4) ? nested() : exactType(maker));
  const forms = [
    () => hiddenField(maker, scope, content()),
    () => placedField(maker, scope, content(), random.pick(modes)),
    () => offsetTable(maker, scope, content(), random.pick(modes)),
    () => pointerInto(maker, scope),
    () => chain(maker, scope),
  ];
  const members = Array.from({ length: random.below(4) + 1 }, () => random.pick(forms)()).flat();
  const hasGaps = !random.chance(4);
  if (hasGaps) members.push({ kind: "unread", name: "gaps" });
  return declared(maker, {
    members,
    isExact: hasGaps && modes[0] !== "packed",
    givesWay: !modes.includes(""),
  });
}
