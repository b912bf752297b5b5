import { type Closure, Js, js, type Local, property } from "./js.js";

export interface Declare {
  kind: "declare";
  local: Local;
  value?: Js;
  type?: Js;
  /** It is given a value on every path, although TypeScript may not see that. */
  isDefinite?: boolean;
  isConstant?: boolean;
}

export interface Case {
  /** None for `default`. */
  labels: Js[];
  body: Statement[];
}

export type Statement =
  | Declare
  | { kind: "assign"; local: Local; value: Js; adds?: boolean }
  | { kind: "do"; value: Js; comment?: string }
  | { kind: "jump"; keyword: "return" | "throw" | "break"; value?: Js }
  /** Without a `value`, a loop goes on until it is left. */
  | { kind: "loop"; index: Local; declaresIndex: boolean; value?: Js; body: Statement[] }
  | { kind: "forOf"; item: Local; value: Js; body: Statement[] }
  | { kind: "if"; value: Js; then: Statement[]; otherwise: Statement[] }
  /** No case falls into the next. */
  | { kind: "switch"; value: Js; cases: Case[] }
  /** Without an `error`, the handler is a `finally`. */
  | { kind: "try"; value?: undefined; body: Statement[]; error?: Local; handler: Statement[] };

export function closuresIn(value: Js | undefined): Closure[] {
  return (value?.pieces ?? []).filter(
    (piece) => typeof piece === "object" && piece.kind === "closure",
  );
}

/** The blocks that run as part of `statement`, which those of its closures need not. */
export function branchesOf(statement: Statement): Statement[][] {
  switch (statement.kind) {
    case "loop":
    case "forOf":
      return [statement.body];
    case "if":
      return [statement.then, statement.otherwise];
    case "switch":
      return statement.cases.map(({ body }) => body);
    case "try":
      return [statement.body, statement.handler];
    default:
      return [];
  }
}

// Every pass walks the tree through these, so they use loops: `flat` and `flatMap` are much slower.

/** `block` and every block inside it, outer ones first. */
export function blocksIn(block: Statement[]): Statement[][] {
  const blocks = [block];
  for (const next of blocks) {
    for (const statement of next) {
      for (const branch of branchesOf(statement)) blocks.push(branch);
      for (const { body } of closuresIn(statement.value)) blocks.push(body);
    }
  }
  return blocks;
}

export function statementsIn(block: Statement[]): Statement[] {
  const statements: Statement[] = [];
  for (const next of blocksIn(block)) for (const statement of next) statements.push(statement);
  return statements;
}

/** Replaces each statement of `block` by those that `change` gives for it. */
export function rewrite(block: Statement[], change: (statement: Statement) => Statement[]): void {
  const changed = block.map(change);
  block.length = 0;
  for (const statements of changed) for (const statement of statements) block.push(statement);
}

/** The variables in `value`, without those that only its closures name. */
export function localsIn(value: Js | undefined): Local[] {
  const locals: Local[] = [];
  for (const piece of value?.pieces ?? []) {
    if (typeof piece === "string") continue;
    if (piece.kind === "local") locals.push(piece);
    else if (piece.kind === "shorthand") locals.push(piece.value);
  }
  return locals;
}

/** The variables that `statement` itself reads, without those of the blocks inside it. */
export function readsOf(statement: Statement): Local[] {
  const reads = localsIn(statement.value);
  if (statement.kind === "loop") reads.push(statement.index);
  if (statement.kind === "assign" && statement.adds) reads.push(statement.local);
  return reads;
}

/** Every variable that `block` reads, declares or assigns, at any depth. */
export function mentionsIn(block: Statement[]): Set<Local> {
  const locals = new Set<Local>();
  for (const statement of statementsIn(block)) {
    for (const local of readsOf(statement)) locals.add(local);
    if ("local" in statement) locals.add(statement.local);
  }
  return locals;
}

/** The variables that closures name, which may be read or set at any time. */
export function capturedIn(block: Statement[]): Set<Local> {
  const closures: Closure[] = [];
  for (const { value } of statementsIn(block)) closures.push(...closuresIn(value));
  return mentionsIn(closures.flatMap(({ body }) => body));
}

/** Whether working out `value` may throw or change the state. */
export function canFail(value: Js | undefined): boolean {
  return (value?.pieces ?? []).some((piece) => {
    if (typeof piece === "string") return false;
    if (piece.kind !== "closure") return piece.kind === "global" && piece.canFail;
    return piece.body.some(
      (inner) => inner.kind !== "jump" || inner.keyword !== "return" || canFail(inner.value),
    );
  });
}

/** What is left of a value that nothing needs. */
export function effectOf(value: Js | undefined): Statement[] {
  if (!value || !canFail(value)) return [];
  return [{ kind: "do", value: value.facts.isCall ? value : js`void (${value})` }];
}

/** `code` with `to` wherever it names `from`, outside its closures. */
export function replaced(code: Js, from: Local, to: Js): Js {
  if (code === from) return to;
  if (!localsIn(code).includes(from)) return code;
  const pieces = code.pieces.flatMap((piece) => {
    if (piece === from) return to.pieces;
    const isKeyed = typeof piece === "object" && piece.kind === "shorthand" && piece.value === from;
    return isKeyed ? property(piece.key, to).pieces : [piece];
  });
  return new Js(pieces, { isCall: code.facts.isCall });
}
