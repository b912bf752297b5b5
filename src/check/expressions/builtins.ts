import { plural, type Span } from "../../diagnostics/report.js";
import { chooseFrom } from "../../diagnostics/suggest.js";
import { constant } from "../../model/constant.js";
import type { BuiltinName, Expr, FoldName, Value, Variable } from "../../model/model.js";
import {
  BOOL,
  BYTES,
  describe,
  FLOAT,
  integer,
  integerOfWidth,
  type IntValue,
  isNumeric,
  itemOf,
  least,
  most,
  SAFE,
  SIZE,
  STRING,
} from "../../model/values.js";
import { integerConstant, mayBeAbsent } from "../../model/walk.js";
import type * as ast from "../../syntax/ast.js";
import { importHint } from "../library.js";
import { invalid, type Scope } from "../scope.js";
import { encodingNamed } from "../settings.js";
import { bitLength } from "./arithmetic.js";
import { resolveBytesOf } from "./bytes.js";
import { asNumber, coerce, constantInteger, expectNumber } from "./coerce.js";
import { literalBytes, resolveKind } from "./demands.js";
import { resolveNumbered } from "./enums.js";
import { resolveFold } from "./folds.js";
import { isOwnPrevious, unknownName } from "./names.js";
import { describeExpr, isInvalid } from "./operators.js";

interface Call {
  name: string;
  args: ast.Expr[];
  span: Span;
  scope: Scope;
}

interface Builtin {
  usage: string;
  arity: [least: number, most: number];
  resolve: (call: Call) => Expr;
}

const checksum = (name: string, value: Value): Builtin => ({
  usage: `${name}(raw(a..b))`,
  arity: [1, 1],
  resolve: (call) => result(call, [resolveKind(call.args[0]!, "bytes", call.scope)], value),
});
const gatherer = (name: string, usage: string): Builtin => ({
  usage,
  arity: [1, 1],
  resolve: ({ span, scope }) =>
    scope.refuse(
      span,
      `\`${name}\` takes a value for each item of a list`,
      `write it like \`${usage}\``,
    ),
});
const FOLDS = ["all", "any", "first", "join", "max", "min", "product", "sum"];
const U32 = integerOfWidth(32, false);

const BUILTINS = new Map<string, Builtin>(
  Object.entries({
    len: { usage: "len(a)", arity: [1, 1], resolve: length },
    min: { usage: "min(a, b)", arity: [2, 16], resolve: extreme },
    max: { usage: "max(a, b)", arity: [2, 16], resolve: extreme },
    abs: { usage: "abs(a)", arity: [1, 1], resolve: extreme },
    round: { usage: "round(x)", arity: [1, 1], resolve: rounding },
    floor: { usage: "floor(x)", arity: [1, 1], resolve: rounding },
    pow: { usage: "pow(10, n)", arity: [2, 2], resolve: power },
    any: gatherer("any", "any(x == 0 for x in list)"),
    all: gatherer("all", "all(x == 0 for x in list)"),
    first: gatherer("first", "first(e.value for e in list if e.tag == 1)"),
    join: gatherer("join", "join(part.data for part in list)"),
    bytesOf: {
      usage: "bytesOf(u16be, n)",
      arity: [2, 2],
      resolve: ({ args, span, scope }) => resolveBytesOf(args, span, scope),
    },
    latest: { usage: "latest(field, key)", arity: [1, 2], resolve: latest },
    log2: { usage: "log2(n)", arity: [1, 1], resolve: logarithm },
    stringAt: { usage: "stringAt(table, offset)", arity: [2, 2], resolve: tableString },
    stringOf: { usage: "stringOf(data, utf8)", arity: [2, 2], resolve: decoded },
    slice: { usage: "slice(data, from, to)", arity: [3, 3], resolve: slice },
    has: { usage: "has(a)", arity: [1, 1], resolve: presence },
    given: { usage: "given(a)", arity: [1, 1], resolve: asGiven },
    codePoints: { usage: "codePoints(text)", arity: [1, 1], resolve: codePoints },
    sum: { usage: "sum(raw(a..b))", arity: [1, 1], resolve: fold },
    product: { usage: "product(a)", arity: [1, 1], resolve: fold },
    sizeof: { usage: "sizeof(a..b)", arity: [1, 1], resolve: extent },
    offsetof: { usage: "offsetof(a)", arity: [1, 1], resolve: extent },
    raw: { usage: "raw(a..b)", arity: [1, 1], resolve: extent },
    next: { usage: 'next("data")', arity: [1, 64], resolve: search },
    last: { usage: 'last("END")', arity: [1, 1], resolve: search },
    peek: { usage: "peek(u16le, 4)", arity: [1, 2], resolve: peek },
    crc: { usage: "crc(data, width, poly, init, reflect, xorout)", arity: [6, 6], resolve: crc },
    crc32: checksum("crc32", U32),
    adler32: checksum("adler32", U32),
    xor: checksum("xor", integerOfWidth(8, false)),
    sum32be: checksum("sum32be", U32),
    sum32le: checksum("sum32le", U32),
  }),
);

