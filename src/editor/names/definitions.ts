import type { Module, Named } from "../../check/declarations/modules.js";
import type { Span } from "../../diagnostics/report.js";
import type { Value } from "../../model/model.js";
import type * as ast from "../../syntax/ast.js";
import type { Place } from "../source.js";
import type { Observed } from "./observe.js";

export type Kind =
  Named["kind"] | "field" | "local" | "parameter" | "variable" | "item" | "arm" | "primitive";

/** What a name stands for. */
export interface Definition {
  kind: Kind;
  name: string;
  /** Its name, where that is first declared. Missing for what is built in. */
  place?: Place;
  /** All of its declaration. */
  span?: Span;
  doc?: string;
  /** The declaration that it is, or is part of. */
  owner?: Named;
  /** The node that has its value. */
  content?: ast.Expr | ast.Type;
}

/** A member that expressions can name, with the word that declares it. */
export interface Declarer {
  word: ast.Word;
  member: ast.Member;
}

export function isSame(a: Definition | undefined, b: Definition | undefined): boolean {
  return (
    !!a?.place && a.place.start === b?.place?.start && a.place.source.path === b.place.source.path
  );
}

/** The words by which `member` itself declares names: its own, and those after `keep`. */
export function wordsOf(member: ast.Member): ast.Word[] {
  if (member.kind !== "field" && member.kind !== "let") return [];
  const words = [member.name];
  let type = member.kind === "field" ? member.type : undefined;
  for (; type && "inner" in type; type = type.inner)
    if (type.kind === "via" && type.keep) words.push(type.keep);
  return words.filter(({ text }) => text !== "_");
}

export function declarersIn(members: ast.Member[]): Declarer[] {
  return members.flatMap((member) => {
    if (member.kind === "if") return declarersIn([...member.then, ...member.otherwise]);
    if (member.kind === "group") return declarersIn(member.members);
    return wordsOf(member).map((word) => ({ word, member }));
  });
}

/** The first of each name, which stands for the others. */
export function distinct<T extends { name: string }>(all: T[]): T[] {
  const names = new Set<string>();
  return all.filter(({ name }) => !names.has(name) && names.add(name));
}

/** The definitions of a spec and its imports. Each is made once, so they can be compared. */
export class Definitions {
  private readonly made = new Map<ast.Word, Definition>();
  private readonly parts = new Map<Named, Definition[]>();
  /** By the span of its name, which the model shares. */
  private readonly declarations = new Map<Span, Named>();

  constructor(
    readonly observed: Observed,
    private readonly placeOf: (span: Span) => Place,
  ) {
    const modules = new Set([observed.module]);
    for (const { names } of modules)
      for (const { syntax, module } of names.values()) {
        this.declarations.set(syntax.name.span, syntax);
        modules.add(module);
      }
  }

  define(word: ast.Word, kind: Kind, details: Partial<Definition> = {}): Definition {
    if (!this.made.has(word))
      this.made.set(word, {
        kind,
        name: word.text,
        place: this.placeOf(word.span),
        span: word.span,
        ...details,
      });
    return this.made.get(word)!;
  }

  of(owner: Named): Definition {
    const { kind, name, span, doc } = owner;
    const content =
      kind === "alias"
        ? owner.type
        : kind === "const"
          ? owner.value
          : kind === "fn"
            ? (owner.body ?? owner.result)
            : undefined;
    return this.define(name, kind, { span, doc, owner, content });
  }

  /** All that a file declares or imports. */
  visibleIn({ names }: Module): Definition[] {
    return [...names.values()].map(({ syntax }) => this.of(syntax));
  }

  /** The members of a struct, or the items of an enum. */
  partsOf(owner: Named | undefined): Definition[] {
    if (!owner) return [];
    if (!this.parts.has(owner)) this.parts.set(owner, distinct(this.listParts(owner)));
    return this.parts.get(owner)!;
  }

  valueOf(node: ast.Expr | ast.Type | undefined): Value | undefined {
    return node && this.observed.results.get(node)?.value;
  }

  itemsOf(value: Value | undefined): Definition[] {
    return value?.kind === "enum"
      ? this.partsOf(this.declarations.get(value.declaration.span))
      : [];
  }

  /** What may follow a full stop. */
  fieldsOf(value: Value): Definition[] {
    if (value.kind === "union") return [{ kind: "field", name: "kind" }, ...this.armsOf(value)];
    if (value.kind !== "struct") return [];
    const owner = this.declarations.get(value.declaration.span);
    return owner
      ? this.partsOf(owner).filter(({ kind }) => kind === "field")
      : value.declaration.variables.map(({ name }) => ({ kind: "field", name }));
  }

  /** An arm without a label has the name of its type, and so stands for that. */
  armsOf({ arms }: Value & { kind: "union" }): Definition[] {
    const origin = this.observed.unions.get(arms);
    const labels = origin ? this.labelsOf(origin.syntax) : [];
    return arms.map(({ name }) => {
      const type = origin?.module.names.get(name)?.syntax;
      return (
        labels.find((label) => label.name === name) ??
        (type ? this.of(type) : { kind: "arm", name })
      );
    });
  }

  labelsOf({ arms }: ast.Type & { kind: "match" }): Definition[] {
    return distinct(
      arms.flatMap(({ label, span, type }) =>
        label ? this.define(label, "arm", { span, content: type }) : [],
      ),
    );
  }

  private listParts(owner: Named): Definition[] {
    if (owner.kind === "enum")
      return owner.items.flatMap(({ name, span, doc }) =>
        name ? this.define(name, "item", { span, doc, owner }) : [],
      );
    if (owner.kind !== "struct") return [];
    return declarersIn(owner.members).map(({ word, member }) => {
      const { span, doc } = member;
      if (member.kind === "let")
        return this.define(word, member.isLocal ? "local" : "field", {
          span,
          doc,
          owner,
          content: member.value,
        });
      const isKept = member.kind !== "field" || member.name !== word;
      return this.define(
        word,
        "field",
        isKept ? { owner } : { span, doc, owner, content: member.type },
      );
    });
  }
}
