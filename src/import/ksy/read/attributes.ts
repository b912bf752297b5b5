import { Mistake } from "../flaw.js";
import {
  type Attribute,
  type Case,
  type Expr,
  type Form,
  isSized,
  type Order,
  type Struct,
  type Validity,
} from "../schema.js";
import type { Span } from "../../../diagnostics/report.js";
import { expressionOf, integerOf, referenceOf } from "./expressions.js";
import {
  docOf,
  entriesOf,
  fieldsOf,
  flagOf,
  identifierOf,
  listOf,
  oneOf,
  scalar,
  type Tree,
} from "./yaml.js";

// prettier-ignore
const KEYS = [
  "id", "doc", "doc-ref", "type", "contents", "enum", "size", "size-eos", "terminator", "pad-right",
  "consume", "include", "eos-error", "encoding", "process", "if", "repeat", "repeat-expr",
  "repeat-until", "valid", "parent",
] as const;
const INSTANCE_KEYS = [...KEYS, "pos", "io", "value"] as const;
const VALUE_KEYS = ["value", "doc", "doc-ref", "enum", "if"] as const;
const PARAMETER_KEYS = ["id", "doc", "doc-ref", "type", "enum"] as const;

type Fields = Partial<Record<(typeof INSTANCE_KEYS)[number], Tree>>;

const optional = (tree: Tree | undefined): Expr | undefined => tree && expressionOf(tree);

/** `key` is the name of an instance. */
export function readAttribute(
  tree: Tree,
  role: Attribute["role"],
  owner: Struct,
  key?: Tree,
): Attribute {
  const isValue = role === "instance" && entriesOf(tree).some(([{ text }]) => text === "value");
  const keys = { param: PARAMETER_KEYS, seq: KEYS, instance: isValue ? VALUE_KEYS : INSTANCE_KEYS };
  const fields: Fields = fieldsOf(tree, keys[role]);
  const name = key ?? fields.id;
  const span = name?.span ?? tree.span;
  if (role === "param" && !name) throw new Mistake("a parameter needs an `id`", span);
  const attribute: Attribute = {
    id: name && identifierOf(name).text,
    role,
    owner,
    span,
    doc: docOf(fields),
    cases: [],
    contents: fields.contents && contentsOf(fields.contents),
    enumPath: fields.enum && { path: referenceOf(fields.enum).path, span: fields.enum.span },
    size: optional(fields.size),
    sizeEos: flagOf(fields["size-eos"]),
    terminator: fields.terminator && byteOf(fields.terminator),
    padding: fields["pad-right"] && byteOf(fields["pad-right"]),
    consume: flagOf(fields.consume),
    include: flagOf(fields.include),
    eosError: flagOf(fields["eos-error"]),
    encoding: fields.encoding && scalar(fields.encoding),
    process: fields.process && { ...referenceOf(fields.process, "."), span: fields.process.span },
    condition: optional(fields.if),
    repeat: repeatOf(fields),
    valid: fields.valid && validityOf(fields.valid),
    parent: optional(fields.parent),
    value: optional(fields.value),
    pos: optional(fields.pos),
    io: optional(fields.io),
  };
  if (isValue) return attribute;
  if (role === "param") return { ...attribute, ...parameterTypeOf(fields.type, span) };
  if (fields.type?.kind === "map") Object.assign(attribute, switchOf(fields.type, formOf));
  else attribute.cases = [{ result: fields.type ? formOf(fields.type) : { kind: "bytes", span } }];
  checkExtent(attribute);
  return attribute;
}

export function switchOf<T>(
  tree: Tree,
  resultOf: (tree: Tree) => T,
): { subject: Expr; cases: Case<T>[] } {
  const { "switch-on": subject, cases } = fieldsOf(tree, ["switch-on", "cases"]);
  if (!subject || entriesOf(cases).length === 0)
    throw new Mistake("a switch needs `switch-on` and `cases`", tree.span);
  return {
    subject: expressionOf(subject),
    cases: entriesOf(cases)
      .map(([key, value]) => ({
        key: key.text === "_" ? undefined : expressionOf(key),
        result: resultOf(value),
      }))
      .sort((a, b) => Number(!a.key) - Number(!b.key)),
  };
}