export const BUILTIN_FUNCTIONS = [...BUILTINS.keys()];

export function resolveCall(syntax: ast.Expr & { kind: "call" }, scope: Scope): Expr {
  const { name, args, span } = syntax;
  const entry = scope.module.names.get(name.text);
  if (entry?.syntax.kind === "fn")
    return scope.declarations.functions.call(entry.syntax, entry.module, syntax, scope);
  const builtin = BUILTINS.get(name.text);
  if (!builtin && entry?.syntax.kind === "enum")
    return resolveNumbered(scope.declarations.enum(entry.syntax, entry.module), syntax, scope);
  if (!builtin && entry?.syntax.kind === "broken") return invalid(span);
  if (!builtin) {
    const hint =
      importHint(name.text) ??
      chooseFrom(name.text, [...scope.namesOf("fn"), ...BUILTIN_FUNCTIONS]);
    return scope.refuse(name.span, `unknown function \`${name.text}\``, hint);
  }
  if (args.length === 1 && args[0]!.kind === "each" && FOLDS.includes(name.text))
    return resolveFold(name.text as FoldName, args[0]!, span, scope);
  if (args.length < builtin.arity[0] || args.length > builtin.arity[1]) {
    return scope.refuse(
      span,
      `\`${name.text}\` does not take ${plural(args.length, "argument")}`,
      `write it like \`${builtin.usage}\``,
    );
  }
  return builtin.resolve({ name: name.text, args, span, scope });
}

function result({ name, span }: Call, args: Expr[], value: Value): Expr {
  return isInvalid(...args)
    ? invalid(span)
    : { kind: "call", name: name as BuiltinName, args, value, span };
}

function wrongArgument({ name, scope }: Call, argument: Expr, wanted: string): Expr {
  if (isInvalid(argument)) return argument;
  return scope.refuse(
    argument.span,
    `${describeExpr(argument)} is ${describe(argument.value)}`,
    `\`${name}\` takes ${wanted}`,
  );
}

function length(call: Call): Expr {
  const list = call.scope.expr(call.args[0]!);
  if (itemOf(list.value) || list.value.kind === "string") return result(call, [list], SIZE);
  return wrongArgument(call, list, "an array, bytes or text");
}

function extreme(call: Call): Expr {
  const args = call.args.map((argument) => asNumber(call.scope.expr(argument)));
  const wrong = args.find((argument) => !isNumeric(argument.value));
  if (wrong) return wrongArgument(call, wrong, "numbers");
  if (args.some((argument) => argument.value.kind === "float")) return result(call, args, FLOAT);
  const ranges = args.map((argument) => argument.value as IntValue);
  const [mins, maxes] = [ranges.map((range) => range.min), ranges.map((range) => range.max)];
  const pick = call.name === "min" ? least : most;
  const value =
    call.name === "abs"
      ? integer(most(0n, mins[0]!, -maxes[0]!), most(-mins[0]!, maxes[0]!))
      : integer(pick(...mins), pick(...maxes));
  return args.every((argument) => integerConstant(argument) !== undefined)
    ? constant(value.min, call.span)
    : result(call, args, value);
}

