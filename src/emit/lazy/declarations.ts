import { openTypes } from "../../layout/lazy/shapes.js";
import type { Node, Plan, Step } from "../../layout/plan.js";
import type { Struct, Value, Variable } from "../../model/model.js";
import { itemOf } from "../../model/values.js";
import { blocksOf, variablesIn, variablesOf } from "../../model/walk.js";
import { identifier, type Js, js } from "../code/js.js";
import { inputTypeOf, typeOf, union } from "../common/type-names.js";
import type { Declaration } from "../module/declarations.js";
import { rt } from "../module/helpers.js";
import { omissionNotes } from "../module/omissions.js";
import { isCertain, type Kind, kindInGroup, kindOf } from "./kinds.js";

/** The name of a struct's type where it has lazy members. */
export function lazyNameOf({ model }: Plan, struct: Struct): string {
  const isTaken = (name: string): boolean =>
    model.declarations.some((other) =>
      ["", "Input", "Args"].some((end) => [name, `${name}Input`].includes(other.name + end)),
    );
  let name = `Lazy${struct.name}`;
  while (isTaken(name)) name += "_";
  return name;
}

/** How one family of types spells its parts: those that an opened file has, or those that a writer takes. */
interface Family {
  suffix: string;
  readonly: Js;
  plain(value: Value): Js;
  lazy(kind: Kind, value: Value, mayBeAbsent: boolean): Js;
}

const OPENED: Family = {
  suffix: "",
  readonly: js``,
  plain: typeOf,
  lazy(kind, value, mayBeAbsent) {
    const type = typeOf(value);
    if (kind === "value") return rt.LazyValue.of(mayBeAbsent ? js`${type} | undefined` : type);
    if (kind === "table") return rt.LazyTable.of(type);
    const isPlain = value.kind === "list" && value.container === "Array";
    return rt.LazyList.of(typeOf(itemOf(value)!), ...(isPlain ? [] : [type]));
  },
};

/** The types that a `match` without a wrapper may stand for, through those inside it. */
function choicesOf(node: Node): Node[] {
  return node.kind === "match" && !node.wrapped
    ? node.arms.flatMap(({ type }) => choicesOf(type))
    : [node];
}

class Speller {
  constructor(
    private readonly plan: Plan,
    private readonly family: Family,
  ) {}

  /** The types that the members in `steps` give to `variable`. */
  typesOf(variable: Variable, steps: Step[]): Js[] {
    const { family } = this;
    const { laziness } = this.plan;
    return steps.flatMap((step) => {
      if (step.kind === "group" && laziness.groups.has(step)) {
        if (!variablesIn(step.members).has(variable)) return [];
        const kind = kindInGroup(laziness, variable, step.members);
        const lazy = family.lazy(kind, variable.value, !isCertain(variable, step.members));
        return [lazy, ...(family.suffix ? this.typesOf(variable, step.members) : [])];
      }
      if (!variablesOf(step).includes(variable))
        return blocksOf(step).flatMap((block) => this.typesOf(variable, block));
      if (step.kind !== "field" || step.variable !== variable)
        return [family.plain(variable.value)];
      if (step.type.kind === "unread") return [family.lazy("list", variable.value, false)];
      return laziness.holds(step.type) ? [this.typeOf(step.type)] : [family.plain(variable.value)];
    });
  }

  private typeOf(node: Node): Js {
    const { family, plan } = this;
    const { laziness } = plan;
    if (!laziness.holds(node)) return family.plain(node.value);
    if (laziness.lists.has(node) || laziness.values.has(node))
      return family.lazy(kindOf(node), node.value, false);
    switch (node.kind) {
      case "struct":
        return identifier(lazyNameOf(plan, node.target.declaration) + family.suffix);
      case "array":
      case "for":
        return node.kind === "for" && node.key
          ? js`{ ${family.readonly} [name: string]: ${this.typeOf(node.item)} }`
          : js`${family.readonly} (${this.typeOf(node.item)})[]`;
      case "match":
        return union(
          node.arms.flatMap(({ name, type }) => {
            if (!node.wrapped) return choicesOf(type).map((choice) => this.typeOf(choice));
            const value = type.kind === "empty" ? js`value?` : js`value`;
            return js`{ kind: ${name}; ${value}: ${this.typeOf(type)} }`;
          }),
        );
      default:
        return this.typeOf(openTypes(node)[0]!);
    }
  }
}

/** For each struct with lazy members: what opening gives, and what a writer takes besides plain data. */
export function lazyDeclarations(plan: Plan): Declaration[] {
  const { laziness, model, structs } = plan;
  const holders = structs.filter((struct) => laziness.holds(struct));
  if (holders.length === 0) return [];
  const notes = model.readOnly ? new Map<Variable, string>() : omissionNotes(model);
  const input = (value: Value): Js => inputTypeOf(value, (column) => notes.has(column));
  const taken: Family = {
    suffix: "Input",
    readonly: js`readonly`,
    plain: input,
    lazy: (_, value, mayBeAbsent) =>
      js`${input(value)} | ${rt.LazyValue.of(mayBeAbsent ? js`${input(value)} | undefined` : input(value))}`,
  };
  return model.declarations.flatMap((struct) => {
    const plans = holders.filter(({ declaration }) => declaration === struct);
    if (struct.kind !== "struct" || plans.length === 0) return [];
    const name = lazyNameOf(plan, struct);
    return (model.readOnly ? [OPENED] : [OPENED, taken]).map((family): Declaration => {
      const speller = new Speller(plan, family);
      const isInput = family === taken;
      return {
        kind: "interface",
        name: name + family.suffix,
        doc: isInput
          ? `{@link ${struct.name}Input}, with lazy members where {@link ${name}} has them.`
          : `{@link ${struct.name}} as an opened file has it.`,
        properties: struct.variables.map((variable) => {
          const types = plans.flatMap((own) => speller.typesOf(variable, own.steps));
          const isOptional = variable.optional || (isInput && notes.has(variable));
          return {
            name: variable.name,
            type: union([...types, ...(isInput && isOptional ? [js`undefined`] : [])]),
            isOptional,
            doc: isInput ? undefined : variable.doc,
          };
        }),
      };
    });
  });
}
