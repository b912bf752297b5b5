import type { Report } from "../../diagnostics/report.js";
import type {
  Constant,
  Count,
  Derivation,
  Expr,
  Field,
  Member,
  Placement,
  Source,
  Struct,
  Type,
  Variable,
  WindowOf,
} from "../../model/model.js";
import { markMovable, offsetsIn } from "../../model/offsets.js";
import {
  allMembers,
  blocksOf,
  contentOf,
  exclusionIn,
  innerTypes,
  integerConstant,
  mentions,
  partsOf,
  typesIn,
  usesOf,
} from "../../model/walk.js";

/** A count or size, and whether writing its member always passes through it. */
interface Site {
  count: Count;
  always: boolean;
}

/** Decides which fields the writer works out by itself: counts, sizes, tags and offsets. */
export function deriveFields(struct: Struct, hasMovableOffsets: boolean, report: Report): void {
  const members = allMembers(struct.members);
  const declarations = new Map<Variable, Field[]>();
  for (const member of members) {
    if (member.kind === "field")
      declarations.set(member.variable, [...(declarations.get(member.variable) ?? []), member]);
  }
  const areExclusive = exclusionIn(struct.members);
  const lets = members.filter((member) => member.kind === "let");
  const branches = new Map<Member, Member[]>();
  const noteBranch = (block: Member[], branch: Member[]): void => {
    for (const member of block) {
      branches.set(member, branch);
      for (const inner of blocksOf(member))
        noteBranch(inner, member.kind === "if" ? inner : branch);
    }
  };
  noteBranch(struct.members, struct.members);
  const isAlwaysWith = (user: Member, field: Field): boolean => {
    const branch = branches.get(user)!;
    return branch === struct.members || allMembers(branch).includes(field);
  };

  /** The declarations of `variable` that `user` can still derive. */
  const free = (variable: Variable, user: Member): Field[] =>
    (declarations.get(variable) ?? []).filter((field) => {
      const isOpen =
        field.source.kind === "input" || (field.source.kind === "measured" && !field.source.always);
      return (
        isOpen &&
        !field.given &&
        field !== user &&
        field.span.start < user.span.end &&
        !areExclusive(field, user)
      );
    });

  /** Whether `fields` are the only way that their variable gets its value, wherever `user` is. */
  function coversAll(fields: Field[], use: Expr, user: Member): boolean {
    const { variable } = fields[0]!;
    const isSure = partsOf(use).every(
      (part) => part.kind !== "variable" || part.variable !== variable || part.sure,
    );
    const rivals = [
      ...declarations.get(variable)!,
      ...lets.filter((member) => member.variable === variable),
    ];
    return (
      isSure &&
      rivals.every((rival) => fields.includes(rival as Field) || areExclusive(rival, user))
    );
  }

  /** Whether anything but `user` has to know `variable` before the offsets are settled. */
  function isNeededEarly(variable: Variable, user: Member): boolean {
    return members.some((other) => {
      const needs = usesOf(other).filter(
        (use) => (use.role === "operand" || use.role === "offset") && mentions(use.expr, variable),
      );
      if (other !== user) return needs.length > 0 && !areExclusive(other, user);
      return (
        needs.length >
        (user.kind === "field"
          ? placementsOf(user.type, false).filter(
              ([placement, isRepeated]) => !isRepeated && mentions(placement.offset, variable),
            ).length
          : 1)
      );
    });
  }

  function deriveTag(user: Field): void {
    const match = contentOf(user.type);
    if (
      match.kind !== "match" ||
      !match.wrapped ||
      match.subject.kind !== "variable" ||
      user.source.kind !== "input" ||
      user.variable.origin !== "member"
    )
      return;
    const tags = new Map<string, Constant | undefined>();
    for (const { name, patterns } of match.arms) {
      const isSingle =
        patterns.length === 1 && patterns[0]!.from === patterns[0]!.to && !tags.has(name);
      tags.set(name, isSingle ? patterns[0]!.from : undefined);
    }
    if (
      [...tags.values()].every((tag) => tag === undefined) ||
      declarations.get(user.variable)!.length > 1
    )
      return;
    for (const field of free(match.subject.variable, user)) {
      if (field.source.kind === "input")
        field.source = { kind: "tag", of: user.variable, tags: [...tags] };
    }
  }

  function deriveCounts(user: Member): void {
    const sites =
      user.kind === "field"
        ? sitesOf(user.type, true)
        : user.kind === "group"
          ? frameSites(user.frame, true)
          : [];
    if (user.kind === "field" && user.variable.origin === "dropped") return;
    const direct =
      user.kind === "field" && !user.default && user.source.kind === "input"
        ? contentOf(user.type)
        : undefined;
    for (const { count, always } of sites) {
      const derivation = linear(count.expr);
      const fields = derivation
        ? free(derivation.variable, user).filter((field) => field.type.value.kind === "int")
        : [];
      if (!derivation || fields.length === 0) continue;
      derivation.checked = !coversAll(fields, count.expr, user) || !!count.isWidth;
      const isSure = always && fields.every((field) => isAlwaysWith(user, field));
      const isDirect =
        direct && direct.kind !== "columns" && "length" in direct && direct.length === count;
      derivation.early =
        !!isDirect && isSure && fields.every((field) => field.source.kind === "input");
      if (count.isWidth && !(derivation.early && derivation.factor === 1n)) continue;
      count.derives = derivation;
      const source: Source = derivation.early
        ? {
            kind: "length",
            of: (user as Field).variable,
            derivation,
            encoded: direct!.kind === "string",
            isLeast: !!count.isWidth,
          }
        : { kind: "measured", last: user.span, always: isSure };
      for (const field of fields) field.source = source;
    }
  }

  function deriveOffset(placement: Placement, user: Member, isRepeated: boolean): void {
    const { offset } = placement;
    const sides =
      offset.kind === "binary" && offset.operator === "+"
        ? [
            [offset.right, offset.left],
            [offset.left, offset.right],
          ]
        : [[offset]];
    for (const [pointer, base] of sides as [Expr, Expr | undefined][]) {
      if (isRepeated || pointer.kind !== "variable" || (base && mentions(base, pointer.variable)))
        continue;
      const fields = (declarations.get(pointer.variable) ?? []).filter(
        (field) => !areExclusive(field, user),
      );
      const isPatchable = (field: Field): boolean =>
        (field.source.kind === "input" || field.source.kind === "offset") &&
        !field.given &&
        isPatchableType(field.type);
      if (
        fields.length === 0 ||
        !fields.every(isPatchable) ||
        !coversAll(fields, pointer, user) ||
        isNeededEarly(pointer.variable, user)
      )
        continue;
      for (const field of fields) {
        field.source = { kind: "offset" };
        for (const offset of offsetsIn(field.type) ?? []) offset.isMovable = false;
      }
      placement.fills = { variable: pointer.variable, base };
      return;
    }
    if (placement.mode === "fixed" || placement.searched || offset.kind === "invalid") return;
    for (const [pointer, base] of sides as [Expr, Expr | undefined][]) {
      const lists = declarations.get(listHolding(pointer, user)!) ?? [];
      if (lists.length === 0 || !lists.every((list) => offsetsIn(list.type))) continue;
      for (const list of lists) markMovable(list.type);
      placement.base = base;
      return;
    }
    if (!hasMovableOffsets) {
      report.error(
        offset.span,
        `the writer cannot store a new offset here, so the data cannot be \`${placement.mode}\``,
        "the offset has to be a fixed-size field of this struct, alone or as `base + field`, that nothing else derives or needs; an item of an array in it; or of a type like `u32 movable`",
      );
    }
  }

  for (const member of members) {
    if (member.kind === "field") deriveTag(member);
    deriveCounts(member);
    if (member.kind === "group" && member.frame.kind === "placement")
      deriveOffset(member.frame, member, false);
    if (member.kind !== "field") continue;
    for (const [placement, isRepeated] of placementsOf(member.type, false))
      deriveOffset(placement, member, isRepeated);
    fillListCounts(member, declarations);
  }
}

