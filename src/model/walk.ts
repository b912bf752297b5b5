import type {
  Expr,
  LengthOf,
  MemberTree,
  Placement,
  TypeTree,
  Variable,
  WindowOf,
} from "./model.js";

type AnyType = TypeTree<unknown, unknown>;
type AnyMember = MemberTree<unknown, AnyType>;

function operandsOf(expr: Expr): Expr[] {
  switch (expr.kind) {
    case "member":
    case "arm":
      return [expr.object];
    case "index":
      return [expr.object, expr.index];
    case "unary":
    case "fit":
      return [expr.operand];
    case "binary":
      return [expr.left, expr.right];
    case "choice":
      return [expr.condition, expr.then, expr.otherwise];
    case "call":
      return expr.args;
    case "each":
      return [expr.list, expr.item];
    case "peek":
      return [expr.distance];
    default:
      return [];
  }
}

/** `expr` and all that it contains. */
export function partsOf(expr: Expr): Expr[] {
  const parts = [expr];
  for (const part of parts) parts.push(...operandsOf(part));
  return parts;
}

export function looksAhead(expr: Expr): boolean {
  return partsOf(expr).some(({ kind }) => ["remaining", "next", "last", "peek"].includes(kind));
}

export function mentions(expr: Expr, variable: Variable): boolean {
  return partsOf(expr).some((part) => part.kind === "variable" && part.variable === variable);
}

export function integerConstant(expr: Expr): bigint | undefined {
  return expr.kind === "constant" && typeof expr.constant === "bigint" ? expr.constant : undefined;
}

function prefixOf(length: LengthOf<AnyType>): AnyType[] {
  return length.kind === "prefix" ? [length.type] : [];
}

export function frameTypes<T>(frame: WindowOf<T> | Placement): T[] {
  return frame.kind === "window" && frame.size.kind === "prefix" ? [frame.size.type] : [];
}

/** The types directly inside `type`. A struct's members are not among them. */
export function innerTypes<T extends AnyType>(outer: T): T[] {
  const inner = (type: AnyType): AnyType[] => {
    switch (type.kind) {
      case "enum":
        return type.base ? [type.base] : [];
      case "bytes":
      case "string":
        return prefixOf(type.length);
      case "array":
        return [...prefixOf(type.length), type.item];
      case "columns":
        return [...prefixOf(type.length), type.row];
      case "match":
        return type.arms.map((arm) => arm.type);
      case "framed":
        return [...frameTypes(type.frame), type.inner];
      case "via":
        return [type.inner];
      case "for":
        return [type.item];
      default:
        return [];
    }
  };
  return inner(outer) as T[];
}

/** `type` and all that it contains. */
export function typesIn<T extends AnyType>(type: T): T[] {
  const types = [type];
  for (const next of types) types.push(...innerTypes(next));
  return types;
}

/** `type` without the windows, offsets and codecs around it. */
export function contentOf<T extends AnyType>(type: T): T {
  return type.kind === "framed" || type.kind === "via" ? contentOf(type.inner as T) : type;
}

export function blocksOf<M extends AnyMember>(member: M): M[][] {
  if (member.kind === "if") return [member.then, member.otherwise] as M[][];
  return member.kind === "group" ? [member.members as M[]] : [];
}

/** Every member, those in branches and groups too, in the order written. */
export function allMembers<M extends AnyMember>(members: M[]): M[] {
  return members.flatMap((member) => [member, ...blocksOf(member).flatMap(allMembers)]);
}

/** The variables that `member` itself declares. */
export function variablesOf(member: AnyMember): Variable[] {
  if (member.kind === "let") return [member.variable];
  if (member.kind !== "field") return [];
  const kept = typesIn(member.type).flatMap((type) =>
    type.kind === "via" && type.keep ? [type.keep] : [],
  );
  return [member.variable, ...kept];
}

export function variablesIn(members: AnyMember[]): Set<Variable> {
  return new Set(allMembers(members).flatMap(variablesOf));
}

