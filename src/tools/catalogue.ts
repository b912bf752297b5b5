// Run when the package is built: works out from the runtime's declarations what each helper needs.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { Project, ts } from "ts-morph";
import type { Entry, Part } from "../emit/module/helpers.js";

/** A module lists its helpers in this order of files, and then by the alphabet. */
const FIRST_FILES = ["errors.ts", "reader.ts", "writer.ts", "validate.ts"];

/** Marks a field that a module keeps only if its code uses it. */
const IF_USED = "@ifUsed";
const CHANGING_METHODS = /^(set|fill|push|copyWithin|sort|add|next)/;

function nameOf(statement: ts.Statement): ts.Identifier | undefined {
  const declaration = ts.isVariableStatement(statement)
    ? statement.declarationList.declarations[0]!
    : statement;
  return (declaration as { name?: ts.Identifier }).name;
}

function isOptionalField(node: ts.Node): node is ts.PropertySignature {
  return (
    ts.isPropertySignature(node) &&
    ts.getJSDocTags(node).some((tag) => `@${tag.tagName.text}` === IF_USED)
  );
}

function fieldKey(field: ts.PropertySignature): string {
  return `${(field.parent as ts.InterfaceDeclaration).name.text}.${field.name.getText()}`;
}

function isPropertyUse(name: ts.Identifier): boolean {
  const { parent } = name;
  if (ts.isPropertyAccessExpression(parent)) return parent.name === name;
  return (
    ts.isBindingElement(parent) &&
    ts.isObjectBindingPattern(parent.parent) &&
    (parent.propertyName ?? parent.name) === name
  );
}

function isInType(node: ts.Node): boolean {
  return (
    ts.isTypeReferenceNode(node.parent) ||
    (ts.isPartOfTypeNode(node.parent) && ts.isExpressionWithTypeArguments(node.parent))
  );
}

function hasModifier(statement: ts.Statement, kind: ts.SyntaxKind): boolean {
  return (ts.getModifiers(statement as ts.HasModifiers) ?? []).some(
    (modifier) => modifier.kind === kind,
  );
}

class Cataloguer {
  readonly entries: Record<string, Entry> = {};
  /** For each helper, those that it calls or passes on. */
  private readonly calls = new Map<string, string[]>();

  /** The keys of the optional fields by their names, as helpers may take a state by its shape. */
  private readonly optionalFields = new Map<string, string[]>();

  constructor(
    private readonly checker: ts.TypeChecker,
    statements: ts.Statement[],
  ) {
    for (const { members } of statements.filter(ts.isInterfaceDeclaration)) {
      for (const field of members.filter(isOptionalField)) {
        const name = field.name.getText();
        this.optionalFields.set(name, [...(this.optionalFields.get(name) ?? []), fieldKey(field)]);
      }
    }
  }