/** A type of Kaitai's own, such as `u4le`. */
export function builtInForm(name: string, span: Span): Form | undefined {
  if (name === "str" || name === "strz") return { kind: "text", endsInZero: name === "strz", span };
  const [, type, order] = /^([us][1248]|f[48]|b[1-9]\d*)(le|be)?$/.exec(name) ?? [];
  if (!type) return undefined;
  const common = { order: order as Order | undefined, span };
  const width = Number(type.slice(1));
  if (type[0] === "b") return { kind: "bits", bits: width, ...common };
  return type[0] === "f"
    ? { kind: "float", bits: 8 * width, ...common }
    : { kind: "int", bits: 8 * width, signed: type[0] === "s", ...common };
}

function formOf(tree: Tree): Form {
  const { path, args } = referenceOf(tree);
  const { span } = tree;
  return builtInForm(path.join("::"), span) ?? ({ kind: "struct", path, args, span } as Form);
}

function parameterTypeOf(tree: Tree | undefined, span: Span): Partial<Attribute> {
  if (!tree) return { cases: [{ result: { kind: "bytes", span } }] };
  const { path, dimensions } = referenceOf(tree);
  const name = path.join("::");
  const result: Form =
    name === "bytes" || name === "bool"
      ? { kind: name, span }
      : ["io", "struct", "any"].includes(name)
        ? { kind: "opaque", span }
        : formOf(tree);
  return { cases: [{ result }], dimensions };
}

function checkExtent(attribute: Attribute): void {
  const { cases, contents, size, sizeEos, span, process, subject } = attribute;
  if (size && sizeEos) throw new Mistake("`size` and `size-eos` exclude each other", span);
  if (contents && cases[0]!.result.kind !== "bytes")
    throw new Mistake("`contents` takes no `type`", span);
  for (const { result } of cases) {
    const needsEnd =
      result.kind === "text" ? !result.endsInZero : result.kind === "bytes" || !!process;
    if (needsEnd && !contents && !isSized(attribute))
      throw new Mistake(
        "nothing says where this ends",
        span,
        "add `size`, `size-eos` or `terminator`",
      );
    if (!subject && "bits" in result && isSized(attribute))
      throw new Mistake("a number has a size of its own", span, "remove `size` or `terminator`");
  }
}

function repeatOf(fields: Fields): Attribute["repeat"] {
  const kind = fields.repeat && oneOf(fields.repeat, ["eos", "expr", "until"]);
  for (const other of ["expr", "until"] as const) {
    const stray = other !== kind && fields[`repeat-${other}`];
    if (stray) throw new Mistake(`\`repeat-${other}\` needs \`repeat: ${other}\``, stray.span);
  }
  if (!kind || kind === "eos") return kind && { kind };
  const expr = optional(fields[`repeat-${kind}`]);
  if (!expr) throw new Mistake(`this needs a \`repeat-${kind}\``, fields.repeat!.span);
  return { kind, expr };
}

function validityOf(tree: Tree): Validity {
  if (tree.kind === "scalar") return { eq: expressionOf(tree) };
  const fields = fieldsOf(tree, ["eq", "min", "max", "any-of", "expr", "in-enum"]);
  return {
    eq: optional(fields.eq),
    min: optional(fields.min),
    max: optional(fields.max),
    anyOf: fields["any-of"] && listOf(fields["any-of"]).map(expressionOf),
    expr: optional(fields.expr),
    inEnum: flagOf(fields["in-enum"]),
  };
}

function byteOf(tree: Tree): number {
  const { value } = integerOf(tree);
  if (value < -128n || value > 255n) throw new Mistake(`${value} is not a byte`, tree.span);
  return Number(value) & 0xff;
}

function contentsOf(tree: Tree): number[] {
  const encoded = (text: string): number[] => [...new TextEncoder().encode(text)];
  if (tree.kind === "scalar") return encoded(tree.text);
  return listOf(tree).flatMap((item) => {
    const { text, isPlain } = scalar(item);
    // Kaitai takes even a quoted number for a byte.
    const number = isPlain ? /^-?(\d[\d_]*|0x[\da-fA-F_]+|0b[01_]+)$/ : /^(-?\d+|0x[\da-fA-F]+)$/;
    return number.test(text) ? [byteOf(item)] : encoded(text);
  });
}
