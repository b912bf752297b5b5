import type { Enum, KsyFile, Struct } from "../schema.js";
import { Draft, type Groundwork } from "./draft.js";
import { enumBase } from "./enums.js";
import { helperSource } from "./helpers.js";
import { commentOf } from "./members.js";
import { Scope } from "./scope.js";
import { DOOR, type Passage, StructWriter } from "./structs.js";

/** The text of the spec, not yet laid out, once nothing more is found out about it. */
export function writeSpec(ground: Groundwork): Passage[] {
  for (let draft = new Draft(ground); ;) {
    draft.hasGrown = false;
    const written = new Map<Struct | Enum, Passage[]>();
    for (const declaration of [...ground.structs, ...ownEnums(ground)])
      if (declaration.file === ground.project.root.file && !ground.isOmitted(declaration))
        draft.named.add(declaration);
    for (const declaration of draft.named)
      written.set(
        declaration,
        "items" in declaration
          ? [enumPassage(declaration, draft)]
          : new StructWriter(declaration, draft).write(),
      );
    if (draft.isStale) draft = new Draft(ground);
    else if (!draft.hasGrown) return assemble(written, draft);
  }
}

const ownEnums = ({ project }: Groundwork): Enum[] =>
  project.structs.flatMap((struct) => [...struct.enums.values()]);

function assemble(written: Map<Struct | Enum, Passage[]>, draft: Draft): Passage[] {
  const { project, settings, typeNames } = draft.ground;
  const { endian, bitOrder, encoding, undecided } = settings;
  const files = project.files.filter((file) =>
    [...written.keys()].some((one) => one.file === file),
  );
  const head = [
    ...commentOf(files.flatMap(creditFor)),
    `endian ${endian === "le" ? "little" : "big"}`,
  ];
  if (bitOrder && (bitOrder !== endian || undecided.size > 0))
    head.push(`bitorder ${bitOrder === "le" ? "lsb" : "msb"}`);
  if (encoding !== "utf8") head.push(`encoding ${encoding}`);
  const paragraphs = [
    [{ text: head.join("\n") }],
    ...(draft.codecs.size > 0 ? [[{ text: [...draft.codecs.values()].join("\n") }]] : []),
    ...[...typeNames.keys()].flatMap((one) => (written.has(one) ? [written.get(one)!] : [])),
    ...[...draft.helpers].map((helper) => [{ text: helperSource(helper) }]),
    ...project.structs
      .filter((one) => one.file === project.root.file && draft.ground.isOmitted(one))
      .map(({ id }) => [
        { text: `// not translated: the type ${id}, which the root does not use` },
      ]),
  ];
  return paragraphs.flatMap((passages) => [...passages, { text: "" }]);
}

function creditFor({ root, title, license }: KsyFile, index: number): string[] {
  const terms = license ? ` License: ${license}.` : "";
  if (index > 0) return [`With types from ${root.id}.ksy.${terms}`];
  return [...(title ? [title.trim(), ""] : []), `Translated from ${root.id}.ksy.${terms}`];
}

/** Kaitai lets every number through. */
function enumPassage(declaration: Enum, draft: Draft): Passage {
  const scope = new Scope(draft, DOOR, draft.ground.headOf(declaration.outer!));
  const names = draft.namesIn(declaration);
  const lines = [
    `enum ${draft.typeName(declaration)}: ${enumBase(declaration, scope).name} {`,
    ...declaration.items.flatMap((item) => [
      ...commentOf(item.doc),
      `${names.of(item)} = ${item.digits}`,
    ]),
    "..",
    "}",
  ];
  return { text: lines.join("\n") };
}
