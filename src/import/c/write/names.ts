import { analyse } from "../../../analyse.js";

/** Gives out names once each: those of C where the language takes them, or else with a `_` added. */
export class Names {
  private readonly taken: Set<string>;

  constructor(refused: Iterable<string>) {
    this.taken = new Set(refused);
  }

  has(name: string): boolean {
    return this.taken.has(name);
  }

  claim(wanted: string): string {
    let name = wanted.replace(/\W/g, "_");
    while (this.taken.has(name)) name += "_";
    this.taken.add(name);
    return name;
  }
}

/** For the members of one struct or enum. */
export const memberNames = (): Names => new Names(["_", "__proto__"]);

/** Asks the compiler which of these names a type cannot have. */
export function refusedNames(types: { name: string; isExported: boolean }[]): string[] {
  const lines = types.map(
    ({ name, isExported }) => `${isExported ? "export " : ""}struct ${name} {}`,
  );
  return analyse("names.fmt", lines.join("\n")).diagnostics.map(
    ({ line }) => types[line - 1]!.name,
  );
}
