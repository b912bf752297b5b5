import { blocksIn, rewrite, type Statement } from "../statements.js";

/** Moves `a += 4` behind an `if` whose branches both end with it. */
export function joinSharedSteps(body: Statement[]): void {
  for (const block of blocksIn(body).reverse()) {
    rewrite(block, (statement) => {
      if (statement.kind !== "if") return [statement];
      const [one, other] = [statement.then.at(-1), statement.otherwise.at(-1)];
      if (one?.kind !== "assign" || other?.kind !== "assign") return [statement];
      const isShared =
        one.local === other.local &&
        one.adds === other.adds &&
        one.value.number !== undefined &&
        one.value.number === other.value.number;
      if (!isShared) return [statement];
      statement.then.pop();
      statement.otherwise.pop();
      return [statement, one];
    });
  }
}
