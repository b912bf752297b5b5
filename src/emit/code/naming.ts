import { JAVASCRIPT_WORDS } from "../../model/names.js";
import type { Local } from "./js.js";
import { PLATFORM_VALUES } from "./platform.js";
import { branchesOf, closuresIn, mentionsIn, type Statement } from "./statements.js";

/** Spells each variable of a function, so that none hides another or a name that `isTaken`. */
export function nameLocals(
  parameters: Local[],
  body: Statement[],
  isTaken: (name: string) => boolean,
): Map<Local, string> {
  const names = new Map<Local, string>();
  const visible = new Set<string>();
  const used = mentionsIn(body);
  const isFree = (name: string): boolean =>
    !visible.has(name) &&
    !JAVASCRIPT_WORDS.has(name) &&
    !PLATFORM_VALUES.has(name) &&
    !isTaken(name);

  function claim(local: Local): void {
    // TypeScript lets a parameter go unused if its name starts so.
    const hints = used.has(local) ? local.hints : local.hints.map((hint) => `_${hint}`);
    let name = hints.find(isFree);
    for (let count = 2; name === undefined; count++) name = [`${hints[0]}${count}`].find(isFree);
    names.set(local, name);
    visible.add(name);
  }

  function scope(bound: Local[], block: Statement[]): void {
    const declared = block.flatMap((statement) =>
      statement.kind === "declare" ? [statement.local] : [],
    );
    const own = [...bound, ...declared.sort((a, b) => Number(b.isField) - Number(a.isField))];
    own.forEach(claim);
    for (const statement of block) {
      for (const closure of closuresIn(statement.value)) scope(closure.parameters, closure.body);
      for (const branch of branchesOf(statement)) scope(boundBy(statement, branch), branch);
    }
    for (const local of own) visible.delete(names.get(local)!);
  }

  scope(parameters, body);
  return names;
}

function boundBy(statement: Statement, branch: Statement[]): Local[] {
  if (statement.kind === "loop") return statement.declaresIndex ? [statement.index] : [];
  if (statement.kind === "forOf") return [statement.item];
  return statement.kind === "try" && statement.error && branch === statement.handler
    ? [statement.error]
    : [];
}