function rounding(call: Call): Expr {
  const number = expectNumber(call.scope.expr(call.args[0]!), call.scope);
  if (number.value.kind !== "float") return { ...number, span: call.span };
  return result(call, [number], integer(-SAFE, SAFE));
}

function power(call: Call): Expr {
  return result(
    call,
    call.args.map((argument) => expectNumber(call.scope.expr(argument), call.scope)),
    FLOAT,
  );
}

function latest({ args: [field, key], span, scope }: Call): Expr {
  if (field!.kind === "name" && scope.memory)
    return scope.memory.recall({ text: field!.name, span: field!.span }, true, key, span, scope);
  return scope.refuse(
    span,
    "`latest` takes the name of a member, in the struct that has it",
    "write it like `latest(definition, id)`",
  );
}

function logarithm(call: Call): Expr {
  const written = expectNumber(call.scope.expr(call.args[0]!), call.scope);
  if (written.value.kind === "float") return result(call, [written], integer(-1074n, 1023n));
  const number = coerce(written, integer(1n, SAFE), call.scope);
  return result(
    call,
    [number],
    integer(0n, BigInt(bitLength(number.value.kind === "int" ? number.value.max : 1n) - 1)),
  );
}

function tableString(call: Call): Expr {
  const { args, scope } = call;
  return result(
    call,
    [resolveKind(args[0]!, "bytes", scope), resolveKind(args[1]!, "int", scope)],
    STRING,
  );
}

function decoded(call: Call): Expr {
  const { args, scope } = call;
  const data = resolveKind(args[0]!, "bytes", scope);
  const encoding = encodingNamed(args[1]!, scope.report);
  return encoding ? result(call, [data], { kind: "string", encoding }) : invalid(call.span);
}

function slice(call: Call): Expr {
  const args = call.args.map((argument, index) =>
    resolveKind(argument, index === 0 ? "bytes" : "int", call.scope),
  );
  return result(call, args, BYTES);
}

function presence(call: Call): Expr {
  const { args, scope } = call;
  const isItem = args[0]!.kind === "name" && isOwnPrevious(args[0]!.name, scope);
  const field = isItem ? scope.memory!.wasThere(args[0]!.span) : scope.expr(args[0]!);
  return mayBeAbsent(field) || isInvalid(field)
    ? result(call, [field], BOOL)
    : constant(true, call.span);
}

function asGiven({ args, span, scope }: Call): Expr {
  const field = scope.expr(args[0]!);
  if (isInvalid(field)) return field;
  if (
    (scope.looksForward || scope.onlyRefuses) &&
    field.kind === "variable" &&
    field.variable.origin === "member" &&
    ["int", "float", "bool", "enum", "string", "bytes"].includes(field.value.kind)
  )
    return { kind: "given", path: [field.variable], isAsked: true, value: field.value, span };
  return scope.refuse(
    span,
    "`given` takes a number, flag, enum, text or bytes of this struct, after `=` or to `refuse`",
    "write it like `flags: u8 = (given(flags) ?? 0) | 1 unchecked`",
  );
}

function codePoints(call: Call): Expr {
  return result(call, [resolveKind(call.args[0]!, "string", call.scope)], {
    kind: "list",
    item: integer(0n, 0x10ffffn),
    container: "Array",
  });
}

function fold(call: Call): Expr {
  const list = call.scope.expr(call.args[0]!);
  const item = itemOf(list.value);
  if (item?.kind !== "int") return wrongArgument(call, list, "bytes or an array of integers");
  if (call.name === "sum")
    return result(
      call,
      [list],
      integer(least(0n, item.min) * SIZE.max, most(0n, item.max) * SIZE.max),
    );
  return result(call, [list], integer(item.min < 0n ? -SAFE : 0n, SAFE));
}

