import { Report } from "../diagnostics/report.js";
import { parse } from "../syntax/parse.js";
import type * as ast from "../syntax/ast.js";

/** Another reading of a spec, to try when the file does not fit it as written. */
export interface Variation {
  rewrite: (declarations: ast.Declaration[]) => void;
  hint: string;
}

function nodesIn(tree: unknown): object[] {
  if (typeof tree !== "object" || tree === null) return [];
  return [
    tree,
    ...Object.entries(tree).flatMap(([key, child]) => (key === "span" ? [] : nodesIn(child))),
  ];
}

function swapByteOrder(declarations: ast.Declaration[]): void {
  for (const node of nodesIn(declarations) as (ast.Setting | ast.Type)[]) {
    if (node.kind === "setting" && node.name === "endian" && node.value.kind === "name") {
      node.value.name = node.value.name === "little" ? "big" : "little";
    } else if (node.kind === "named" && /^[uif]\d+(le|be)$/.test(node.name.text)) {
      node.name.text = node.name.text.slice(0, -2) + (node.name.text.endsWith("le") ? "be" : "le");
    }
  }
}

/** `cap` 1 is packed. */
function align(cap: bigint): Variation["rewrite"] {
  return (declarations) => {
    for (const struct of declarations) {
      if (struct.kind !== "struct") continue;
      struct.modifiers.push({ text: "aligned", span: struct.span });
      struct.alignmentCap = { kind: "int", value: cap, span: struct.span };
    }
  };
}

export const VARIATIONS: Variation[] = [
  {
    rewrite: swapByteOrder,
    hint: "the file fits with the other byte order: swap `endian little` and `endian big`, and any `le` and `be`",
  },
  { rewrite: align(16n), hint: "the file fits with C padding: write `aligned struct`" },
  {
    rewrite: align(4n),
    hint: "the file fits with the C padding of a 32-bit machine: write `aligned(4) struct`",
  },
  { rewrite: align(1n), hint: "the file fits without C padding: remove `aligned`" },
];

/** Adds a struct called `name` that holds `record`s to the end, so that a stream can be seen whole. */
export function addRecordList(
  declarations: ast.Declaration[],
  record: string,
  name: string,
  idle?: number[],
): void {
  const struct = declarations.find(
    (declaration) => declaration.kind === "struct" && declaration.name.text === record,
  );
  if (struct?.kind !== "struct") return;
  const { span, parameters } = struct;
  const item: ast.Type = {
    kind: "named",
    name: struct.name,
    args: parameters.map((parameter) => ({ kind: "name", name: parameter.name.text, span })),
    span,
  };
  const type: ast.Type = {
    kind: "array",
    item: idle ? orEmptyFrame(item, idle) : item,
    length: { kind: "rest", span },
    span,
  };
  declarations.push({
    kind: "struct",
    name: { text: name, span },
    modifiers: [],
    parameters,
    members: [{ kind: "field", name: { text: "records", span }, type, span }],
    span,
  });
}

/** `item`, or the terminator of an empty frame, which a stream passes over. */
function orEmptyFrame(item: ast.Type, terminator: number[]): ast.Type {
  const digits = Buffer.from(terminator).toString("hex");
  const text = `type T = match next(hex"${digits}") { true => empty: bytes[${terminator.length}]  _ => T }`;
  const [alias] = parse("", text, new Report()).declarations;
  const choice = (alias as ast.Declaration & { kind: "alias" }).type as ast.Type & {
    kind: "match";
  };
  choice.arms[1]!.type = item;
  return choice;
}
