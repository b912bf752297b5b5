import { refusal } from "../findings.js";
import { spelled } from "../tokens.js";
import { type ArrayType, type CType, resolved } from "../types.js";
import type { Scope } from "./scope.js";
import { child, type Node, spanOfNode, wordsBetween } from "./syntax.js";
import type { Word } from "./words.js";

const FUNCTION: CType = {
  kind: "unusable",
  why: (use) => refusal(use, "a function has no size", "if this is a macro, define it with -D"),
};

function inner(node: Node): Node | undefined {
  return node.type.includes("parenthesized") ? node.children[0] : child(node, "declarator");
}

/** The word that `declarator` declares. */
export function nameIn(declarator: Node): Word {
  const next = inner(declarator);
  return next ? nameIn(next) : declarator.first;
}

/** `base` with the pointers, arrays and functions that `declarator` adds. */
export function declaredType(base: CType, declarator: Node | undefined, scope: Scope): CType {
  let type = base;
  for (let node = declarator; node; node = inner(node)) {
    if (node.type.includes("pointer"))
      type = { kind: "pointer", size: scope.target.pointer, to: type };
    else if (node.type.includes("function")) type = FUNCTION;
    else if (node.type.includes("array")) type = arrayOf(type, node, scope);
  }
  return type;
}

/** The type in a cast or a `sizeof`. */
export function describedType(descriptor: Node, scope: Scope): CType {
  const base = scope.doors.specifier(child(descriptor, "type")!, scope);
  return declaredType(base, child(descriptor, "declarator"), scope);
}

function arrayOf(item: CType, node: Node, scope: Scope): ArrayType {
  const row = resolved(item);
  if (row.kind === "array" && row.count === undefined)
    throw refusal(spanOfNode(node), "only the first size of an array may be left out");
  const size = child(node, "size");
  if (!size) return { kind: "array", item, count: undefined };
  const { number } = scope.doors.evaluate(size, scope);
  if (number < 0n || number >= 2n ** 32n)
    throw refusal(spanOfNode(size), `an array cannot have ${number} items`);
  return { kind: "array", item, count: Number(number), ...spellingOf(size, scope) };
}

/** How the header writes a count, so that the spec can keep its name. */
function spellingOf(size: Node, scope: Scope): Pick<ArrayType, "spelling" | "constant"> {
  const tokens = wordsBetween(size.first, size.last).map(({ token }) => token);
  const { expansion, text, kind } = tokens[0]!;
  const [open, close] = [size.first.previous!.token, size.last.next!.token];
  if (
    expansion &&
    !expansion.takesArguments &&
    expansion !== open.expansion &&
    tokens.every((token) => token.expansion === expansion)
  )
    return { spelling: expansion.name, constant: expansion };
  if (tokens.length === 1 && kind === "name") {
    const { above, beside } = scope.constants.get(text)!.remarks;
    return { spelling: text, constant: { name: text, comments: [...above, ...beside] } };
  }
  if (open.expansion || close.expansion || open.span.file !== close.span.file) return {};
  const written = open.span.file.text.slice(open.span.end, close.span.start).trim();
  const spelling = written.includes("\n") ? spelled(tokens) : written;
  return /^\(*\w+\)*$/.test(spelling) ? {} : { spelling };
}
