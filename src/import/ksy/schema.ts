import type { SourceFile, Span } from "../../diagnostics/report.js";
import { Flaw } from "./flaw.js";

// What a `.ksy` says, with Kaitai's names and Kaitai's meaning.

export type Order = "le" | "be";

export interface TypeName {
  path: string[];
  /** How many `[]` follow it. */
  dimensions: number;
}

export type Expr = { span: Span; isBracketed?: boolean } & (
  | { kind: "int"; value: bigint; digits: string }
  | { kind: "float"; digits: string }
  | { kind: "text"; value: string }
  | { kind: "bool"; value: boolean }
  | { kind: "name"; name: string }
  | { kind: "item"; path: string[]; name: string }
  /** `format` is an f-string, in its parts. */
  | { kind: "list" | "format"; items: Expr[] }
  | { kind: "member"; object: Expr; name: string; args: Expr[] }
  | { kind: "index"; object: Expr; index: Expr }
  | { kind: "cast"; object: Expr; type: TypeName }
  | { kind: "sizeof"; type: TypeName; inBits: boolean }
  | { kind: "unary"; operator: string; operand: Expr }
  | { kind: "binary"; operator: string; left: Expr; right: Expr }
  | { kind: "choice"; condition: Expr; then: Expr; otherwise: Expr }
);

export type Form = { span: Span } & (
  | { kind: "int"; bits: number; signed: boolean; order?: Order }
  | { kind: "float" | "bits"; bits: number; order?: Order }
  | { kind: "bytes" }
  | { kind: "text"; endsInZero: boolean }
  /** `target` is set when the files are linked. */
  | { kind: "struct"; path: string[]; args: Expr[]; target: Struct }
  /** Only for parameters. `opaque` is `io`, `struct` or `any`. */
  | { kind: "bool" | "opaque" }
);

export interface Case<T> {
  /** Missing for `_`, and where there is no switch. */
  key?: Expr;
  result: T;
}

export interface Validity {
  eq?: Expr;
  min?: Expr;
  max?: Expr;
  anyOf?: Expr[];
  expr?: Expr;
  inEnum?: boolean;
}

/** A parameter, an entry of `seq`, or an instance. */
export interface Attribute {
  /** Missing for an entry without an `id`. */
  id?: string;
  role: "param" | "seq" | "instance";
  owner: Struct;
  span: Span;
  doc: string[];
  /** Empty for a `value`. */
  cases: Case<Form>[];
  subject?: Expr;
  dimensions?: number;
  contents?: number[];
  enumPath?: { path: string[]; span: Span };
  enum?: Enum;
  size?: Expr;
  sizeEos?: boolean;
  terminator?: number;
  padding?: number;
  consume?: boolean;
  include?: boolean;
  eosError?: boolean;
  encoding?: Word;
  process?: { path: string[]; args: Expr[]; span: Span };
  condition?: Expr;
  repeat?: { kind: "eos" } | { kind: "expr" | "until"; expr: Expr };
  valid?: Validity;
  parent?: Expr;
  value?: Expr;
  pos?: Expr;
  io?: Expr;
  /** An instance that is worked out before `seq`. */
  comesFirst?: boolean;
  /** Its `if` is the condition under which `seq` first asks for it. */
  isGuarded?: boolean;
  /** For a member that the translation adds: it tells where a stream is, or which item this is. */
  tells?: { what: "start" | "size" | "index"; of?: Attribute };
}

export interface Word {
  text: string;
  span: Span;
}

interface Declared {
  id: string;
  span: Span;
  doc: string[];
  /** The type in whose `types` or `enums` it stands. */
  outer?: Struct;
  file: KsyFile;
}

export interface Enum extends Declared {
  items: { id: string; number: bigint; digits: string; doc: string[] }[];
}

export interface Struct extends Declared {
  endian?: Order | { subject: Expr; cases: Case<Order>[] };
  bitOrder?: Order;
  encoding?: Word;
  params: Attribute[];
  seq: Attribute[];
  instances: Attribute[];
  types: Map<string, Struct>;
  enums: Map<string, Enum>;
  /** Set on the copy of the root that stands for it inside other types. */
  original?: Struct;
}

