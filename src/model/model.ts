import type { Span } from "../diagnostics/report.js";

export type ByteOrder = "little" | "big";
export const ENCODINGS = ["utf8", "ascii", "latin1", "utf16le", "utf16be", "utf8escape"] as const;
export type Encoding = (typeof ENCODINGS)[number];

export interface Range {
  min: bigint;
  max: bigint;
}

/** How JavaScript holds a number. `mixed` is either, as the data decides. */
export type Holder = "number" | "bigint" | "mixed";

/** What something is to the program, whatever its bytes look like. */
export type Value = { alias?: Alias } & (
  | ({ kind: "int"; holder: Holder } & Range)
  | { kind: "float"; holder: Holder }
  | { kind: "bool" | "bytes" | "invalid" }
  /** `len` counts its bytes in `encoding`, or else in UTF-8. */
  | { kind: "string"; encoding?: Encoding }
  | { kind: "enum"; declaration: Enum }
  | { kind: "struct"; declaration: Struct }
  /** `container` is a typed array's name, `Array`, or `ArrayLike` for a parameter. */
  | { kind: "list"; item: Value; container: string; length?: number }
  /** A column of lists: `{ offsets, values }`. */
  | { kind: "ragged"; values: Value }
  | { kind: "record"; item: Value }
  | { kind: "table"; columns: { variable: Variable; value: Value }[] }
  | { kind: "union"; arms: { name: string; value: Value }[] }
  | { kind: "either"; options: Value[] }
);

/** A name that expressions can see. Branches of an `if` may each declare the same one. */
export interface Variable {
  name: string;
  span: Span;
  doc?: string;
  value: Value;
  origin: "member" | "dropped" | "parameter" | "local";
  /** Missing on some path through the struct. */
  optional: boolean;
  /** Named by an expression of its own struct. */
  referenced?: boolean;
  /** Reached from outside its struct, as in `header.count`. */
  accessed?: boolean;
  /** Filled in by a `for` in a struct that contains this one. */
  filled?: boolean;
}

export type Constant = bigint | number | string | boolean | number[];

export interface Accessor {
  size: number;
  order: ByteOrder;
}

// prettier-ignore
export type BuiltinName =
  | "abs" | "adler32" | "crc" | "crc32" | "has" | "kind" | "len" | "log2" | "max" | "min" | "ordinal"
  | "product" | "stringAt" | "sum" | "sum32be" | "sum32le" | "xor";

export type Expr = { value: Value; span: Span } & (
  | { kind: "constant"; constant: Constant }
  /** `sure` when the variable cannot be absent here. */
  | { kind: "variable"; variable: Variable; sure: boolean }
  | { kind: "member"; object: Expr; variable: Variable }
  | { kind: "arm"; object: Expr; name: string }
  | { kind: "index"; object: Expr; index: Expr }
  | { kind: "unary"; operator: string; operand: Expr }
  | { kind: "binary"; operator: string; left: Expr; right: Expr }
  | { kind: "choice"; condition: Expr; then: Expr; otherwise: Expr }
  | { kind: "call"; name: BuiltinName; args: Expr[] }
  /** `item` for each `variable` in `list`. */
  | { kind: "each"; list: Expr; variable: Variable; item: Expr }
  /** A missing `from` or `to` is the struct's start or end. */
  | { kind: "extent"; name: "sizeof" | "offsetof" | "raw"; from?: Variable; to?: Variable }
  | { kind: "remaining" | "whole" }
  | { kind: "next" | "last"; patterns: number[][] }
  | { kind: "peek"; accessor: Accessor; distance: Expr }
  /** Checks at run time that `operand` lies in the range of `value`. */
  | { kind: "fit"; operand: Expr }
  | { kind: "invalid" }
);

/** A count or size of the form `variable * factor + addend`, which the writer solves. */
export interface Derivation {
  variable: Variable;
  factor: bigint;
  addend: bigint;
  /** Solved before the variable is written, so nothing is left to do at the array. */
  early: boolean;
  /** Some branch gives the variable another way, or not at all, so the length is checked too. */
  checked: boolean;
}

export interface Count {
  kind: "count";
  expr: Expr;
  /** Written as a number, not computed. */
  literal: boolean;
  derives?: Derivation;
}

export type SizeOf<T> = Count | { kind: "prefix"; type: T };

export type LengthOf<T> =
  | SizeOf<T>
  | { kind: "rest" }
  /** `text` is there when the terminator has yet to be put in the string's encoding. */
  | { kind: "term"; bytes: number[]; text?: string; span: Span }
  | { kind: "termValue"; constant: bigint }
  | { kind: "until"; condition: Expr; item: Variable }
  | { kind: "while"; condition: Expr };

export interface WindowOf<T> {
  kind: "window";
  size: SizeOf<T>;
  upto: boolean;
  fill: number;
}

export interface Placement {
  kind: "placement";
  offset: Expr;
  mode: "fixed" | "movable" | "packed";
  alignment: number;
  /** The field that receives the offset, less `base`, when the writer chooses it. */
  fills?: { variable: Variable; base?: Expr };
  /** Found by looking at the input, so the writer always chooses. */
  searched: boolean;
}

export interface Pattern {
  from: Constant;
  to: Constant;
  span: Span;
}

export interface ArmOf<T> {
  /** Empty for `_`. */
  patterns: Pattern[];
  name: string;
  type: T;
}

