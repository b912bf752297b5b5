import type {
  Count,
  Expr,
  Fn,
  LengthOf,
  LoopSource,
  MemberTree,
  Placement,
  TypeTree,
  Variable,
  WindowOf,
} from "./model.js";

type AnyType = TypeTree<unknown, unknown>;
type AnyMember = MemberTree<unknown, AnyType>;

export function operandsOf(expr: Expr): Expr[] {
  switch (expr.kind) {
    case "member":
    case "arm":
      return [expr.object];
    case "index":
      return [expr.object, expr.index];
    case "unary":
    case "fit":
    case "bytesOf":
      return [expr.operand];
    case "binary":
      return [expr.left, expr.right];
    case "choice":
      return [expr.condition, expr.then, expr.otherwise];
    case "call":
    case "apply":
      return expr.args;
    case "join":
      return expr.parts;
    case "match":
      return [expr.subject, ...expr.arms.map((arm) => arm.result)];
    case "fold": {
      const { source, item, filter } = expr;
      const bounds = source.kind === "list" ? [source.list] : [source.from, source.count.expr];
      return [...bounds, item, ...(filter ? [filter] : [])];
    }
    case "carried":
      return expr.key ? [expr.key] : [];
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

/** The parts of `expr`, and those of every function that it calls. */
export function reachOf(expr: Expr): Expr[] {
  const parts = partsOf(expr);
  const seen = new Set<Fn>();
  for (const part of parts) {
    if (part.kind !== "apply" || !part.target.body || seen.has(part.target)) continue;
    seen.add(part.target);
    for (const inner of partsOf(part.target.body)) parts.push(inner);
  }
  return parts;
}

export function isLookAhead(part: Expr): boolean {
  if (part.kind === "variable") return part.variable.isUnwritten === true;
  return ["remaining", "next", "last", "peek", "fits"].includes(part.kind);
}

export function looksAhead(expr: Expr): boolean {
  return partsOf(expr).some(isLookAhead);
}

/** Whether `expr` depends on the bytes of members, or on a checksum of other bytes. */
export function isChecksum(expr: Expr): boolean {
  return reachOf(expr).some((part) => {
    if (part.kind === "extent") return part.name === "raw";
    if (part.kind === "variable" || part.kind === "member") return part.variable.isChecksum;
    return (
      part.kind === "call" &&
      /^(crc|adler|sum|xor)/.test(part.name) &&
      part.args[0]!.value.kind === "bytes"
    );
  });
}

/** Whether a loop's range is not bounded by its type or by data that is there, so that it needs a limit. */
export function mayRunLong(source: LoopSource): boolean {
  if (source.kind === "list") return false;
  const isBounded = (expr: Expr): boolean => {
    if (expr.value.kind === "int" && expr.value.max <= 4096n) return true;
    if (expr.kind === "binary" && ["/", ">>", "-"].includes(expr.operator))
      return isBounded(expr.left) && expr.right.value.kind === "int" && expr.right.value.min >= 0n;
    if (expr.kind === "binary" && expr.operator === "+")
      return isBounded(expr.left) && isBounded(expr.right);
    return expr.kind === "extent" || (expr.kind === "call" && expr.name === "len");
  };
  return !isBounded(source.count.expr);
}

export function mayBeAbsent(expr: Expr): boolean {
  switch (expr.kind) {
    case "variable":
      return !expr.sure;
    case "member":
      return expr.variable.optional || mayBeAbsent(expr.object);
    case "index":
      return expr.object.value.kind === "record" || mayBeAbsent(expr.object);
    case "arm":
      return mayBeAbsent(expr.object);
    case "fold":
      return ["first", "min", "max"].includes(expr.name);
    case "given":
      return expr.isAsked ?? expr.path.some((variable) => variable.optional);
    default:
      return expr.kind === "carried";
  }
}

/** Whether this has `given(a)`, so that only a writer can work it out. */
export function asksGiven(expr: Expr): boolean {
  return partsOf(expr).some((part) => part.kind === "given");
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
      case "converted":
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

/** `type` without the conversions around it: what is stored. */
export function storedOf<T extends AnyType>(type: T): T {
  return type.kind === "converted" ? storedOf(type.inner as T) : type;
}

/** Whether every way through `members` ends in `refuse`. */
export function alwaysRefuses(members: AnyMember[]): boolean {
  return members.some(
    (member) =>
      member.kind === "refusal" ||
      (blocksOf(member).length > 0 && blocksOf(member).every(alwaysRefuses)),
  );
}

/** Whether an `if`, in the syntax or in the model, holds a `refuse` and nothing else. */
export function onlyRefuses({
  then,
  otherwise,
}: {
  then: { kind: string }[];
  otherwise: unknown[];
}): boolean {
  return then.length === 1 && then[0]!.kind === "refusal" && otherwise.length === 0;
}

export function blocksOf<M extends AnyMember>(member: M): M[][] {
  if (member.kind === "if") return [member.then, member.otherwise] as M[][];
  return member.kind === "group" ? [member.members as M[]] : [];
}

/** Every member, those in branches and groups too, in the order written. */
export function allMembers<M extends AnyMember>(members: M[]): M[] {
  const all: M[] = [];
  const add = (block: M[]): void => {
    for (const member of block) {
      all.push(member);
      blocksOf(member).forEach(add);
    }
  };
  add(members);
  return all;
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
    case "via":
      return operands(...type.args);
    case "converted": {
      const { conversion } = type;
      if (conversion.kind === "scale") return operands(conversion.factor, conversion.offset);
      if (conversion.kind === "formula") return operands(conversion.read, conversion.back);
      return operands(conversion.width, conversion.decimals);
    }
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

/** Whether this size follows its content byte for byte, with no rounding up. */
export function isExactlyDerived({ derives }: Count): boolean {
  return (
    derives !== undefined &&
    (derives.factor === -1n || (derives.factor === 1n && derives.addend <= 0n))
  );
}

/** Whether a reader holds the work of `expr` against its limits. */
export function usesLimits(expr: Expr): boolean {
  return reachOf(expr).some(
    (part) =>
      (part.kind === "fold" && (part.name === "join" || mayRunLong(part.source))) ||
      (part.kind === "call" && (part.name === "stringAt" || part.name === "stringOf")),
  );
}
