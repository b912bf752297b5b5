// A module as a script that can be run at once. To cut the types out of Babel's tree takes a
// fraction of the time that TypeScript needs to load and transpile, and Prettier brings the parser.
import type { ParserOptions } from "prettier";
import { parsers } from "prettier/plugins/babel";

interface Node {
  type: string;
  start: number;
  end: number;
  [property: string]: unknown;
}

/** The nodes that go as a whole. */
const TYPES_ONLY = new Set([
  "TSDeclareFunction",
  "TSDeclareMethod",
  "TSInterfaceDeclaration",
  "TSTypeAliasDeclaration",
  "TSTypeAnnotation",
  "TSTypeParameterDeclaration",
  "TSTypeParameterInstantiation",
]);
const MODIFIERS = /(?:(?:private|protected|public|override|readonly)\s+(?=[\w#*[]))*/y;
/** What can stand between an operand and its operator. */
const GAP = /(?:[\s)]|\/\*[^]*?\*\/|\/\/.*)*/y;

/** A command compiles the same helpers several times: with tracing, and without. */
const known = new Map<string, string>();

const isNode = (value: unknown): value is Node =>
  typeof (value as Partial<Node> | undefined)?.type === "string";

function isTypeOnly(node: Node): boolean {
  if (node.type === "ExportNamedDeclaration") return isTypeOnly(node.declaration as Node);
  // As with `--js`, a field that is only declared gives no code.
  const isBareField = node.type === "ClassProperty" && !node.value;
  return isBareField || node.declare === true || TYPES_ONLY.has(node.type);
}

function namesDeclaredBy(declaration: Node): unknown[] {
  const declarators = (declaration.declarations as Node[] | undefined) ?? [declaration];
  return declarators.map(({ id }) => (id as Node).name);
}

function withoutTypes(text: string): string {
  const options = { filepath: "module.ts" } as ParserOptions;
  const file = parsers["babel-ts"].parse(text, options) as { program: Node; comments: Node[] };
  // Comments go too, as they hold text from the spec and the script may stand in a page.
  const cuts = file.comments.map(({ start, end }) => [start, end] as const);
  const cut = (start: number, end: number): void => void cuts.push([start, end]);
  const after = (pattern: RegExp, start: number): number => {
    pattern.lastIndex = start;
    return start + pattern.exec(text)![0].length;
  };
  const cutMarkAfter = (end: number): void => cut(after(GAP, end), after(GAP, end) + 1);
  let exports = "";

  function visit(node: Node): void {
    const { type, start, end } = node;
    if (isTypeOnly(node)) return cut(start, end);
    switch (type) {
      case "TSAsExpression":
      case "TSNonNullExpression":
      case "TSSatisfiesExpression":
        cut(after(GAP, (node.expression as Node).end), end);
        return visit(node.expression as Node);
      case "ExportNamedDeclaration":
        cut(start, (node.declaration as Node).start);
        for (const name of namesDeclaredBy(node.declaration as Node))
          exports += `\nexports.${name} = ${name};`;
        break;
      case "Identifier":
        if (node.name === "this") return cut(start, after(/\s*,?/y, end));
        if (node.optional) cutMarkAfter(after(/[\w$]*/y, start));
        break;
      case "VariableDeclarator":
        if (node.definite) cutMarkAfter(after(/[\w$]*/y, start));
        break;
      case "ClassMethod":
      case "ClassProperty":
        cut(start, after(MODIFIERS, start));
        if (node.optional) cutMarkAfter((node.key as Node).end);
        break;
      case "TSClassImplements":
      case "TSExpressionWithTypeArguments": {
        const joint = /(?:implements|,)\s*$/.exec(text.slice(0, start))!;
        return cut(joint.index, end);
      }
      default:
        if (type.startsWith("TS") && type !== "TSInstantiationExpression")
          throw new Error(`cannot take the types out of a ${type}`);
    }
    for (const key in node) {
      const child = node[key];
      if (typeof child !== "object") continue;
      if (!Array.isArray(child)) {
        if (isNode(child)) visit(child);
      } else for (const item of child) if (isNode(item)) visit(item);
    }
  }

  visit(file.program);
  let [script, done] = ["", 0];
  for (const [start, end] of cuts.sort(([one], [other]) => one - other)) {
    if (start > done) script += text.slice(done, start);
    done = Math.max(done, end);
  }
  return (script + text.slice(done)).trim() + exports;
}

/** A module's declarations as a script that fills in a variable called `exports`. */
export function scriptFrom(declarations: string[]): string {
  for (const text of declarations) if (!known.has(text)) known.set(text, withoutTypes(text));
  return ['"use strict";', ...declarations.map((text) => known.get(text))]
    .filter(Boolean)
    .join("\n");
}