export type VarintScheme = "uleb128" | "sleb128" | "zigzag" | "vlq";

interface TypeBase {
  span: Span;
  value: Value;
  /** For an alias or enum from another file, that file's settings. */
  defaults?: Settings;
}

/** A type's tree. The model and the plan differ in what each node adds and a struct refers to. */
export type TypeTree<Extra, Target> = Extra &
  TypeBase &
  (
    | { kind: "int"; bits: number; signed: boolean; order?: ByteOrder }
    | { kind: "float"; bits: number; order?: ByteOrder }
    | { kind: "varint"; scheme: VarintScheme; bits: number }
    | { kind: "synchsafe"; bits: number }
    | { kind: "bool"; bits: number }
    | { kind: "enum"; declaration: Enum; base?: TypeTree<Extra, Target> }
    | { kind: "bytes"; length: LengthOf<TypeTree<Extra, Target>> }
    | { kind: "string"; encoding?: Encoding; length: LengthOf<TypeTree<Extra, Target>> }
    | { kind: "token"; form: "word" | "line"; encoding?: Encoding }
    | {
        kind: "array";
        item: TypeTree<Extra, Target>;
        length: LengthOf<TypeTree<Extra, Target>>;
        separator?: number[];
        previous?: Variable;
      }
    | { kind: "struct"; target: Target; args: Expr[] }
    | { kind: "match"; subject: Expr; arms: ArmOf<TypeTree<Extra, Target>>[]; wrapped: boolean }
    | {
        kind: "framed";
        inner: TypeTree<Extra, Target>;
        frame: WindowOf<TypeTree<Extra, Target>> | Placement;
      }
    | { kind: "via"; inner: TypeTree<Extra, Target>; codec: string; keep?: Variable }
    | {
        kind: "for";
        item: TypeTree<Extra, Target>;
        variable: Variable;
        source: { kind: "list"; list: Expr } | { kind: "range"; from: Expr; count: Count };
        key?: Expr;
      }
    | { kind: "columns"; length: LengthOf<TypeTree<Extra, Target>>; row: TypeTree<Extra, Target> }
    | { kind: "invalid" }
  );

export type Type = TypeTree<unknown, Struct>;
export type Length = LengthOf<Type>;

/** Where the writer gets a field's value. */
export type Source =
  | { kind: "input" }
  | { kind: "computed"; expr: Expr; checked: boolean }
  /** From the length of the field `of`, which is known before anything is written. */
  | { kind: "length"; of: Variable; derivation: Derivation; encoded: boolean }
  /** From what the members up to the one at `last` turn out to take. */
  | { kind: "measured"; last: Span; always: boolean }
  /** From the `kind` of the field `of`. Kinds without a tag of their own take the input's. */
  | { kind: "tag"; of: Variable; tags: [kind: string, tag: Constant | undefined][] }
  | { kind: "offset" };

/** A list inside a field whose items' counts come from the `for` over that list. */
export interface CountFill {
  path: string[];
  count: string;
  key?: string;
  of: Variable;
  unit: "rows" | "items";
}

export interface FieldOf<T> {
  kind: "field";
  variable: Variable;
  type: T;
  source: Source;
  where?: Expr;
  default?: Expr;
  /** Never derived: the caller supplies it. */
  given: boolean;
  fills: CountFill[];
}

export interface Settings {
  /** An expression is true for little-endian. */
  endian?: ByteOrder | Expr;
  bitorder?: "msb" | "lsb";
  encoding?: Encoding;
  text?: Expr;
}

export type MemberTree<Extra, T> = Extra & { span: Span } & (
    | FieldOf<T>
    | { kind: "let"; variable: Variable; expr: Expr }
    | { kind: "constant"; bytes: number[] }
    | { kind: "pad"; amount: Expr }
    | { kind: "align"; amount: Expr; from: "window" | "struct" }
    | {
        kind: "if";
        condition: Expr;
        then: MemberTree<Extra, T>[];
        otherwise: MemberTree<Extra, T>[];
      }
    | { kind: "group"; members: MemberTree<Extra, T>[]; frame: WindowOf<T> | Placement }
    | { kind: "setting"; settings: Settings }
    | { kind: "spacing"; form: "newline" | "space" | "blank" }
  );

export type Member = MemberTree<unknown, Type>;
export type Field = Extract<Member, { kind: "field" }>;

interface Declared {
  name: string;
  span: Span;
  doc?: string;
}

export interface Struct extends Declared {
  kind: "struct";
  /** Gets public functions. */
  entry: boolean;
  stream: boolean;
  text: boolean;
  relative: boolean;
  /** For an `aligned` struct, the largest alignment. */
  alignmentCap?: number;
  /** The settings of the file that declares it. */
  defaults: Settings;
  parameters: Variable[];
  members: Member[];
  /** What its value holds, in order. */
  variables: Variable[];
}

export interface Enum extends Declared {
  kind: "enum";
  base?: Type;
  open: boolean;
  /** `isHex`: the spec gives the number in hexadecimal. */
  items: { name: string; number: bigint; isHex?: boolean; doc?: string }[];
}

export interface Alias extends Declared {
  kind: "alias";
  value: Value;
}

export interface Model {
  doc?: string;
  /** This file's declarations, then the imported ones that it uses. */
  declarations: (Struct | Enum | Alias)[];
  /** The module gets no writers. */
  readOnly: boolean;
}
