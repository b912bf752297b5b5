import { not } from "../operators.js";
import { blocksIn, branchesOf, effectOf, rewrite, type Statement } from "../statements.js";

/** Drops branches that do nothing. Tells whether a whole statement went. */
export function dropEmptyBranches(body: Statement[]): boolean {
  let hasDropped = false;
  for (const block of blocksIn(body).reverse()) {
    rewrite(block, (statement) => {
      // The `return` of a constant, or nothing at all, needs no `catch`.
      if (statement.kind === "try" && statement.error && statement.body.every(isSafeReturn)) {
        hasDropped = true;
        return statement.body;
      }
      const isChoice = statement.kind === "if" || statement.kind === "switch";
      const isEmpty = isChoice && branchesOf(statement).every((branch) => branch.length === 0);
      hasDropped ||= isEmpty;
      if (isEmpty) return effectOf(statement.value);
      if (statement.kind !== "if" || statement.then.length > 0) return [statement];
      return [
        { kind: "if", value: not(statement.value), then: statement.otherwise, otherwise: [] },
      ];
    });
  }
  return hasDropped;
}

function isSafeReturn(statement: Statement): boolean {
  return (
    statement.kind === "jump" &&
    statement.keyword === "return" &&
    statement.value?.number !== undefined
  );
}
