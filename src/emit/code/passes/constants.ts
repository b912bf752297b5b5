import { type Statement, statementsIn } from "../statements.js";

/** Marks the variables that keep their first value. */
export function markConstants(body: Statement[]): void {
  const statements = statementsIn(body);
  const changing = new Set(
    statements.map((next) =>
      next.kind === "assign" ? next.local : next.kind === "loop" && next.index,
    ),
  );
  for (const statement of statements) {
    if (statement.kind === "declare")
      statement.isConstant = statement.value !== undefined && !changing.has(statement.local);
  }
}
