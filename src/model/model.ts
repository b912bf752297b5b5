import type { Span } from "../diagnostics/report.js";
import type { Encoding } from "./encodings.js";

export type ByteOrder = "little" | "big";

export interface Range {
  min: bigint;
  max: bigint;
}

/** How JavaScript holds a number. `mixed` is either, as the data decides. */
export type Holder = "number" | "bigint" | "mixed";

/** What something is to the program, whatever its bytes look like. */
export type Value = { alias?: Alias } & (
  | ({ kind: "int"; holder: Holder } & Range)
  /** `bits` is the width of a field that is narrower than a double. */
  | { kind: "float"; holder: Holder; bits?: number }
  | { kind: "bool" | "bytes" | "nothing" | "invalid" }
  /** `len` counts its bytes in `encoding`, or else in UTF-8. */
  | { kind: "string"; encoding?: Encoding }
  | { kind: "enum"; declaration: Enum }
  | { kind: "struct"; declaration: Struct }
  /** `container` is a typed array's name, `Array`, or `ArrayLike` for a parameter. */
  | { kind: "list"; item: Value; container: string; length?: number }
  /** A column of lists: `{ offsets, values }`. */
  | { kind: "ragged"; values: Value }
  | { kind: "record"; item: Value }
  | { kind: "table"; row: Struct; columns: Column[] }
  | { kind: "union"; arms: { name: string; value: Value }[] }
  | { kind: "either"; options: Value[] }
);

export interface Column {
  variable: Variable;
  value: Value;
  /** When the table has it, in terms of the row's parameters. Missing if that is always. */
  presence?: Expr;
}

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
  /** A `local` that looks ahead, so that the writer never has its value. */
  isUnwritten?: boolean;
  /** Computed from the bytes of members, which `verify: false` does not check. */
  isChecksum?: boolean;
}

export type Constant = bigint | number | string | boolean | number[];

export interface Accessor {
  size: number;
  order: ByteOrder;
}

// prettier-ignore
export type BuiltinName =
  | "abs" | "adler32" | "codePoints" | "crc" | "crc32" | "enum" | "floor" | "has" | "kind" | "len" | "list" | "log2" | "max"
  | "min" | "ordinal" | "pow" | "product" | "round" | "slice" | "stringAt" | "stringOf" | "sum" | "sum32be" | "sum32le" | "xor";

export type FoldName =
  "all" | "any" | "first" | "join" | "list" | "max" | "min" | "product" | "sum";

/** A fraction in its lowest terms, with a positive denominator. */
export type Ratio = [numerator: bigint, denominator: bigint];

export type LoopSource = { kind: "list"; list: Expr } | { kind: "range"; from: Expr; count: Count };

export interface Fn {
  name: string;
  parameters: Variable[];
  /** Missing for an `extern fn`. */
  body?: Expr;
  value: Value;
}

/** What a struct remembers from the items before it: of the last, or of the last that had it. */
export interface Slot {
  /** Missing for `previous` itself, which only tells whether there was an item. */
  variable?: Variable;
  isLatest: boolean;
  key?: Variable;
}

export type Expr = { value: Value; span: Span } &
  /** `exact` is what a float's digits say, which its double may only be near to. */
  (
    | { kind: "constant"; constant: Constant; exact?: Ratio }
    /** `sure` when the variable cannot be absent here. */
    | { kind: "variable"; variable: Variable; sure: boolean }
    | { kind: "member"; object: Expr; variable: Variable }
    | { kind: "arm"; object: Expr; name: string }
    | { kind: "index"; object: Expr; index: Expr }
    | { kind: "unary"; operator: string; operand: Expr }
    | { kind: "binary"; operator: string; left: Expr; right: Expr }
    | { kind: "choice"; condition: Expr; then: Expr; otherwise: Expr }
    | { kind: "call"; name: BuiltinName; args: Expr[] }
    | { kind: "apply"; target: Fn; args: Expr[] }
    | { kind: "match"; subject: Expr; arms: { patterns: Pattern[]; result: Expr }[] }
    /** Gathers `item` for each `variable`. A sum with a `modulus` gives only its remainder. */
    | {
        kind: "fold";
        name: FoldName;
        source: LoopSource;
        variable: Variable;
        item: Expr;
        filter?: Expr;
        modulus?: bigint;
      }
    | { kind: "join"; parts: Expr[] }
    /** The bytes that hold `operand`, a number that fits them. */
    | { kind: "bytesOf"; operand: Expr; bits: number; isFloat: boolean; order: ByteOrder }
    | { kind: "carried"; slot: Slot; key?: Expr }
    /** A later field, or a field of one, as the writer's caller gave it or as `length` derives it. */
    | { kind: "given"; path: Variable[]; fallback?: Expr; length?: LengthSource; isAsked?: true }
    /** A missing `from` or `to` is the struct's start or end. */
    | { kind: "extent"; name: "sizeof" | "offsetof" | "raw"; from?: Variable; to?: Variable }
    /** `remaining` is a size, or for `peek(bytes)` the bytes. `fits` is the condition of a `try`. */
    | { kind: "remaining" | "whole" | "fits" }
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
  /** A width that the content is made to fit, so it does not follow the content. */
  isWidth?: boolean;
  derives?: Derivation;
}

export type SizeOf<T> = Count | { kind: "prefix"; type: T };

/** `text` is there when the bytes have yet to be put in a string's encoding. */
export interface Marker {
  bytes: number[];
  text?: string;
  /** It was given as a number, which is not a character of a code page. */
  isNumber?: boolean;
  span: Span;
}

export type Terminator = { kind: "term" } & Marker;

