import { type FunctionDeclarationStructure, StructureKind } from "ts-morph";
import type { Plan } from "../layout/plan.js";
import { capitalised, FIXED_LOCALS, JAVASCRIPT_WORDS, MODULE_TYPES } from "../model/names.js";
import { Code } from "./code.js";
import { docComment } from "./literals.js";
import { HELPERS } from "./runtime.js";

// prettier-ignore
const GLOBALS = new Set([
  "Array", "BigInt", "Error", "Infinity", "Math", "NaN", "Number", "Object", "Set", "String", "as",
  "async", "exports", "of", "require",
]);
const RESERVED = [GLOBALS, FIXED_LOCALS, JAVASCRIPT_WORDS, MODULE_TYPES, HELPERS];

export interface Parameter {
  name: string;
  type: string;
  optional?: boolean;
}

export interface Signature {
  parameters: Parameter[];
  returns: string;
  doc?: string;
  exported?: boolean;
  generator?: boolean;
}

/** The functions of the module being generated. */
export class Output {
  readonly functions: FunctionDeclarationStructure[] = [];
  /** Every name that those functions read, by which the helpers are chosen. */
  readonly reads = new Set<string>();
  private readonly names = new Set<string>();
  private readonly typeNames = new Set<string>();
  private readonly fieldNames = new Set<string>();
  private readonly requested = new Map<unknown, Map<string, string>>();
  private readonly waiting: (() => void)[] = [];

  constructor(readonly plan: Plan) {
    for (const declaration of plan.model.declarations) {
      this.typeNames.add(declaration.name);
      if (declaration.kind !== "struct") continue;
      for (const variable of [...declaration.parameters, ...declaration.variables])
        this.fieldNames.add(variable.name);
    }
  }

  newCode(): Code {
    return new Code(
      (name) =>
        RESERVED.some((names) => names.has(name)) ||
        this.names.has(name) ||
        this.typeNames.has(name),
      (name) => this.fieldNames.has(name),
    );
  }

  /** The name of the function that does `verb` for `key`. `define` is called once, later, to make it. */
  request(key: unknown, verb: string, noun: string, define: (name: string) => void): string {
    const known = this.requested.get(key) ?? new Map<string, string>();
    this.requested.set(key, known);
    if (known.has(verb)) return known.get(verb)!;
    const stem = verb + capitalised(noun);
    let name = stem;
    for (
      let count = 2;
      this.names.has(name) || HELPERS.has(name) || this.fieldNames.has(name);
      count++
    )
      name = `${stem}${count}`;
    this.names.add(name);
    known.set(verb, name);
    this.waiting.push(() => define(name));
    return name;
  }

  /** Makes every function that has been requested, and those that they request in turn. */
  flush(): void {
    for (const define of this.waiting) define();
    this.waiting.length = 0;
  }

  add(
    name: string,
    { parameters, returns, doc, exported, generator }: Signature,
    code: Code,
  ): void {
    const { text, reads } = code.finish();
    const typeNames = [returns, ...parameters.map((parameter) => parameter.type)]
      .join(" ")
      .match(/\w+/g)!;
    for (const read of [...reads, ...typeNames])
      if (HELPERS.has(read) && !this.isOnlyAType(read, text)) this.reads.add(read);
    for (const [, type] of text.matchAll(
      /\b(ListColumn|ColumnPlan|ColumnTable|CellPlan|WriteState)\b/g,
    ))
      this.reads.add(type!);
    const isUsed = (parameter: Parameter): boolean => reads.has(parameter.name);
    this.functions.push({
      kind: StructureKind.Function,
      name,
      isExported: exported,
      isGenerator: generator,
      leadingTrivia: docComment(doc),
      parameters: parameters.map((parameter) => ({
        name: isUsed(parameter) ? parameter.name : code.fresh(`_${parameter.name}`),
        type: parameter.type,
        hasQuestionToken: parameter.optional,
      })),
      returnType: returns,
      statements: text,
    });
  }

  /** A user's type may share its name with a helper function. */
  private isOnlyAType(name: string, text: string): boolean {
    return this.typeNames.has(name) && !new RegExp(`\\b${name}[(<.]`).test(text);
  }
}