/** An expression, and what the writer needs it for. */
export interface Use {
  expr: Expr;
  /** A `check` can wait until its value is known; an `operand` cannot. */
  role: "check" | "operand" | "value" | "offset";
  /** A count or size that gives its field its value, and so needs no check. */
  derives?: boolean;
}

function lengthUses(length: LengthOf<AnyType>): Use[] {
  if (length.kind === "count")
    return [{ expr: length.expr, role: "check", derives: length.derives?.checked === false }];
  return length.kind === "until" || length.kind === "while"
    ? [{ expr: length.condition, role: "check" }]
    : [];
}

function frameUses(frame: WindowOf<AnyType> | Placement): Use[] {
  if (frame.kind === "window") return lengthUses(frame.size);
  if (!frame.fills) return [{ expr: frame.offset, role: "operand" }];
  const base: Use[] = frame.fills.base ? [{ expr: frame.fills.base, role: "operand" }] : [];
  return [{ expr: frame.offset, role: "offset" }, ...base];
}

/** The expressions of `type` itself, without those of the types inside it. */
export function typeUses(type: AnyType): Use[] {
  const operands = (...exprs: (Expr | undefined)[]): Use[] =>
    exprs.flatMap((expr) => (expr ? [{ expr, role: "operand" }] : []));
  switch (type.kind) {
    case "bytes":
    case "string":
    case "array":
    case "columns":
      return lengthUses(type.length);
    case "struct":
      return operands(...type.args);
    case "match":
      // Where each kind has one arm, the kind alone tells the writer which to take.
      return type.value.kind === "union" &&
        type.wrapped &&
        type.value.arms.length === type.arms.length
        ? [{ expr: type.subject, role: "check" }]
        : operands(type.subject);
    case "framed":
      return frameUses(type.frame);
    case "for":
      return type.source.kind === "list"
        ? operands(type.source.list, type.key)
        : [...operands(type.source.from, type.key), ...lengthUses(type.source.count)];
    default:
      return [];
  }
}

/** The expressions of `member` itself, without those of its type or of the members inside it. */
export function ownUses(member: AnyMember): Use[] {
  switch (member.kind) {
    case "field":
      return [
        ...(member.source.kind === "computed"
          ? [{ expr: member.source.expr, role: "value" } as const]
          : []),
        ...(member.where ? [{ expr: member.where, role: "check" } as const] : []),
        ...(member.default ? [{ expr: member.default, role: "operand" } as const] : []),
      ];
    case "let":
      return [{ expr: member.expr, role: "value" }];
    case "pad":
    case "align":
      return [{ expr: member.amount, role: "operand" }];
    case "if":
      return [{ expr: member.condition, role: "check" }];
    case "group":
      return frameUses(member.frame);
    case "setting":
      return [member.settings.endian, member.settings.text].flatMap((expr) =>
        typeof expr === "object" ? [{ expr, role: "operand" }] : [],
      );
    default:
      return [];
  }
}

export function usesOf(member: AnyMember): Use[] {
  return [
    ...(member.kind === "field" ? typesIn(member.type).flatMap(typeUses) : []),
    ...ownUses(member),
  ];
}

/** Gives the test of whether two of `members`, at any depth, are in opposite branches of one `if`. */
export function exclusionIn<M extends AnyMember>(members: M[]): (a: M, b: M) => boolean {
  const choices = new Map<M, Map<M, M[]>>();
  const visit = (block: M[], taken: Map<M, M[]>): void => {
    for (const member of block) {
      choices.set(member, taken);
      for (const inner of blocksOf(member))
        visit(inner, member.kind === "if" ? new Map(taken).set(member, inner) : taken);
    }
  };
  visit(members, new Map());
  return (a, b) =>
    [...choices.get(a)!].some(
      ([choice, branch]) => (choices.get(b)!.get(choice) ?? branch) !== branch,
    );
}
