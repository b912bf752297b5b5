import { capitalised, MODULE_TYPES } from "../../../model/names.js";
import { type Attribute, attributesOf, type Enum, type Struct } from "../schema.js";

/** Words that mean something else in an expression. */
const RESERVED = ["it", "previous", "remaining", "true", "false"];

export function camelCase(id: string): string {
  return id.replace(/_+(.?)/g, (_, first: string) => first.toUpperCase());
}

/** The first of `wishes` that is free, or else the last with a number. */
function choose(wishes: string[], isFree: (name: string) => boolean): string {
  let name = wishes.find(isFree);
  for (let count = 2; name === undefined; count++)
    if (isFree(wishes.at(-1)! + count)) name = wishes.at(-1)! + count;
  return name;
}

/** Kaitai's types nest, and here they all share one file. */
export function nameTypes(declarations: (Struct | Enum)[]): Map<Struct | Enum, string> {
  const names = new Map<Struct | Enum, string>();
  const taken = new Set([...MODULE_TYPES, "UnreadRange"]);
  const made = (name: string): string[] => [name, `${name}Input`, `${name}Args`];
  for (const declaration of declarations) {
    const own = capitalised(camelCase(declaration.id));
    const outer = capitalised(camelCase(declaration.outer?.id ?? ""));
    const isShared = declarations.some(
      (other) => other.id === declaration.id && other.outer !== declaration.outer,
    );
    // Of several with one name, only that at the top of its file keeps it.
    const wishes = [...(isShared && declaration.outer?.outer ? [] : [own]), outer + own];
    if ("items" in declaration) wishes.splice(-1, 0, ...(isShared ? [] : [`${own}Kind`]));
    else wishes.push(declaration.original ? `Nested${own}` : `${outer}${own}Data`);
    const name = choose(wishes, (wish) => !made(wish).some((one) => taken.has(one)));
    for (const one of made(name)) taken.add(one);
    names.set(declaration, name);
  }
  return names;
}

/** The names in one struct or enum. */
export class Names {
  private readonly given = new Map<unknown, string>();
  private readonly taken: Set<string>;

  constructor(declaration: Struct | Enum) {
    this.taken = new Set("items" in declaration ? ["true", "false"] : RESERVED);
    const parts: { id?: string }[] =
      "items" in declaration ? declaration.items : attributesOf(declaration);
    // A name that needs no change keeps its claim against one that only becomes the same.
    for (const part of parts)
      if (part.id && !part.id.includes("_") && !this.taken.has(part.id)) this.of(part, part.id);
    for (const part of parts)
      if (part.id) this.of(part, camelCase(part.id), `${camelCase(part.id)}_`);
  }

  /** The name that `key` has, or now gets from `wishes`. */
  of(key: unknown, ...wishes: string[]): string {
    if (!this.given.has(key)) {
      const name = choose(wishes, (wish) => !this.taken.has(wish));
      this.taken.add(name);
      this.given.set(key, name);
    }
    return this.given.get(key)!;
  }

  has(name: string): boolean {
    return this.taken.has(name);
  }

  member(attribute: Attribute): string {
    const { tells, owner } = attribute;
    if (!tells) return this.of(attribute, `unnamed${owner.seq.indexOf(attribute)}`);
    const words = { start: "Start", size: "Size", index: "Index" };
    const stem = tells.of ? this.member(tells.of) : tells.what === "index" ? "item" : "stream";
    return this.of(attribute, stem + words[tells.what]);
  }
}
