import type { Report, SourceFile } from "../../../diagnostics/report.js";
import { Mistake } from "../flaw.js";
import {
  type Attribute,
  attributesOf,
  type Enum,
  type KsyFile,
  type Order,
  type Struct,
  type Word,
} from "../schema.js";
import { readAttribute, switchOf } from "./attributes.js";
import { integerOf } from "./expressions.js";
import {
  docOf,
  entriesOf,
  fieldsOf,
  identifierOf,
  listOf,
  oneOf,
  readYaml,
  reporting,
  scalar,
  type Tree,
} from "./yaml.js";

// prettier-ignore
const TYPE_KEYS = [
  "meta", "doc", "doc-ref", "to-string", "params", "seq", "instances", "types", "enums",
] as const;
// prettier-ignore
const META_KEYS = [
  "id", "title", "application", "file-extension", "xref", "license", "tags", "ks-version", "ks-debug",
  "ks-opaque-types", "ks-zero-copy-substream", "imports", "encoding", "endian", "bit-endian",
] as const;

const orderOf = (tree: Tree): Order => oneOf(tree, ["le", "be"]);

/** One `.ksy`, with its names not yet resolved. What is wrong in it is reported and left out. */
export async function readFile(source: SourceFile, report: Report): Promise<KsyFile | undefined> {
  const tree = await readYaml(source, report);
  if (!tree) return undefined;
  return reporting(report, () => {
    const meta = fieldsOf(fieldsOf(tree, TYPE_KEYS).meta, META_KEYS);
    if (!meta.id)
      throw new Mistake("this spec has no name", tree.span, "start it with `meta: { id: name }`");
    const file = {
      source,
      title: meta.title && scalar(meta.title).text,
      license: meta.license && scalar(meta.license).text,
      imports: listOf(meta.imports).map(scalar) as Word[],
    } as KsyFile;
    file.root = readStruct(tree, identifierOf(meta.id), file, undefined, report);
    return file;
  });
}

function readStruct(
  tree: Tree,
  { text: id, span }: Word,
  file: KsyFile,
  outer: Struct | undefined,
  report: Report,
): Struct {
  const fields = fieldsOf(tree, TYPE_KEYS);
  const { endian, "bit-endian": bitOrder, encoding } = fieldsOf(fields.meta, META_KEYS);
  const struct: Struct = {
    id,
    span,
    doc: docOf(fields),
    outer,
    file,
    endian: endian?.kind === "map" ? switchOf(endian, orderOf) : endian && orderOf(endian),
    bitOrder: bitOrder && orderOf(bitOrder),
    encoding: encoding && scalar(encoding),
    params: [],
    seq: [],
    instances: [],
    types: new Map(),
    enums: new Map(),
  };
  const attribute = (part: Tree, role: Attribute["role"], key?: Tree): Attribute[] =>
    reporting(report, () => [readAttribute(part, role, struct, key)]) ?? [];
  struct.params = listOf(fields.params).flatMap((part) => attribute(part, "param"));
  struct.seq = listOf(fields.seq).flatMap((part) => attribute(part, "seq"));
  struct.instances = entriesOf(fields.instances).flatMap(([key, part]) =>
    attribute(part, "instance", key),
  );
  const taken = new Set<string | undefined>();
  for (const member of attributesOf(struct)) {
    if (member.id && taken.has(member.id))
      report.error(member.span, `\`${member.id}\` is declared twice`, "rename one of them");
    taken.add(member.id);
  }
  for (const [key, part] of entriesOf(fields.types))
    reporting(report, () =>
      struct.types.set(key.text, readStruct(part, identifierOf(key), file, struct, report)),
    );
  for (const [key, part] of entriesOf(fields.enums))
    reporting(report, () => struct.enums.set(key.text, readEnum(part, identifierOf(key), struct)));
  return struct;
}

function readEnum(tree: Tree, { text: id, span }: Word, outer: Struct): Enum {
  const numbers = new Set<bigint>();
  const items = entriesOf(tree).map(([key, part]) => {
    const { value: number, digits } = integerOf(key);
    if (numbers.has(number)) throw new Mistake(`${number} is listed twice`, key.span);
    numbers.add(number);
    const fields = part.kind === "map" ? fieldsOf(part, ["id", "doc", "doc-ref"]) : { id: part };
    if (!fields.id) throw new Mistake("an item of an enum needs an `id`", part.span);
    return { id: identifierOf(fields.id).text, number, digits, doc: docOf(fields) };
  });
  if (items.length === 0) throw new Mistake(`the enum \`${id}\` lists nothing`, span);
  return { id, span, doc: [], outer, file: outer.file, items };
}
