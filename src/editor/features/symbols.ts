import type { Span } from "../../diagnostics/report.js";
import type * as ast from "../../syntax/ast.js";
import { declarersIn, type Kind } from "../names/definitions.js";
import type { Range } from "../source.js";
import type { Spec } from "../spec.js";
import { headOf } from "./describe.js";

export interface OutlineEntry {
  name: string;
  kind: Kind;
  detail?: string;
  whole: Range;
  word: Range;
  children: OutlineEntry[];
}

function entry(
  { text, span }: ast.Word,
  kind: Kind,
  whole: Span,
  content?: { span: Span },
  children: OutlineEntry[] = [],
): OutlineEntry {
  return { name: text, kind, detail: content && headOf(content.span), whole, word: span, children };
}

function partsOf(node: ast.Declaration): OutlineEntry[] {
  if (node.kind === "enum")
    return node.items.flatMap(({ name, span, value }) =>
      name ? entry(name, "item", span, value) : [],
    );
  return declarersIn(node.kind === "struct" ? node.members : []).map(({ word, member }) => {
    if (member.kind === "let")
      return entry(word, member.isLocal ? "local" : "field", member.span, member.value);
    const hasType =
      member.kind === "field" && member.name === word && member.type.kind !== "invalid";
    return entry(word, "field", member.span, hasType ? member.type : undefined);
  });
}

/** The declarations of a spec, with their members and items. */
export function outlineOf(spec: Spec): OutlineEntry[] {
  return spec.syntax().declarations.flatMap((node) => {
    if (node.kind === "import" || node.kind === "setting") return [];
    const content =
      node.kind === "alias"
        ? node.type
        : node.kind === "enum"
          ? node.base
          : node.kind === "const"
            ? node.value
            : undefined;
    return entry(node.name, node.kind, node.span, content, partsOf(node));
  });
}
