import { Language, Parser, type TreeCursor } from "web-tree-sitter";
import type { Span } from "../../../diagnostics/report.js";
import { spanOf } from "../tokens.js";
import type { Word } from "./words.js";

/** A node of tree-sitter's C grammar, over words. */
export interface Node {
  type: string;
  /** Its role in its parent. */
  field: string | undefined;
  children: Node[];
  first: Word;
  last: Word;
}

/** The tree of some words, or the first word that does not fit. */
export type Parse = (words: Word[]) => { root: Node } | { unexpected: Word; expected?: string };

export const child = (node: Node, field: string): Node | undefined =>
  node.children.find((each) => each.field === field);

export const spanOfNode = ({ first, last }: Node): Span => spanOf(first.token, last.token);

/** The words from `first` through `last`. */
export function wordsBetween(first: Word, last: Word): Word[] {
  const words = [first];
  for (let word = first; word !== last && word.next; word = word.next) words.push(word.next);
  return words;
}

/** `read` gives the bytes of a package's WebAssembly file. */
export async function loadParser(read: (name: string) => Uint8Array): Promise<Parse> {
  await Parser.init({ wasmBinary: read("web-tree-sitter") });
  const parser = new Parser().setLanguage(await Language.load(read("tree-sitter-c")));
  return (words) => {
    // Each word takes the same room, so an offset gives its index.
    const room = 2 + words.reduce((most, { spelling }) => Math.max(most, spelling.length), 0);
    const wordAt = (offset: number): Word =>
      words[Math.max(0, Math.min(Math.floor(offset / room), words.length - 1))]!;
    const tree = parser.parse(words.map(({ spelling }) => spelling.padEnd(room)).join(""))!;
    const cursor = tree.walk();
    try {
      if (!tree.rootNode.hasError) return { root: copy(cursor, wordAt) };
      let node = tree.rootNode;
      for (let inner; (inner = node.children.find((each) => each.hasError || each.isMissing));)
        node = inner;
      if (!node.isMissing) return { unexpected: wordAt(node.startIndex) };
      return {
        unexpected: wordAt(node.startIndex + room - 1),
        expected: node.isNamed ? undefined : node.type,
      };
    } finally {
      cursor.delete();
      tree.delete();
    }
  };
}

function copy(cursor: TreeCursor, wordAt: (offset: number) => Word): Node {
  const children: Node[] = [];
  const node = {
    type: cursor.nodeType,
    field: cursor.currentFieldName ?? undefined,
    children,
    first: wordAt(cursor.startIndex),
    last: wordAt(cursor.endIndex - 1),
  };
  if (!cursor.gotoFirstChild()) return node;
  do if (cursor.nodeIsNamed || cursor.currentFieldName) children.push(copy(cursor, wordAt));
  while (cursor.gotoNextSibling());
  cursor.gotoParent();
  return node;
}
