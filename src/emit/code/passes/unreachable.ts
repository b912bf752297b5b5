import { blocksIn, branchesOf, type Statement } from "../statements.js";

/** Whether nothing can run after `statement`. */
export function leaves(statement: Statement | undefined): boolean {
  if (!statement || statement.kind === "jump") return statement !== undefined;
  const ends = (block: Statement[]): boolean => leaves(block.at(-1));
  if (statement.kind === "try" && !statement.error) return ends(statement.body);
  const isComplete =
    statement.kind === "switch"
      ? statement.cases.some(({ labels }) => labels.length === 0)
      : statement.kind === "if" || statement.kind === "try";
  return isComplete && branchesOf(statement).every(ends);
}

export function dropUnreachable(body: Statement[]): void {
  for (const block of blocksIn(body).reverse()) {
    const last = block.findIndex(leaves);
    if (last >= 0) block.length = last + 1;
  }
}
