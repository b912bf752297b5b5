import type * as Yaml from "yaml";
import type { Report, SourceFile, Span } from "../../../diagnostics/report.js";
import { nearest } from "../../../diagnostics/suggest.js";
import { Mistake } from "../flaw.js";
import type { Word } from "../schema.js";

/** Every scalar is text: `no` is a fine name, and numbers may have any size. */
export type Tree = { span: Span } & (
  | { kind: "scalar"; text: string; isPlain: boolean }
  | { kind: "list"; items: Tree[] }
  | { kind: "map"; entries: [key: Tree & { kind: "scalar" }, value: Tree][] }
);

/** Aliases let a short file stand for an endless one. */
const MOST_NODES = 1_000_000;
const DEEPEST = 200;

/** The tree of a file, or nothing if that is not YAML. */
export async function readYaml(file: SourceFile, report: Report): Promise<Tree | undefined> {
  // Loaded here, so that no other command pays for it.
  const { default: yaml } = (await import("yaml")) as unknown as { default: typeof Yaml };
  const document = yaml.parseDocument(file.text, { schema: "failsafe", prettyErrors: false });
  // What follows the first error is mostly its echo.
  const [error] = document.errors;
  if (error) {
    const [start, end] = error.pos;
    const message =
      error.code === "MULTIPLE_DOCS" ? "a .ksy holds one document" : error.message.split("\n")[0];
    const hint = /IMPLICIT_KEY|BLOCK_AS/.test(error.code)
      ? "check the indentation, and put an expression that has `: ` in quotes"
      : undefined;
    return void report.error({ file, start, end }, `bad YAML: ${message}`, hint);
  }

  let nodes = 0;
  function convert(node: unknown, around: Span, depth: number): Tree {
    const [start = around.start, end = around.end] = (node as Yaml.Node | null)?.range ?? [];
    const span = { file, start, end };
    if (++nodes > MOST_NODES || depth > DEEPEST)
      throw new Mistake("bad YAML: this nests too deeply, or its aliases make it too large", span);
    const inner = (part: unknown): Tree => convert(part, span, depth + 1);
    if (yaml.isAlias(node)) {
      const target = node.resolve(document);
      if (!target) throw new Mistake(`bad YAML: there is no anchor \`${node.source}\``, span);
      return inner(target);
    }
    if (yaml.isSeq(node)) return { kind: "list", items: node.items.map(inner), span };
    if (yaml.isMap(node))
      return {
        kind: "map",
        entries: node.items.map(({ key, value }) => [scalar(inner(key)), inner(value)]),
        span,
      };
    const isPlain = yaml.isScalar(node) && node.type === "PLAIN";
    return { kind: "scalar", text: yaml.isScalar(node) ? (node.source ?? "") : "", isPlain, span };
  }
  return reporting(report, () => convert(document.contents, { file, start: 0, end: 0 }, 0));
}

/** Runs `read`, and reports its mistake so that the rest of the file is still looked at. */
export function reporting<T>(report: Report, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    return void report.error(error.span!, error.message, error.hint);
  }
}

function misfit(tree: Tree, wanted: string): Mistake {
  const nouns = { scalar: "a single value", list: "a list", map: "a mapping" };
  return new Mistake(
    `expected ${wanted}, but this is ${isEmpty(tree) ? "empty" : nouns[tree.kind]}`,
    tree.span,
  );
}

const isEmpty = (tree: Tree): boolean => tree.kind === "scalar" && tree.text === "";

export function scalar(tree: Tree): Tree & { kind: "scalar" } {
  if (tree.kind !== "scalar") throw misfit(tree, "a single value");
  return tree;
}

export function listOf(tree: Tree | undefined): Tree[] {
  if (!tree || isEmpty(tree)) return [];
  if (tree.kind !== "list") throw misfit(tree, "a list");
  return tree.items;
}

export function entriesOf(tree: Tree | undefined): (Tree & { kind: "map" })["entries"] {
  if (!tree || isEmpty(tree)) return [];
  if (tree.kind !== "map") throw misfit(tree, "a mapping");
  return tree.entries;
}

/** A mapping with only these keys. Those that start with `-` are for other tools. */
export function fieldsOf<Key extends string>(
  tree: Tree | undefined,
  keys: readonly Key[],
): Partial<Record<Key, Tree>> {
  const fields: Partial<Record<Key, Tree>> = {};
  for (const [{ text, span }, value] of entriesOf(tree)) {
    if (keys.includes(text as Key)) fields[text as Key] = value;
    else if (!text.startsWith("-")) {
      const near = nearest(text, keys);
      const hint = near ? `did you mean \`${near}\`?` : `the keys here are ${keys.join(", ")}`;
      throw new Mistake(`unknown key \`${text}\``, span, hint);
    }
  }
  return fields;
}

export function oneOf<Choice extends string>(tree: Tree, choices: readonly Choice[]): Choice {
  const { text, span } = scalar(tree);
  if (choices.includes(text as Choice)) return text as Choice;
  throw new Mistake(`expected ${choices.map((choice) => `\`${choice}\``).join(" or ")}`, span);
}

export function flagOf(tree: Tree | undefined): boolean | undefined {
  return tree && oneOf(tree, ["true", "false"]) === "true";
}

export function identifierOf(tree: Tree): Word {
  const word = scalar(tree);
  if (/^[a-z][a-z0-9_]*$/.test(word.text)) return word;
  const hint = "a name has small letters, digits and `_`, and starts with a letter";
  throw new Mistake(`\`${word.text}\` is not a name`, word.span, hint);
}

/** The lines of `doc`, and one for each `doc-ref`. */
export function docOf(fields: { doc?: Tree; "doc-ref"?: Tree }): string[] {
  const { doc, "doc-ref": refs } = fields;
  const sources = refs?.kind === "scalar" ? [refs] : listOf(refs);
  return [
    ...(doc ? scalar(doc).text.trim().split("\n") : []),
    ...sources.map((source) => `@see ${scalar(source).text.trim().replace(/\s+/g, " ")}`),
  ];
}
