import { isPrimitive } from "../../check/types/primitives.js";
import type { Span } from "../../diagnostics/report.js";
import type { Value } from "../../model/model.js";
import type * as ast from "../../syntax/ast.js";
import type { Range } from "../source.js";
import {
  AFTER_EQUALS,
  builtIn,
  FUNCTIONS,
  IN_STRUCTS,
  NUMBERS,
  PRIMITIVES,
  UNREAD,
} from "./built-in.js";
import type { Definition, Definitions, Kind } from "./definitions.js";

/** A name in the text. It may be in quotes, as an enum's item or a union's kind. */
export interface Mention extends Range {
  name: string;
  definition: Definition | undefined;
  /** What could stand here. Of two with one name, the first wins. */
  choices: Definition[][];
  /** Members that hide other names here, although they have not been read. */
  context?: Context;
  isDeclaration?: boolean;
  node?: ast.Expr | ast.Type;
  /** What it is compared with. */
  peer?: Value;
  /** For the `kind` of a union: its arms, if that text goes anywhere but to a literal. */
  leaks?: Definition[];
}

export interface Context {
  /** Innermost first. */
  variables: Definition[];
  /** All those of the struct. Missing where there is no input to look at. */
  members?: Definition[];
  looksForward?: boolean;
}

type Name = ast.Expr & { kind: "name" };

export const wordOf = ({ name, span }: Name): ast.Word => ({ text: name, span });

export function withVariables(context: Context, variables: Definition[]): Context {
  return { ...context, variables: [...variables, ...context.variables] };
}

/** The expressions directly inside one, whatever its form. */
function operandsOf(node: object): ast.Expr[] {
  return Object.entries(node).flatMap(([key, child]: [string, unknown]) => {
    if (key === "span" || typeof child !== "object" || child === null) return [];
    return "kind" in child && "span" in child ? [child as ast.Expr] : operandsOf(child);
  });
}

/** Finds the names in expressions, by the checker's rules. It needs no spec to be free of errors. */
export class ExpressionNames {
  readonly mentions: Mention[] = [];
  protected readonly globals: Definition[];
  protected readonly types: Definition[][];
  private readonly constants: Definition[];
  private readonly enums: Definition[];
  private readonly functions: Definition[][];

  constructor(protected readonly definitions: Definitions) {
    this.globals = definitions.visibleIn(definitions.observed.module);
    this.types = [PRIMITIVES, this.declared("struct", "enum", "alias", "broken"), UNREAD];
    this.constants = this.declared("const");
    this.enums = this.declared("enum");
    this.functions = [this.declared("fn", "enum"), FUNCTIONS];
  }

  protected declared(...kinds: Kind[]): Definition[] {
    return this.globals.filter(({ kind }) => kinds.includes(kind));
  }

  protected mention(
    { text: name, span }: ast.Word,
    choices: Definition[][],
    details: Partial<Mention> = {},
  ): Definition | undefined {
    let definition: Definition | undefined;
    for (const list of choices) {
      if (list === PRIMITIVES && isPrimitive(name)) definition ??= builtIn("primitive", [name])[0];
      definition ??= list.find((choice) => choice.name === name);
    }
    this.mentions.push({ name, start: span.start, end: span.end, definition, choices, ...details });
    return definition;
  }

  protected declare(word: ast.Word, candidates: Definition[]): void {
    this.mention(word, [candidates], { isDeclaration: true });
  }

  /** The context inside a `for`. */
  protected loop(word: ast.Word, { end }: Span, context: Context): Context {
    const variable = this.definitions.define(word, "variable", { span: { ...word.span, end } });
    this.declare(word, [variable]);
    return withVariables(context, [variable]);
  }

  /** `wanted` is the type of the place, where an enum's item needs no prefix. */
  protected expr(node: ast.Expr | undefined, context: Context, wanted?: Value): void {
    if (!node) return;
    switch (node.kind) {
      case "name":
        return this.name(node, context, [this.definitions.itemsOf(wanted)]);
      case "text":
        return this.quoted(node, this.definitions.itemsOf(wanted));
      case "member":
        return this.member(node, context);
      case "call":
        return this.call(node, context, this.functions);
      case "match":
        this.patterns(node, context);
        for (const { value } of node.arms) this.expr(value, context);
        return;
      case "each": {
        this.expr(node.source, context);
        const inner = this.loop(node.variable, node.source.span, context);
        for (const part of [node.item, node.filter]) this.expr(part, inner);
        return;
      }
      case "binary":
        if (!["==", "!=", "??"].includes(node.operator)) break;
        this.compared(node.left, node.right, node.operator, context);
        return this.compared(node.right, node.left, node.operator, context);
    }
    for (const operand of operandsOf(node)) this.expr(operand, context);
  }

