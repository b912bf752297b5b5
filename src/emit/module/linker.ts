import type { Global, Js } from "../code/js.js";
import { BIG_INT, Builtin, LIBRARIES } from "../code/platform.js";
import type { Spelling } from "../code/print.js";
import { statementsIn } from "../code/statements.js";
import { Helper, HELPERS } from "./helpers.js";
import { OwnFunction } from "./output.js";

function addGlobals(code: Js | undefined, globals: Set<Global>): void {
  for (const piece of code?.pieces ?? []) {
    if (typeof piece === "string") continue;
    if (piece.kind === "closure") addGlobals(piece.returns, globals);
    else if (piece.kind === "global") globals.add(piece);
    else if (piece.kind === "bigint") globals.add(BIG_INT);
  }
}

export function globalsOf({ signature, body }: OwnFunction): Set<Global> {
  const globals = new Set<Global>();
  addGlobals(signature.returns, globals);
  for (const { type } of signature.parameters) addGlobals(type, globals);
  for (const statement of statementsIn(body.statements)) {
    addGlobals(statement.value, globals);
    if (statement.kind === "declare") addGlobals(statement.type, globals);
    if (statement.kind === "switch")
      for (const label of statement.cases.flatMap(({ labels }) => labels))
        addGlobals(label, globals);
  }
  return globals;
}

/** The names that a spec gives to the module, which all others have to make way for. */
export interface Claims {
  types: Set<string>;
  values: Set<string>;
}

/** Finds all that a module needs, starting from what it exports, and gives each part a name. */
export class Linker implements Spelling {
  readonly reached: Set<Global>;
  private readonly names = new Map<Global, string>();

  constructor(
    roots: Js[],
    claims: Claims,
    readonly hasBigLiterals: boolean,
  ) {
    this.reached = new Set();
    for (const root of roots) addGlobals(root, this.reached);
    for (const next of this.reached) {
      const needs =
        next instanceof Helper ? next.needs : next instanceof OwnFunction ? globalsOf(next) : [];
      for (const other of needs) this.reached.add(other);
    }
    const rank = (global: Global): number =>
      global instanceof OwnFunction ? (global.isExported ? 0 : 2) : 1;
    const taken = { types: new Set(claims.types), values: new Set(claims.values) };
    for (const global of [...this.reached].sort((a, b) => rank(a) - rank(b)))
      this.names.set(global, claim(global, taken));
  }

  nameOf(global: Global): string {
    return this.names.get(global)!;
  }

  /** The helpers that are needed, in the runtime's order. */
  get helpers(): Helper[] {
    return [...HELPERS.values()].filter(
      (helper) => this.reached.has(helper) && helper.entry.space !== "field",
    );
  }

  /** TypeScript's libraries that a project for ES2017 lacks, and that this module needs. */
  get libraries(): string[] {
    const needed = [...this.reached].flatMap(
      (global) => (global instanceof Builtin && LIBRARIES.get(global.name)) || [],
    );
    return this.hasBigLiterals ? [] : [...new Set(needed)].sort();
  }
}

function claim(global: Global, { types, values }: Claims): string {
  const { name: stem, space } = global;
  if (global instanceof Builtin)
    return space === "type" && types.has(stem) ? `globalThis.${stem}` : stem;
  if (global instanceof Helper && global.entry.space === "field") return stem;
  const spaces = space === "both" ? [types, values] : space === "type" ? [types] : [values];
  let name = stem;
  for (let count = 2; spaces.some((names) => names.has(name)); count++) name = `${stem}${count}`;
  for (const names of spaces) names.add(name);
  return name;
}