  add(key: string, node: ts.Statement | ts.PropertySignature): void {
    if (Object.hasOwn(this.entries, key)) throw new Error(`two helpers are called ${key}`);
    const { text } = node.getSourceFile();
    const isField = ts.isPropertySignature(node);
    const isType = ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node);
    const entry: Entry = {
      space: isField ? "field" : isType ? "type" : ts.isClassDeclaration(node) ? "both" : "value",
      comment: commentOf(node),
      parts: [],
      fields: [],
      canFail: false,
    };
    this.entries[key] = entry;
    this.calls.set(key, []);
    const isExported = !isField && hasModifier(node, ts.SyntaxKind.ExportKeyword);
    let done = node.getStart() + (isExported ? "export ".length : 0);
    const replace = (start: number, end: number, ...parts: Part[]): void => {
      entry.parts.push(text.slice(done, start), ...parts);
      done = end;
    };
    const visit = (child: ts.Node): void => {
      if (isOptionalField(child)) {
        this.add(fieldKey(child), child);
        return replace(child.pos, child.end, { field: fieldKey(child) });
      }
      const field = this.fieldSetBy(child);
      if (field) {
        const end = text[child.end] === "," ? child.end + 1 : child.end;
        return replace(child.pos, end, {
          field: fieldKey(field),
          text: text.slice(child.pos, end),
        });
      }
      entry.canFail ||= this.hasEffect(child);
      if (!ts.isIdentifier(child)) return ts.forEachChild(child, visit);
      if (isPropertyUse(child)) entry.fields.push(...(this.optionalFields.get(child.text) ?? []));
      const part = this.partFor(child);
      if (!part) return;
      if ("helper" in part && !isInType(child)) this.calls.get(key)!.push(part.helper);
      const label = ts.isShorthandPropertyAssignment(child.parent) ? [`${child.text}: `] : [];
      replace(child.getStart(), child.end, ...label, part);
    };
    ts.forEachChild(node, visit);
    replace(node.end, node.end);
  }

  /** A helper can fail if one that it calls can. */
  spreadFailure(): void {
    for (let changed = true; changed;) {
      changed = false;
      for (const [key, callees] of this.calls) {
        const entry = this.entries[key]!;
        if (entry.canFail || !callees.some((callee) => this.entries[callee]!.canFail)) continue;
        changed = entry.canFail = true;
      }
    }
  }

  /** The optional field to which `node`, in an object literal, gives a plain value. */
  private fieldSetBy(node: ts.Node): ts.PropertySignature | undefined {
    if (!ts.isPropertyAssignment(node) && !ts.isShorthandPropertyAssignment(node)) return undefined;
    const field = this.checker.getContextualType(node.parent)?.getProperty(node.name.getText());
    return field?.declarations?.find(isOptionalField);
  }

  private partFor(name: ts.Identifier): Exclude<Part, string> | undefined {
    const { checker } = this;
    const { parent } = name;
    let symbol = ts.isShorthandPropertyAssignment(parent)
      ? checker.getShorthandAssignmentValueSymbol(parent)
      : checker.getSymbolAtLocation(name);
    if (symbol && symbol.flags & ts.SymbolFlags.Alias) symbol = checker.getAliasedSymbol(symbol);
    const declaration = symbol?.declarations?.[0];
    if (declaration) {
      const statement = ts.isVariableDeclaration(declaration)
        ? declaration.parent.parent
        : declaration;
      return ts.isSourceFile(statement.parent) ? { helper: name.text } : undefined;
    }
    // The project has no standard library, so a name that it cannot find is one of JavaScript's.
    const isLabel = "name" in parent && parent.name === name;
    if (
      isLabel ||
      ("propertyName" in parent && parent.propertyName === name) ||
      name.text === "undefined" ||
      name.text === "const"
    )
      return undefined;
    return { builtin: name.text, isType: isInType(name) };
  }

  /** Whether this throws, waits, or changes something that its function was given. */
  private hasEffect(node: ts.Node): boolean {
    if (ts.isThrowStatement(node) || ts.isYieldExpression(node)) return true;
    let target: ts.Node | undefined;
    if (ts.isBinaryExpression(node)) {
      const { kind } = node.operatorToken;
      if (kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment)
        target = node.left;
    } else if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) {
      if ([ts.SyntaxKind.PlusPlusToken, ts.SyntaxKind.MinusMinusToken].includes(node.operator))
        target = node.operand;
    } else if (ts.isCallExpression(node) && ts.isPropertyAccessExpression(node.expression)) {
      if (CHANGING_METHODS.test(node.expression.name.text)) target = node.expression;
    }
    if (!target || ts.isIdentifier(target)) return false;
    while (!ts.isIdentifier(target) && "expression" in target)
      target = target.expression as ts.Node;
    if (!ts.isIdentifier(target)) return false;
    const symbol = this.checker.getSymbolAtLocation(target);
    const declaration = symbol?.declarations?.[0];
    return (
      declaration !== undefined && (ts.isParameter(declaration) || ts.isBindingElement(declaration))
    );
  }
}

/** The doc comment of `node`, and a directive to Prettier. Other comments are about its file. */
function commentOf(node: ts.Node): string {
  const { text } = node.getSourceFile();
  return (ts.getLeadingCommentRanges(text, node.pos) ?? [])
    .map(({ pos, end }) => text.slice(pos, end).replace(` ${IF_USED}`, ""))
    .filter(
      (comment) =>
        (comment.startsWith("/**") && comment !== "/** */") || comment === "// prettier-ignore",
    )
    .map((comment) => `${comment}\n`)
    .join("");
}

/** The helpers that `sources`, by file name, declare. */
export function catalogue(sources: [name: string, text: string][]): Record<string, Entry> {
  const project = new Project({
    useInMemoryFileSystem: true,
    skipLoadingLibFiles: true,
    compilerOptions: { strict: true, module: ts.ModuleKind.Preserve },
  });
  const files = sources.map(([name, text]) =>
    project.createSourceFile(name, text.replaceAll("\r", "")),
  );
  const statements = files.flatMap((file) => [...file.compilerNode.statements]);
  const cataloguer = new Cataloguer(project.getTypeChecker().compilerObject, statements);
  for (const statement of statements) {
    const name = nameOf(statement);
    if (name) cataloguer.add(name.text, statement);
  }
  cataloguer.spreadFailure();
  return cataloguer.entries;
}

export function writeCatalogue(folder: string, out: string): void {
  const names = new Set([...FIRST_FILES, ...readdirSync(folder).sort()]);
  const sources = [...names].map((name): [string, string] => [
    name,
    readFileSync(`${folder}/${name}`, "utf8"),
  ]);
  writeFileSync(out, JSON.stringify(catalogue(sources)));
}
