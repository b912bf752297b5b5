import type { Range } from "../../../model/model.js";
import { contains, integerOfWidth, least, most } from "../../../model/values.js";
import { commonest, type NumberForm } from "../facts/settings.js";
import { unlessFlawed } from "../flaw.js";
import { attributesOf, type Enum } from "../schema.js";
import { Scope } from "./scope.js";
import { atom, integerType, rangeOf, type Term } from "./terms.js";

export function rangeOfForm(form: NumberForm): Range {
  return integerOfWidth(form.bits, form.kind === "int" && form.signed);
}

export function itemTerm(declaration: Enum, item: Enum["items"][number], { draft }: Scope): Term {
  const code = `${draft.typeName(declaration)}.${draft.namesIn(declaration).of(item)}`;
  return atom(code, { is: "enum", declaration });
}

/**
 * Kaitai's enums have no type. This is the one that most fields store it as, if that holds every
 * number which any member gives it.
 */
export function enumBase(declaration: Enum, scope: Scope): { name: string; range: Range } {
  const { draft, door, ground } = scope;
  const known = draft.enumBases.get(declaration);
  if (known) return known;
  const ranges: Range[] = declaration.items.map(({ number }) => ({ min: number, max: number }));
  const stored: [string, Range][] = [];
  const choose = (): void => {
    const whole = ranges.reduce((a, b) => ({ min: least(a.min, b.min), max: most(a.max, b.max) }));
    const fitting = stored.filter(([, range]) => contains(range, whole));
    const name = commonest(fitting.map(([type]) => type));
    const base = name ? { name, range: new Map(fitting).get(name)! } : integerType(whole);
    draft.enumBases.set(declaration, base);
  };
  const members = ground.structs.flatMap(attributesOf).filter((one) => one.enum === declaration);
  for (const member of members)
    for (const { result } of member.role === "param" ? [] : member.cases) {
      const form = result as NumberForm;
      ranges.push(rangeOfForm(form));
      unlessFlawed(() =>
        stored.push([ground.settings.numberType(form, member), rangeOfForm(form)]),
      );
    }
  // A value may come from this enum's own number, so it needs a first answer.
  choose();
  for (const member of members.filter(({ value }) => value))
    unlessFlawed(() => ranges.push(rangeOf(new Scope(draft, door, member).term(member.value!))));
  choose();
  return draft.enumBases.get(declaration)!;
}