function extent({ name, args, span, scope }: Call): Expr {
  const argument = args[0]!;
  const ends =
    argument.kind === "range" && name !== "offsetof"
      ? [argument.from, argument.to]
      : [argument, argument];
  if (!ends[1] && !scope.looksForward)
    return scope.refuse(
      span,
      "the struct's end is not known at this point",
      "name the last member, as in `a..b`; only `=` may look forward",
    );
  const members: (Variable | undefined)[] = [];
  for (const end of ends) {
    if (end && end.kind !== "name")
      return scope.refuse(
        end.span,
        `\`${name}\` takes the name of a member of this struct`,
        `write it like \`${BUILTINS.get(name)!.usage}\``,
      );
    const binding = end && scope.find(end.name);
    const isCurrent = name === "offsetof" && scope.current?.name === end?.name;
    const variable =
      end &&
      (binding && "variable" in binding
        ? binding.variable
        : isCurrent
          ? scope.current
          : scope.looksForward
            ? scope.later?.get(end.name)
            : undefined);
    if (end && !variable && !binding && !scope.module.names.has(end.name))
      return unknownName(end.name, end.span, scope);
    if (end && variable?.origin !== "member")
      return scope.refuse(
        end.span,
        `\`${end.name}\` is not a member of this struct`,
        `\`${name}\` takes members, not types or parameters`,
      );
    members.push(variable);
  }
  return {
    kind: "extent",
    name: name as "raw",
    from: members[0],
    to: members[1],
    value: name === "raw" ? BYTES : SIZE,
    span,
  };
}

function search({ name, args, span, scope }: Call): Expr {
  const patterns = args.map((argument) => literalBytes(argument, scope));
  if (!patterns.every((pattern) => pattern !== undefined)) return invalid(span);
  return name === "next"
    ? { kind: "next", patterns, value: BOOL, span }
    : { kind: "last", patterns, value: SIZE, span };
}

function peek({ args, span, scope }: Call): Expr {
  if (args.length === 1 && args[0]!.kind === "name" && args[0]!.name === "bytes")
    return { kind: "remaining", value: BYTES, span };
  const parts =
    args[0]!.kind === "name" ? /^u(?:8|(16|24|32|40|48)(le|be))$/.exec(args[0]!.name) : null;
  if (!parts)
    return scope.refuse(
      args[0]!.span,
      "`peek` takes an unsigned type of up to 48 bits, with its byte order",
      "write it like `peek(u8)` or `peek(u32le, 4)`",
    );
  const bits = Number(parts[1] ?? 8);
  const distance = args[1] ? resolveKind(args[1], "int", scope) : constant(0n, span);
  if (isInvalid(distance)) return invalid(span);
  const accessor = { size: bits / 8, order: parts[2] === "le" ? "little" : "big" } as const;
  return { kind: "peek", accessor, distance, value: integer(-1n, (1n << BigInt(bits)) - 1n), span };
}

function crc(call: Call): Expr {
  const { args, scope } = call;
  const width = constantInteger(scope.expr(args[1]!), 1, 64, "the width of a CRC", scope);
  if (width === undefined) return invalid(call.span);
  const register = integerOfWidth(width, false);
  const parameters = args.slice(2).map((argument, index) => {
    // Catalogues give the reflection as true or false, and C code as 1 or 0.
    const isDigit = index === 2 && argument.kind === "int" && argument.value <= 1n;
    const parameter = isDigit
      ? constant(argument.value === 1n, argument.span)
      : coerce(scope.expr(argument), index === 2 ? BOOL : register, scope);
    if (parameter.kind === "constant" || isInvalid(parameter)) return parameter;
    return scope.refuse(
      argument.span,
      "the parameters of a CRC are constants",
      "write it like `crc(raw(data), 16, 0x1021, 0xFFFF, false, 0)`",
    );
  });
  return result(
    call,
    [resolveKind(args[0]!, "bytes", scope), constant(BigInt(width), args[1]!.span), ...parameters],
    register,
  );
}