export type LengthOf<T> =
  | SizeOf<T>
  | { kind: "rest" }
  | Terminator
  | { kind: "termValue"; constant: bigint }
  | { kind: "until"; condition: Expr; item: Variable }
  | { kind: "while"; condition: Expr };

export interface WindowOf<T> {
  kind: "window";
  size: SizeOf<T> | Terminator;
  upto: boolean;
  fill: number;
  /** Where the spec gives `fill`. */
  fillSpan?: Span;
}

export interface Placement {
  kind: "placement";
  offset: Expr;
  mode: "fixed" | "movable" | "packed";
  alignment: number;
  /** What the writer takes off a new offset, where a `movable` type receives it. */
  base?: Expr;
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

/** An arm that refuses what its patterns take, unless an arm before it does. */
export interface Refusal {
  /** Empty for `_`. */
  patterns: Pattern[];
  before: Pattern[];
  reason: string;
}

export type VarintScheme = "uleb128" | "sleb128" | "zigzag" | "vlq";

/** How a `printed` number is laid out. Its width is in the conversion. */
export interface NumberFormat {
  /** The flags and the letter, as in `0o` or `-g`. */
  style: string;
  /** Blanks and NULs on either side. */
  before: string;
  after: string;
}

export type Conversion =
  /** With constants, `exact` is `(stored * times + plus) / over`. */
  | {
      kind: "scale";
      factor: Expr;
      offset?: Expr;
      exact?: { times: bigint; plus: bigint; over: bigint };
    }
  | { kind: "formula"; stored: Variable; read: Expr; given: Variable; back: Expr }
  /** `bits` is the width of the number's own type. */
  | ({ kind: "printed"; width: Expr; decimals?: Expr; bits: number } & NumberFormat);

export interface Codec {
  name: string;
  /** The caller supplies it. Otherwise the module carries it. */
  isExtern: boolean;
  parameters: Variable[];
}

interface TypeBase {
  span: Span;
  value: Value;
  /** For an alias or enum from another file, that file's settings. */
  defaults?: Settings;
  /** Where the spec says that opening a file may stop here. */
  lazy?: Span;
}

/** A type's tree. The model and the plan differ in what each node adds and a struct refers to. */
export type TypeTree<Extra, Target> = Extra &
  TypeBase &
  /** `isMovable`: an offset, which the writer changes when its data moves. With `hasNull`, 0 points at nothing. */
  (
    | {
        kind: "int";
        bits: number;
        signed: boolean;
        order?: ByteOrder;
        isMovable?: boolean;
        hasNull?: boolean;
      }
    | { kind: "float"; bits: number; order?: ByteOrder }
    | { kind: "varint"; scheme: VarintScheme; bits: number }
    | { kind: "synchsafe"; bits: number }
    | { kind: "bool"; bits: number }
    | { kind: "enum"; declaration: Enum; base?: TypeTree<Extra, Target> }
    | { kind: "bytes"; length: LengthOf<TypeTree<Extra, Target>>; padding?: Marker }
    | {
        kind: "string";
        encoding?: Encoding;
        length: LengthOf<TypeTree<Extra, Target>>;
        padding?: Marker;
      }
    | { kind: "converted"; inner: TypeTree<Extra, Target>; conversion: Conversion }
    | { kind: "empty" | "unread" }
    | { kind: "token"; form: "word" | "line"; encoding?: Encoding }
    | {
        kind: "array";
        item: TypeTree<Extra, Target>;
        length: LengthOf<TypeTree<Extra, Target>>;
        separator?: number[];
        previous?: Variable;
      }
    | { kind: "struct"; target: Target; args: Expr[] }
    | {
        kind: "match";
        subject: Expr;
        arms: ArmOf<TypeTree<Extra, Target>>[];
        wrapped: boolean;
        refusals?: Refusal[];
      }
    | {
        kind: "framed";
        inner: TypeTree<Extra, Target>;
        frame: WindowOf<TypeTree<Extra, Target>> | Placement;
      }
    | { kind: "via"; inner: TypeTree<Extra, Target>; codec: Codec; args: Expr[]; keep?: Variable }
    | {
        kind: "for";
        item: TypeTree<Extra, Target>;
        variable: Variable;
        source: LoopSource;
        key?: Expr;
      }
    | { kind: "columns"; length: LengthOf<TypeTree<Extra, Target>>; row: TypeTree<Extra, Target> }
    | { kind: "invalid" }
  );

export type Type = TypeTree<unknown, Struct>;
export type Length = LengthOf<Type>;

/** From the length of the field `of`, which is known before anything is written. */
export interface LengthSource {
  kind: "length";
  of: Variable;
  derivation: Derivation;
  encoded: boolean;
  /** That field is padded, so the caller may give more. */
  isLeast: boolean;
}

/** Where the writer gets a field's value. */
export type Source =
  | { kind: "input" }
  /** `early` is `expr` in terms of what the caller gave, for a flag that later members need. */
  | { kind: "computed"; expr: Expr; checked: boolean; early?: Expr }
  | LengthSource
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
    | { kind: "refusal"; reason: string }
    | { kind: "pad"; amount: Expr }
    | { kind: "align"; amount: Expr; from: "window" | "struct"; fill?: number }
    | {
        kind: "if";
        condition: Expr;
        then: MemberTree<Extra, T>[];
        otherwise: MemberTree<Extra, T>[];
      }
    | {
        kind: "group";
        members: MemberTree<Extra, T>[];
        frame: WindowOf<T> | Placement;
        lazy?: Span;
      }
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
  /** For a stream, how many records have to follow one that `resync` has found. */
  confirmations?: number;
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
  /** What it carries from one item or record to the next. */
  slots: Slot[];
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
