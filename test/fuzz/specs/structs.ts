import { literal, ref } from "./expressions.js";
import { int } from "./integers.js";
import { randomMember } from "./members.js";
import { rememberingMembers } from "./memory.js";
import { randomEnumeration, randomNumber } from "./scalars.js";
import { randomColumns, randomOpenType } from "./types.js";

// Names that the generated code, JavaScript or the language might take for their own.
// prettier-ignore
const AWKWARD = [
  "at", "end", "value", "class", "type", "match", "length", "bytes", "r", "w", "item", "i", "start",
  "constructor", "toString", "error", "text", "result", "amount", "size", "input", "kind", "pad",
];

export function trailer(maker) {
  const marker = [0xf0, 0x45, 0x4e, 0x44];
  const members = [
    { kind: "constant", bytes: marker },
    { kind: "field", name: "tail", type: randomNumber(maker) },
  ];
  const inner = { kind: "struct", struct: declared(maker, { members }), args: [] };
  return { kind: "field", name: "trailer", type: { kind: "placed", inner, marker, mode: "" } };
}

export function freshName(maker, scope) {
  const awkward = maker.random.chance(5) && maker.random.pick(AWKWARD);
  const name = awkward && !scope.used.has(awkward) ? awkward : `x${++maker.names}`;
  scope.used.add(name);
  return name;
}

/** `rules`: `open` may end by reading the rest; `places` may use `at`; `fixedPlace` may use `offsetof`. */
export function randomStruct(maker, rules, parameters, extra = {}) {
  const struct = { name: `S${++maker.names}`, parameters, ...extra };
  const scope = {
    numbers: parameters.map(({ name }) => ref(name)),
    conditions: [],
    lists: [],
    used: new Set(),
  };
  const first = extra.remembers ? rememberingMembers(maker, scope) : [];
  struct.members = extra.text
    ? randomTextMembers(maker, scope)
    : randomMembers(
        maker,
        scope,
        { ...rules, ...(extra.aligned && { plain: true }) },
        maker.random.below(5) + 1,
      );
  struct.members.unshift(...first);
  maker.structs.push(struct);
  return struct;
}

export function randomMembers(maker, scope, rules, count) {
  const closed = { ...rules, open: false };
  const members = Array.from({ length: count }, () => randomMember(maker, scope, closed)).flat();
  if (!rules.open || rules.plain || !maker.random.chance(3)) return members;
  const last = hiddenField(
    maker,
    scope,
    maker.random.chance(3) ? randomNumber(maker) : randomOpenType(maker, scope, closed),
  );
  return [
    ...members,
    last.type.kind === "int" || last.type.kind === "float"
      ? { kind: "ifMore", then: [last] }
      : last,
  ];
}

export function visibleField(maker, scope, type, extra = {}) {
  const name = freshName(maker, scope);
  const target = type.kind === "alias" ? type.type : type;
  if (["int", "varint", "synchsafe"].includes(target.kind) || target.isInteger)
    scope.numbers.push(ref(name));
  if (target.kind === "bool" || target.isBool) scope.conditions.push(ref(name));
  if (target.kind === "enum")
    scope.conditions.push({
      op: "is",
      name,
      declaration: target.declaration,
      item: maker.random.pick(target.declaration.items).name,
    });
  if (target.kind === "array" || target.kind === "bytes")
    scope.numbers.push({ op: "len", name, isBytes: target.kind === "bytes" });
  if (target.kind === "array" && (target.item.kind === "int" || target.item.isInteger))
    scope.lists.push(name);
  const inner =
    target.kind === "struct" &&
    target.struct.members?.find(
      (member) =>
        (member.kind === "let" && member.expr.op !== "terms") ||
        (member.kind === "field" &&
          member.type.kind === "int" &&
          !member.role &&
          member.name !== "_"),
    );
  if (inner) scope.numbers.push({ op: "member", name, field: inner.name });
  return { kind: "field", name, type, ...extra };
}

/** A field that expressions do not see. */
export function hiddenField(maker, scope, type, extra) {
  return { kind: "field", name: freshName(maker, scope), type, ...extra };
}

export function declared(maker, struct) {
  const named = { name: `S${++maker.names}`, parameters: [], ...struct };
  maker.structs.push(named);
  return named;
}

export function randomTextMembers(maker, scope) {
  const { random } = maker;
  const token = () =>
    random.pick([
      () => randomNumber(maker),
      () => randomNumber(maker),
      () => ({ kind: "word" }),
      () => randomEnumeration(maker, int(8)),
      () => ({
        kind: "array",
        item: randomNumber(maker),
        length: { kind: "prefix", type: int(8) },
      }),
    ])();
  const members = Array.from({ length: random.below(4) + 1 }, () =>
    random.chance(4)
      ? { kind: "constant", bytes: [0x6b, 0x65, 0x79] }
      : visibleField(maker, scope, token()),
  );
  return [
    ...members,
    random.chance(3) ? visibleField(maker, scope, { kind: "line" }) : { kind: "newline" },
  ];
}

/** Text whose last line is ended by its window. */
export function textInWindow(maker) {
  const struct = randomStruct(maker, {}, [], { text: true });
  struct.members.pop();
  const size = maker.random.pick([
    { kind: "prefix", type: int(16) },
    { kind: "constant", value: 600, fill: 0x20 },
    { kind: "term", bytes: [0x3b] },
  ]);
  return { kind: "window", inner: { kind: "struct", struct, args: [] }, size };
}

export function randomTextIfStruct(maker) {
  const scope = { numbers: [], conditions: [], lists: [], used: new Set() };
  const body = {
    kind: "field",
    name: "table",
    type: randomColumns(maker, scope, { kind: "count", expr: literal(2) }, true),
  };
  return declared(maker, {
    members: [
      { kind: "field", name: "isText", type: { kind: "bool", bits: 8 } },
      { kind: "textIf", condition: ref("isText") },
      body,
    ],
  });
}