export interface KsyFile {
  source: SourceFile;
  root: Struct;
  title?: string;
  license?: string;
  imports: Word[];
}

export function attributesOf({ params, seq, instances }: Struct): Attribute[] {
  return [...params, ...seq, ...instances];
}

export function targetsOf({ cases }: Attribute): Struct[] {
  return cases.flatMap(({ result }) => (result.kind === "struct" ? [result.target] : []));
}

/** Whether a type that this reads gets a stream of its own. */
export function isSized({ size, sizeEos, terminator }: Attribute): boolean {
  return size !== undefined || sizeEos === true || terminator !== undefined;
}

/** A setting of `meta`, which holds for the types declared inside too. */
export function inherited<Key extends "endian" | "bitOrder" | "encoding">(
  struct: Struct | undefined,
  key: Key,
): Struct[Key] | undefined {
  return struct && (struct[key] ?? inherited(struct.outer, key));
}

export function operandsOf(expr: Expr): Expr[] {
  switch (expr.kind) {
    case "list":
    case "format":
      return expr.items;
    case "member":
      return [expr.object, ...expr.args];
    case "index":
      return [expr.object, expr.index];
    case "cast":
      return [expr.object];
    case "unary":
      return [expr.operand];
    case "binary":
      return [expr.left, expr.right];
    case "choice":
      return [expr.condition, expr.then, expr.otherwise];
    default:
      return [];
  }
}

export function mentions(expr: Expr | undefined, name: string | undefined): boolean {
  if (expr?.kind === "name") return expr.name === name;
  return !!expr && operandsOf(expr).some((operand) => mentions(operand, name));
}

/** The expressions that are worked out for each item that an attribute reads. */
export function itemExpressionsOf({ size, subject, cases, process }: Attribute): Expr[] {
  const args = cases.flatMap(({ result }) => (result.kind === "struct" ? result.args : []));
  return [size, subject, ...args, ...(process?.args ?? [])].filter((expr) => expr !== undefined);
}

export function expressionsOf(attribute: Attribute): Expr[] {
  const { condition, value, pos, io, repeat, valid = {} } = attribute;
  const repeated = repeat && "expr" in repeat ? repeat.expr : undefined;
  return [condition, value, io, pos, repeated, valid.eq, valid.min, valid.max, valid.expr]
    .filter((expr) => expr !== undefined)
    .concat(itemExpressionsOf(attribute), valid.anyOf ?? []);
}

/** Kaitai's own spelling with every bracket, so that equal expressions have equal keys. */
export function keyOf(expr: Expr): string {
  const operands = operandsOf(expr).map(keyOf);
  switch (expr.kind) {
    case "name":
      return expr.name;
    case "int":
    case "bool":
      return String(expr.value);
    case "member":
      return `${operands[0]}.${expr.name}${operands.length > 1 ? `(${operands.slice(1).join()})` : ""}`;
    case "unary":
      return `(${expr.operator} ${operands[0]})`;
    case "binary":
      return `(${operands.join(` ${expr.operator} `)})`;
    default: {
      const { path, name, type, value, digits } = expr as Record<string, unknown>;
      return `${expr.kind}${JSON.stringify([path, name, type, value, digits])}(${operands.join()})`;
    }
  }
}

/** What is known to be true where `condition` is, as keys. */
export function conjunctsOf(condition: Expr | undefined): string[] {
  if (condition?.kind === "binary" && condition.operator === "and")
    return [...conjunctsOf(condition.left), ...conjunctsOf(condition.right)];
  return condition ? [keyOf(condition)] : [];
}

/** An expression of the struct `object`, as one outside it would write it. */
export function seenThrough(object: Expr, expr: Expr): Expr {
  const through = (part: Expr): Expr => seenThrough(object, part);
  switch (expr.kind) {
    case "name":
      return expr.name === "_root" ? expr : { ...expr, kind: "member", object, args: [] };
    case "member":
      return { ...expr, object: through(expr.object), args: expr.args.map(through) };
    case "unary":
      return { ...expr, operand: through(expr.operand) };
    case "binary":
      return { ...expr, left: through(expr.left), right: through(expr.right) };
    case "int":
    case "bool":
    case "text":
      return expr;
    default:
      throw new Flaw("this cannot be worked out from outside its type");
  }
}
