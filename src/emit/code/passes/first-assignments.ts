import type { Local } from "../js.js";
import { blocksIn, type Declare, mentionsIn, rewrite, type Statement } from "../statements.js";

/** Turns `let a = 0; a = b;` into one declaration, where nothing between the two could tell. */
export function joinFirstAssignments(body: Statement[]): void {
  for (const block of blocksIn(body)) {
    const unset = new Map<Local, Declare>();
    const joined = new Set<Statement>();
    rewrite(block, (statement) => {
      const isStore = statement.kind === "assign" && !statement.adds;
      const uses = isStore ? { kind: "do" as const, value: statement.value } : statement;
      if (unset.size > 0) for (const local of mentionsIn([uses])) unset.delete(local);
      if (
        statement.kind === "declare" &&
        (!statement.value || statement.value.number !== undefined)
      )
        unset.set(statement.local, statement);
      const first = isStore && unset.get(statement.local);
      if (!first) return [statement];
      unset.delete(first.local);
      joined.add(first);
      return [{ kind: "declare", local: first.local, type: first.type, value: statement.value }];
    });
    rewrite(block, (statement) => (joined.has(statement) ? [] : [statement]));
  }
}
