import { Global, type Js, js, Local } from "../js.js";
import { plus } from "../operators.js";
import {
  branchesOf,
  canFail,
  capturedIn,
  closuresIn,
  effectOf,
  localsIn,
  readsOf,
  replaced,
  type Statement,
  statementsIn,
} from "../statements.js";

/** Drops each assignment that is overwritten, or left behind, before anything reads it. */
export function dropDeadStores(body: Statement[]): void {
  const assigned = new Set<Local>();
  for (const next of statementsIn(body)) if (next.kind === "assign") assigned.add(next.local);
  const changingIn = (block: Statement[]): Local[] =>
    statementsIn(block)
      .flatMap(readsOf)
      .filter((local) => assigned.has(local));

  /** Takes the variables that are read after `block`, and gives those read from its start on. */
  function sweep(
    block: Statement[],
    after: Set<Local>,
    pinned: Set<Local>,
    afterLoop: Set<Local>,
  ): Set<Local> {
    let live = new Set(after);
    const kept: Statement[] = [];
    /** The variables that the statement kept last is the last to read. */
    let lastUses: Local[] = [];
    for (const statement of block.toReversed()) {
      let needed = [statement];
      if (statement.kind === "assign" && !pinned.has(statement.local)) {
        const { local, value, adds } = statement;
        if (!live.has(local)) needed = effectOf(value);
        else if (
          lastUses.includes(local) &&
          forward(kept.at(-1)!, local, adds ? plus(local, value) : value)
        ) {
          live.delete(local);
          for (const source of readsOf(statement)) live.add(source);
          [needed, lastUses] = [[], []];
        }
      }
      for (const next of needed) {
        live = liveBefore(next, live, pinned, afterLoop);
        const isPlain = next.kind === "do" || (next.kind === "assign" && !next.adds);
        lastUses = isPlain ? readsOf(next).filter((local) => !live.has(local)) : [];
        for (const local of readsOf(next)) if (assigned.has(local)) live.add(local);
        kept.push(next);
      }
    }
    block.length = 0;
    for (const statement of kept.reverse()) block.push(statement);
    return live;
  }

  function liveBefore(
    statement: Statement,
    live: Set<Local>,
    pinned: Set<Local>,
    afterLoop: Set<Local>,
  ): Set<Local> {
    switch (statement.kind) {
      case "declare":
      case "assign":
        live.delete(statement.local);
        return live;
      case "do":
        return live;
      case "jump":
        return new Set(statement.keyword === "break" ? afterLoop : []);
      case "loop":
      case "forOf": {
        const again = new Set([...live, ...changingIn([statement])]);
        sweep(statement.body, again, pinned, live);
        return again;
      }
      case "try": {
        const handled = sweep(statement.handler, live, pinned, afterLoop);
        const inside = sweep(statement.body, live, new Set([...pinned, ...handled]), afterLoop);
        return new Set([...inside, ...handled]);
      }
      default: {
        const isComplete =
          statement.kind === "if" || statement.cases.some(({ labels }) => labels.length === 0);
        const branches = branchesOf(statement).flatMap((branch) => [
          ...sweep(branch, live, pinned, afterLoop),
        ]);
        return new Set([...branches, ...(isComplete ? [] : live)]);
      }
    }
  }

  sweep(body, new Set(), capturedIn(body), new Set());
}

/** After `a = b`, the statement that is the last to read `a` takes `b`, if that changes nothing. */
function forward(statement: Statement, local: Local, value: Js): boolean {
  const user = statement.value!;
  if (!(value instanceof Local)) {
    // The arguments of a call are worked out before it has its effect.
    const effects = user.pieces.filter((piece) => piece instanceof Global && piece.canFail);
    const isInOrder =
      effects.every((piece) => user.facts.isCall && piece === user.pieces[0]) &&
      effects.length <= 1;
    const isOnce = localsIn(user).filter((other) => other === local).length === 1;
    if (!isInOrder || !isOnce || canFail(value) || closuresIn(user).length > 0) return false;
  }
  statement.value = replaced(user, local, value instanceof Local ? value : js`(${value})`);
  return true;
}
