import type { Named } from "../../check/declarations/modules.js";
import type * as ast from "../../syntax/ast.js";
import { byStart } from "../source.js";
import { CODECS, IT, SETTINGS } from "./built-in.js";
import { type Definition, type Definitions, wordsOf } from "./definitions.js";
import {
  type Context,
  ExpressionNames,
  type Mention,
  withVariables,
  wordOf,
} from "./expressions.js";

export type { Mention };

/** Every name in the spec's own file, with what it stands for. */
export function mentionsIn(definitions: Definitions): Mention[] {
  const names = new Names(definitions);
  for (const declaration of definitions.observed.module.declarations)
    names.declaration(declaration);
  return names.mentions.sort(byStart);
}

class Names extends ExpressionNames {
  declaration(node: ast.Declaration): void {
    if (node.kind === "setting") return this.setting(node.name, node.value, { variables: [] });
    if (node.kind === "import") {
      // A name that the other file lacks stands as a broken declaration of this one.
      const found = this.globals.filter(({ owner }) => !node.names.includes(owner!.name));
      for (const word of node.names) this.mention(word, [found]);
      return;
    }
    this.declare(node.name, [this.definitions.of(node)]);
    const context = { variables: this.parameters(node) };
    const parts = this.definitions.partsOf(node);
    switch (node.kind) {
      case "struct":
        for (const option of [node.alignmentCap, node.confirmations])
          this.expr(option, { variables: [] });
        this.block(node.members, { ...context, members: parts });
        return;
      case "enum":
        this.type(node.base, context);
        for (const { name, value } of node.items) {
          if (name) this.declare(name, parts);
          this.expr(value, context);
        }
        return;
      case "alias":
        return this.type(node.type, { ...context, members: [] });
      case "const":
        return this.expr(node.value, context);
      case "fn":
        this.type(node.result, context);
        return this.expr(node.body, context);
    }
  }

  private parameters(owner: Named): Definition[] {
    const variables: Definition[] = [];
    for (const { name, type } of "parameters" in owner ? owner.parameters : []) {
      this.type(type, { variables: [...variables] });
      const span = { ...name.span, end: type.span.end };
      const parameter = this.definitions.define(name, "parameter", { span, owner, content: type });
      this.declare(name, [parameter]);
      variables.push(parameter);
    }
    return variables;
  }

  /** Gives the members that the block declares. */
  private block(members: ast.Member[], outer: Context): Definition[] {
    const declared: Definition[] = [];
    for (const member of members)
      declared.push(...this.blockMember(member, withVariables(outer, declared)));
    return declared;
  }

  private blockMember(node: ast.Member, context: Context): Definition[] {
    const words = wordsOf(node);
    for (const word of words) this.declare(word, context.members!);
    const own = context.members!.filter(({ name }) => words.some(({ text }) => text === name));
    switch (node.kind) {
      case "field": {
        const value = this.definitions.valueOf(node.type);
        const after = withVariables(context, own);
        this.type(node.type, context);
        this.expr(node.default, context, value);
        this.expr(node.where, { ...after, variables: [...after.variables, ...IT] });
        this.expr(node.equals, { ...after, looksForward: true }, value);
        break;
      }
      case "let":
        this.expr(node.value, context);
        break;
      case "pad":
      case "align":
        for (const part of [node.amount, node.fill]) this.expr(part, context);
        break;
      case "setting":
        this.setting(node.name, node.value, context);
        break;
      case "textIf":
        this.expr(node.condition, context);
        break;
      case "if":
        this.expr(node.condition, context);
        return [node.then, node.otherwise].flatMap((branch) => this.block(branch, context));
      case "group":
        this.frame(node.frame, context);
        return this.block(node.members, context);
    }
    return own;
  }

  private setting(name: ast.Setting["name"], value: ast.Expr, context: Context): void {
    if (value.kind === "choice") {
      this.expr(value.condition, context);
      for (const side of [value.then, value.otherwise]) this.setting(name, side, context);
    } else if (value.kind === "name") {
      // What follows `endian` may yet become a condition.
      this.mention(wordOf(value), [SETTINGS[name], name === "endian" ? context.variables : []]);
    } else this.expr(value, context);
  }

  private frame(frame: ast.Window | ast.Placement, context: Context): void {
    if (frame.kind === "at") {
      for (const part of [frame.offset, frame.alignment]) this.expr(part, context);
      return;
    }
    if (frame.term) this.expr(frame.size, context);
    else this.size(frame.size, context);
    this.expr(frame.fill, context);
  }

  private length(length: ast.Length, context: Context): void {
    if (length.kind === "count") this.size(length.expr, context);
    else if ("expr" in length)
      this.expr(length.expr, length.kind === "until" ? withVariables(context, IT) : context);
  }

  private type(node: ast.Type | undefined, context: Context): void {
    if (!node) return;
    if ("inner" in node) this.type(node.inner, context);
    if ("length" in node) this.length(node.length, context);
    switch (node.kind) {
      case "named": {
        const target = this.mention(node.name, this.types, { node });
        const isText = target?.kind === "primitive" && /^(c?string|word|line)$/.test(target.name);
        if (isText && node.args?.[0]) return this.setting("encoding", node.args[0], context);
        return this.arguments(node.args, target, context);
      }
      case "array":
        this.type(node.item, context);
        return this.expr(node.separator, context);
      case "columns":
        return this.type(node.row, context);
      case "match":
        this.patterns(node, context);
        for (const { label, type } of node.arms) {
          if (label) this.declare(label, this.definitions.labelsOf(node));
          this.type(type, context);
        }
        return;
      case "framed":
        return this.frame(node.frame, context);
      case "via":
        return this.arguments(
          node.args,
          this.mention(node.codec, [this.declared("codec"), CODECS]),
          context,
        );
      case "padded":
        return this.expr(node.padding, context);
      case "converted":
        return this.conversion(node, context);
      case "for": {
        this.expr(node.source, context);
        const inner = this.loop(node.variable, node.source.span, context);
        this.type(node.item, inner);
        return this.expr(node.key, inner);
      }
    }
  }

  private conversion(
    { conversion, inner }: ast.Type & { kind: "converted" },
    context: Context,
  ): void {
    if (conversion.kind === "as") {
      const withIt = withVariables(context, IT);
      this.expr(conversion.read, withIt);
      return this.expr(conversion.back, withIt, this.definitions.valueOf(inner));
    }
    const parts =
      conversion.kind === "scale" ? [conversion.factor, conversion.offset] : conversion.args;
    for (const part of parts) this.expr(part, context);
  }
}
