import type { Local } from "../js.js";
import {
  blocksIn,
  branchesOf,
  canFail,
  closuresIn,
  effectOf,
  localsIn,
  readsOf,
  rewrite,
  type Statement,
} from "../statements.js";

/** Drops the variables that nothing reads, and those that only they read. What may fail still runs. */
export function dropDeadNames(body: Statement[]): void {
  const needed = new Set<Local>();
  const sources = new Map<Local, Local[]>();
  const declared = new Set<Local>();
  const note = (block: Statement[], reader: (local: Local) => void): void => {
    for (const statement of block) {
      if (statement.kind === "declare") declared.add(statement.local);
      let take = reader;
      if ("local" in statement && !canFail(statement.value)) {
        const own = sources.get(statement.local) ?? [];
        sources.set(statement.local, own);
        take = (local) => own.push(local);
      }
      for (const local of "local" in statement ? localsIn(statement.value) : readsOf(statement))
        take(local);
      for (const closure of closuresIn(statement.value)) note(closure.body, take);
      for (const branch of branchesOf(statement)) note(branch, reader);
    }
  };
  note(body, (local) => needed.add(local));
  // A parameter that is assigned stays, and so does what it is given.
  for (const local of sources.keys()) if (!declared.has(local)) needed.add(local);
  for (const local of needed) for (const source of sources.get(local) ?? []) needed.add(source);

  for (const block of blocksIn(body)) {
    rewrite(block, (statement) =>
      "local" in statement && declared.has(statement.local) && !needed.has(statement.local)
        ? effectOf(statement.value)
        : [statement],
    );
  }
}