/** The array that `pointer` is an item of, by an index or as the variable of a `for` in `user`. */
function listHolding(pointer: Expr, user: Member): Variable | undefined {
  const loop = (user.kind === "field" ? typesIn(user.type) : []).find(
    (type) =>
      type.kind === "for" && pointer.kind === "variable" && type.variable === pointer.variable,
  );
  const list =
    pointer.kind === "index"
      ? pointer.object
      : loop?.kind === "for" && loop.source.kind === "list"
        ? loop.source.list
        : undefined;
  return list?.kind === "variable" ? list.variable : undefined;
}

/** Whether an offset of this type can be written as 0 for now, and over that later. */
function isPatchableType(type: Type): boolean {
  if (type.kind === "match") return type.arms.every((arm) => isPatchableType(arm.type));
  if (type.kind !== "converted") return type.kind === "int" || type.kind === "synchsafe";
  const { conversion, inner, value } = type;
  const isFixed =
    conversion.kind === "printed" ? conversion.width.kind === "constant" : isPatchableType(inner);
  return isFixed && value.kind === "int" && value.min <= 0n;
}

function frameSites(frame: WindowOf<Type> | Placement, always: boolean): Site[] {
  return frame.kind === "window" && frame.size.kind === "count"
    ? [{ count: frame.size, always }]
    : [];
}