  /** A count or the size of a window, which may be the type of a prefix. */
  protected size(node: ast.Expr, context: Context): void {
    const types = this.types.filter((list) => list !== UNREAD);
    if (node.kind === "name") this.name(node, context, types);
    else if (node.kind === "call")
      this.call(node, context, [this.functions[0]!, ...types, FUNCTIONS]);
    else this.expr(node, context);
  }

  protected patterns(
    { subject, arms }: { subject: ast.Expr; arms: { patterns: ast.Patterns }[] },
    context: Context,
  ): void {
    const patterns = arms
      .flatMap((arm) => arm.patterns.flatMap(({ from, to }) => (to ? [from, to] : [from])))
      .filter((pattern) => pattern.kind !== "name" || pattern.name !== "_");
    const kinds = this.kindsOf(subject);
    if (subject.kind === "member")
      this.member(
        subject,
        context,
        patterns.every(({ kind }) => kind === "text"),
      );
    else this.expr(subject, context);
    for (const pattern of patterns) {
      if (kinds && pattern.kind === "text") this.quoted(pattern, kinds);
      else this.expr(pattern, context, this.definitions.valueOf(subject));
    }
  }

  protected arguments(
    args: ast.Expr[] = [],
    target: Definition | undefined,
    context: Context,
  ): void {
    const parameters = target?.owner && "parameters" in target.owner ? target.owner.parameters : [];
    for (const [index, argument] of args.entries())
      this.expr(argument, context, this.definitions.valueOf(parameters[index]?.type));
  }

  private name(node: Name, context: Context, others: Definition[][], peer?: Value): void {
    const { variables, members, looksForward } = context;
    const special = [members ? IN_STRUCTS : [], looksForward ? AFTER_EQUALS : []];
    const choices = [
      variables,
      members ?? [],
      this.constants,
      ...others,
      ...special,
      this.enums,
      ...this.functions,
    ];
    this.mention(wordOf(node), choices, { context, node, peer });
  }

  private quoted({ value: text, span }: ast.Expr & { kind: "text" }, choices: Definition[]): void {
    if (choices.length > 0)
      this.mention({ text, span: { ...span, start: span.start + 1, end: span.end - 1 } }, [
        choices,
      ]);
  }

  private compared(node: ast.Expr, other: ast.Expr, operator: string, context: Context): void {
    const peer = this.definitions.valueOf(other);
    const isTest = operator !== "??";
    if (node.kind === "text")
      this.quoted(node, (isTest && this.kindsOf(other)) || this.definitions.itemsOf(peer));
    else if (node.kind === "name") this.name(node, context, [], peer);
    else if (node.kind === "member") this.member(node, context, isTest && other.kind === "text");
    else this.expr(node, context);
  }

  /** The arms, if `node` is the `kind` of a union. */
  private kindsOf(node: ast.Expr): Definition[] | undefined {
    if (node.kind !== "member" || node.name.text !== "kind") return undefined;
    const value = this.definitions.valueOf(node.object);
    return value?.kind === "union" ? this.definitions.armsOf(value) : undefined;
  }

  private member(
    node: ast.Expr & { kind: "member" },
    context: Context,
    meetsLiterals = false,
  ): void {
    const { object } = node;
    const { definitions } = this;
    const value = definitions.valueOf(object);
    const bare =
      !value &&
      object.kind === "name" &&
      !context.variables.some(({ name }) => name === object.name)
        ? object
        : undefined;
    const enumeration = this.enums.find(({ name }) => name === bare?.name);
    if (enumeration) this.mention(wordOf(bare!), [this.enums]);
    else this.expr(object, context);
    const own = bare?.name === "previous" ? (context.members ?? []) : [];
    const fields = value
      ? definitions.fieldsOf(value)
      : enumeration
        ? definitions.partsOf(enumeration.owner)
        : own;
    // The arms of a union that several `match` types make have no one place to be renamed in.
    const leaks = this.kindsOf(node)?.filter(({ place }) => !meetsLiterals || !place);
    this.mention(node.name, [fields], { node, leaks });
  }

  private call(node: ast.Expr & { kind: "call" }, context: Context, choices: Definition[][]): void {
    const target = this.mention(node.name, choices, { node });
    const [first, ...rest] = node.args;
    const special = target && !target.place && first?.kind === "name" ? target.name : "";
    if (!["latest", "peek", "bytesOf"].includes(special))
      return this.arguments(node.args, target, context);
    const names =
      special === "latest"
        ? [context.members ?? []]
        : special === "peek"
          ? [NUMBERS, PRIMITIVES]
          : this.types;
    const named = this.mention(wordOf(first as Name), names);
    const items =
      named?.kind === "enum"
        ? this.definitions.partsOf(named.owner)
        : this.definitions.itemsOf(this.definitions.valueOf(named?.content));
    for (const argument of rest) {
      if (special === "bytesOf" && argument.kind === "name") this.name(argument, context, [items]);
      else if (special === "bytesOf" && argument.kind === "text") this.quoted(argument, items);
      else this.expr(argument, context);
    }
  }
}
