import type { Span } from "../diagnostics/report.js";

export interface Word {
  text: string;
  span: Span;
}

export type Expr = { span: Span } & (
  | { kind: "int"; value: bigint }
  | { kind: "float"; value: number; digits: string }
  | { kind: "bool"; value: boolean }
  /** `bytes` holds characters as UTF-8 and each `\xNN` as that one byte. */
  | { kind: "text"; value: string; bytes: number[] }
  | { kind: "hex"; bytes: number[] }
  | { kind: "emptyList" }
  | { kind: "list"; items: Expr[] }
  /** The condition of a `try`. */
  | { kind: "fits" }
  | { kind: "name"; name: string }
  | { kind: "member"; object: Expr; name: Word }
  | { kind: "index"; object: Expr; index: Expr }
  | { kind: "call"; name: Word; args: Expr[] }
  | { kind: "unary"; operator: string; operand: Expr }
  | { kind: "binary"; operator: string; left: Expr; right: Expr }
  | { kind: "choice"; condition: Expr; then: Expr; otherwise: Expr }
  | { kind: "match"; subject: Expr; arms: ValueArm[] }
  /** `item for variable in source if filter`, in a `let` or as the argument of `sum` and its kin. */
  | { kind: "each"; item: Expr; variable: Word; source: Expr; filter?: Expr }
  | { kind: "range"; from?: Expr; to?: Expr }
  | { kind: "invalid" }
);

export type Length = { span: Span } & (
  { kind: "rest" | "unstated" } | { kind: "count" | "term" | "until" | "while"; expr: Expr }
);

export interface Window {
  kind: "within";
  /** With `term`, the terminator. */
  size: Expr;
  term?: boolean;
  upto: boolean;
  fill?: Expr;
}

export interface Placement {
  kind: "at";
  offset: Expr;
  mode: "fixed" | "movable" | "packed";
  alignment?: Expr;
}

/** An inclusive range has `to`. */
export type Patterns = { from: Expr; to?: Expr }[];

export interface Arm {
  patterns: Patterns;
  label?: Word;
  type: Type;
  span: Span;
}

export interface ValueArm {
  patterns: Patterns;
  value: Expr;
  span: Span;
}

export type Conversion =
  | { kind: "scale"; factor: Expr; offset?: Expr }
  | { kind: "as"; read: Expr; back: Expr }
  /** The format, and the sizes for its stars. */
  | { kind: "printed"; args: Expr[] };

export type Type = { span: Span } & (
  | { kind: "named"; name: Word; args?: Expr[] }
  | { kind: "array"; item: Type; length: Length; separator?: Expr }
  | { kind: "match"; subject: Expr; arms: Arm[] }
  | { kind: "framed"; inner: Type; frame: Window | Placement }
  | { kind: "via"; inner: Type; codec: Word; args?: Expr[]; keep?: Word }
  | { kind: "converted"; inner: Type; conversion: Conversion }
  | { kind: "movable"; inner: Type }
  | { kind: "lazy"; inner: Type }
  /** Only as an arm. */
  | { kind: "refusal"; reason: Expr }
  | { kind: "padded"; inner: Type; padding: Expr }
  | { kind: "for"; item: Type; variable: Word; source: Expr; key?: Expr }
  | { kind: "columns"; length: Length; row: Type }
  | { kind: "empty" | "invalid" }
);

export interface Field {
  kind: "field";
  name: Word;
  type: Type;
  equals?: Expr;
  unchecked?: boolean;
  where?: Expr;
  default?: Expr;
  given?: boolean;
}

export interface Setting {
  kind: "setting";
  name: "endian" | "bitorder" | "encoding";
  value: Expr;
}

export interface Item {
  span: Span;
  doc?: string;
}

export type MemberBody =
  | Field
  | Setting
  | { kind: "let"; name: Word; value: Expr; isLocal: boolean }
  | { kind: "constant"; value: Expr }
  | { kind: "pad" | "align"; amount: Expr; fill?: Expr }
  | { kind: "if"; condition: Expr; then: Member[]; otherwise: Member[] }
  | { kind: "group"; members: Member[]; frame: Window | Placement; lazy?: Span }
  | { kind: "refusal"; reason: Expr }
  | { kind: "textIf"; condition: Expr }
  | { kind: "spacing"; form: "newline" | "space" };
export type Member = Item & MemberBody;

export interface Parameter {
  name: Word;
  type: Type;
}

export interface Struct {
  kind: "struct";
  name: Word;
  modifiers: Word[];
  alignmentCap?: Expr;
  confirmations?: Expr;
  parameters: Parameter[];
  members: Member[];
}

export type EnumItem = Item & { name?: Word; value?: Expr };

export interface Enum {
  kind: "enum";
  name: Word;
  base?: Type;
  /** An item without a name is the `..` that opens the enum. */
  items: EnumItem[];
}

export interface Alias {
  kind: "alias";
  name: Word;
  parameters: Parameter[];
  type: Type;
}

export interface Fn {
  kind: "fn";
  name: Word;
  parameters: Parameter[];
  /** An `extern fn` has a result type in place of a body. */
  body?: Expr;
  result?: Type;
}

export type DeclarationBody =
  | Struct
  | Enum
  | Alias
  | Setting
  | { kind: "import"; names: Word[]; path: Expr }
  | Fn
  | { kind: "const"; name: Word; value: Expr }
  | { kind: "codec"; name: Word; parameters: Parameter[] }
  /** Did not parse. Its name is kept so that its uses are not reported as well. */
  | { kind: "broken"; name: Word };
export type Declaration = Item & DeclarationBody;