/** In the order that the writer learns them: a count before its items, a size after its content. */
function sitesOf(type: Type, always: boolean): Site[] {
  const own =
    "length" in type && type.length.kind === "count" ? [{ count: type.length, always }] : [];
  switch (type.kind) {
    case "framed":
      return [...sitesOf(type.inner, always), ...frameSites(type.frame, always)];
    case "via":
    case "converted":
      return sitesOf(type.inner, always);
    case "for":
      return [
        ...(type.source.kind === "range" ? [{ count: type.source.count, always }] : []),
        ...sitesOf(type.item, false),
      ];
    case "columns": {
      // The cells' own counts describe the layout, and come from the caller.
      const { row } = type;
      const loop = contentOf(row);
      const width =
        loop.kind === "for" && loop.source.kind === "range" && !loop.key
          ? [{ count: loop.source.count, always }]
          : [];
      // With no columns there are no rows to count.
      return [
        ...width,
        ...own.map((site) => ({ ...site, always: false })),
        ...(row.kind === "framed" ? frameSites(row.frame, always) : []),
      ];
    }
    default:
      return [...own, ...innerTypes(type).flatMap((inner) => sitesOf(inner, false))];
  }
}

function placementsOf(type: Type, isRepeated: boolean): [Placement, boolean][] {
  const inner = innerTypes(type).flatMap((part) =>
    placementsOf(part, isRepeated || !["framed", "match"].includes(type.kind)),
  );
  return type.kind === "framed" && type.frame.kind === "placement"
    ? [[type.frame, isRepeated], ...inner]
    : inner;
}

/** Reads `expr` as `variable * factor + addend`. */
function linear(expr: Expr): Derivation | undefined {
  if (expr.kind === "variable")
    return { variable: expr.variable, factor: 1n, addend: 0n, early: false, checked: false };
  if (expr.kind === "fit") return linear(expr.operand);
  if (expr.kind !== "binary") return undefined;
  const [left, right] = [integerConstant(expr.left), integerConstant(expr.right)];
  const number = right ?? left;
  const inner =
    number === undefined ? undefined : linear(right === undefined ? expr.right : expr.left);
  if (!inner || number === undefined) return undefined;
  const scaled = (by: bigint, plus: bigint): Derivation | undefined => {
    const [factor, addend] = [inner.factor * by, inner.addend * by + plus];
    const isSmall = [factor, addend].every((part) => part > -(2n ** 40n) && part < 2n ** 40n);
    return factor !== 0n && isSmall ? { ...inner, factor, addend } : undefined;
  };
  if (expr.operator === "+") return scaled(1n, number);
  if (expr.operator === "-") return right === undefined ? scaled(-1n, number) : scaled(1n, -number);
  if (expr.operator === "<<") return right === undefined ? undefined : scaled(1n << number, 0n);
  return expr.operator === "*" ? scaled(number, 0n) : undefined;
}

/** In `T[e.count] for e in header.list`, each `e.count` comes from the item written for it. */
function fillListCounts(user: Field, declarations: Map<Variable, Field[]>): void {
  const loop = contentOf(user.type);
  if (loop.kind !== "for" || loop.source.kind !== "list" || user.variable.origin !== "member")
    return;
  const fieldOfItem = (expr: Expr): Variable | undefined =>
    expr.kind === "member" &&
    expr.object.kind === "variable" &&
    expr.object.variable === loop.variable
      ? expr.variable
      : undefined;
  const item = contentOf(loop.item);
  if (
    !["array", "bytes", "columns"].includes(item.kind) ||
    !("length" in item) ||
    item.length.kind !== "count"
  )
    return;
  const count = fieldOfItem(item.length.expr);
  const key = loop.key && fieldOfItem(loop.key);
  const path: string[] = [];
  let root = loop.source.list;
  for (; root.kind === "member"; root = root.object) path.unshift(root.variable.name);
  const holders = root.kind === "variable" ? declarations.get(root.variable) : undefined;
  if (
    !count ||
    count.value.kind !== "int" ||
    count.value.holder !== "number" ||
    (loop.key && !key) ||
    !holders
  )
    return;
  count.filled = true;
  for (const holder of holders) {
    holder.fills.push({
      path,
      count: count.name,
      key: key?.name,
      of: user.variable,
      unit: item.kind === "columns" ? "rows" : "items",
    });
  }
}
