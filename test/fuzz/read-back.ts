// What it means that bytes read back as the value that a writer was given.
import { equal, ok } from "node:assert";

const DERIVED = ["derived", "size", "measure", "checksum", "whole", "tag"];
const OFFSETS = ["offset", "offsets", "pointer"];
const FLOAT_BITS = { 16: [10, 24], 32: [23, 149], BF16: [7, 133], IbmF32: [20, 260] };

/** Each field that `members` can give, with its type, and a role if the writer may change it. */
function fieldsOf(members) {
  return members.flatMap((member) => {
    const { kind, name, type } = member;
    const derived = (...names) => names.map((name) => ({ name, role: "derived" }));
    switch (kind) {
      case "field":
      case "peek":
        return member;
      case "let":
        return derived(name);
      case "start":
        return { name, role: "pointer" };
      case "unread":
        return { name, role: "unread" };
      case "presence":
        return [...derived(member.flag), { name, type }];
      case "width":
        return [...derived(member.flag), { name }];
      case "kept":
        return [...derived(member.stored), { name, type: member.via }];
      case "extended":
        return [...derived(member.short, member.long), { name: member.body, type: member.inner }];
      case "chain":
        return { name, type: { kind: "array", item: { kind: "struct", struct: member.link } } };
      default:
        return fieldsOf(
          [member.then, member.otherwise, member.members, member.blocks].flat(2).filter(Boolean),
        );
    }
  });
}

/** The types that a value of `type` may have, without what only wraps them. */
function bare(type, value) {
  if (type.kind === "alias") return bare(type.type, value);
  if (["window", "placed", "via"].includes(type.kind)) return bare(type.inner, value);
  if (type.kind !== "match") return [type];
  const arm = value?.kind && type.arms.find(({ label }) => label === value.kind);
  if (!arm) return type.arms.flatMap((each) => bare(each.type, value));
  return [
    { kind: "struct", struct: { members: [{ kind: "field", name: "value", type: arm.type }] } },
  ];
}

function partsOf(type, key) {
  if (type.kind === "struct")
    return fieldsOf(type.struct.members).filter(({ name }) => name === key);
  if (type.kind !== "columns") return [{ type: key === "offsets" ? undefined : type.item }];
  const cell =
    type.cells?.[key] ??
    fieldsOf(type.struct?.members ?? []).find(({ name }) => name === key)?.type;
  return cell || type.cells ? [{ type: { kind: "array", item: cell } }] : [];
}

/** How far from `number` the nearest one that `type` can store may be. */
function precision(type, number) {
  const size = Math.abs(number);
  const [fraction, least] = FLOAT_BITS[type.kind === "float" ? type.bits : type.form] ?? [];
  if (fraction) return Math.max(size * 2 ** -fraction, 2 ** -least);
  if (type.form === "Sfloat") return Math.max(size / 200, 1e-8);
  if (type.form === "scale") return Math.abs(type.factor) / 2 + (size + 300) * 2 ** -50;
  if (type.form === "scaleBy") return 7 / 8;
  if (type.decimals === undefined) return 0;
  return 0.5001 * 10 ** -type.decimals * (type.letter === "f" ? 1 : size);
}

/** Unread ranges may move and join, and zeros are spare room. */
function expectGapsKept(actual, given, path) {
  for (const { bytes } of given.filter((gap) => gap.bytes.some(Boolean)))
    ok(
      actual.some((gap) => Buffer.from(gap.bytes).includes(Buffer.from(bytes))),
      `${path} has lost ${bytes}`,
    );
}

/** `mayMove` says whether the spec lets a writer change offsets. */
export function expectReadBack(actual, given, declared, mayMove, path = "") {
  const types = declared.flatMap((type) => (type ? bare(type, given) : []));
  if (typeof given !== "object" || typeof actual !== "object") {
    const areNumbers = [actual, given].every((part) => ["number", "bigint"].includes(typeof part));
    const isNear = () =>
      types.some((type) => {
        const most = precision(type, Number(given));
        return most > 0 && Math.abs(Number(actual) - Number(given)) <= most;
      });
    // An open enum takes an item's number for its name.
    const isItem = types.some(({ kind }) => kind === "enum") && actual === `v${given}`;
    return ok(
      isItem || Object.is(actual, given) || (areNumbers && (actual == given || isNear())),
      `${path} reads back as ${actual}, not ${given}`,
    );
  }
  if (Array.isArray(given)) equal(actual.length, given.length, `the length of ${path}`);
  const own = (value, key) => (Object.hasOwn(value, key) ? value[key] : undefined);
  for (const key of new Set([...Object.keys(given), ...Object.keys(actual)])) {
    const parts = types.flatMap((type) => partsOf(type, key));
    const [{ role, fallback, kind } = {}] = parts;
    const [found, part] = [own(actual, key), own(given, key)];
    if (DERIVED.includes(role)) continue;
    // A key that the struct does not have is no part of the value, nor is the offset of absent data.
    const isForeign = parts.length === 0 && types.length > 0 && types.every((type) => type.struct);
    if (found === undefined && (isForeign || role === "offset")) continue;
    if (OFFSETS.includes(role) && (mayMove || part === undefined)) continue;
    if (role === "unread") {
      expectGapsKept(found, part ?? [], `${path}.${key}`);
      continue;
    }
    if (found === undefined && part === undefined) continue;
    // A table without rows needs none of its columns.
    const isEmpty = (column) =>
      column === undefined || column.length === 0 || column.offsets?.length === 1;
    const isNeedless = (part === undefined || found === undefined) && [part, found].every(isEmpty);
    if (isNeedless && types[0]?.kind === "columns") continue;
    // Like any `let`, one that looks ahead is ignored where its block is not taken.
    if (kind === "peek" && (part === undefined || found === undefined)) continue;
    const implied = found === undefined ? undefined : fallback;
    expectReadBack(
      found,
      part ?? implied,
      parts.map(({ type }) => type),
      mayMove,
      `${path}.${key}`,
    );
  }
}
