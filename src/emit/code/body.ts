import { type Closure, Js, js, Local, NOTHING, type Operand, toJs } from "./js.js";
import type { Declare, Statement } from "./statements.js";

type Hints = string | string[];

/** Builds the statements of one function. Emitters declare what they might need: the passes drop the rest. */
export class Body {
  readonly statements: Statement[] = [];
  private block = this.statements;
  /** Where `hoisted` declares. A statement joins its block only once its branches are built. */
  private root = this.statements;

  get isInBranch(): boolean {
    return this.block !== this.root;
  }

  local(hints: Hints, value?: Operand, type?: Js): Local {
    const local = new Local(...[hints].flat());
    this.block.push({
      kind: "declare",
      local,
      value: value === undefined ? value : toJs(value),
      type,
    });
    return local;
  }

  /** Names `value`, unless it is a constant or a lasting name already. */
  named(hints: Hints, value: Js): Js {
    const isPlain =
      value instanceof Local
        ? !value.moves
        : value === NOTHING || value.facts.constant !== undefined;
    return isPlain ? value : this.local(hints, value);
  }

  /** Declares a variable outside the branches that are open. */
  hoisted(hints: Hints, declaration: Pick<Declare, "value" | "type" | "isDefinite">): Local {
    const local = new Local(...[hints].flat());
    this.root.push({ kind: "declare", local, ...declaration });
    return local;
  }

  /** Runs `build` with `hoisted` declaring at the present level. */
  scope(build: () => void): void {
    const outer = this.root;
    this.root = this.block;
    build();
    this.root = outer;
  }

  assign(local: Local, value: Js): void {
    this.block.push({ kind: "assign", local, value });
  }

  add(local: Local, value: Js): void {
    this.block.push({ kind: "assign", local, value, adds: true });
  }

  /** `comment` is text, which is shown in quotes. */
  do(value: Js, comment?: string): void {
    this.block.push({ kind: "do", value, comment });
  }

  /** Sets a property or an item. */
  store(target: Js, value: Operand): void {
    this.do(js`${target} = ${value}`);
  }

  return(value: Operand): void {
    this.block.push({ kind: "jump", keyword: "return", value: toJs(value) });
  }

  throw(value: Js): void {
    this.block.push({ kind: "jump", keyword: "throw", value });
  }

  /** Leaves the loop. Not for use in a `switch`. */
  break(): void {
    this.block.push({ kind: "jump", keyword: "break" });
  }

  if(value: Js, then: () => void, otherwise?: () => void): void {
    this.block.push({
      kind: "if",
      value,
      then: this.nested(then),
      otherwise: this.nested(otherwise),
    });
  }

  failIf(test: Js, fault: Js): void {
    this.if(test, () => this.throw(fault));
  }

  switch(value: Js, cases: { labels: Js[]; body: () => void }[]): void {
    const built = cases.map(({ labels, body }) => ({ labels, body: this.nested(body) }));
    this.block.push({ kind: "switch", value, cases: built });
  }

  /** Counts `index` up while `test` holds. */
  loop(index: Local, declaresIndex: boolean, test: Js | undefined, body: () => void): void {
    this.block.push({ kind: "loop", index, declaresIndex, value: test, body: this.nested(body) });
  }

  forOf(hints: Hints, list: Js, body: (item: Local) => void): void {
    const item = new Local(...[hints].flat());
    this.block.push({ kind: "forOf", item, value: list, body: this.nested(() => body(item)) });
  }

  catching(body: () => void, handle: (error: Local) => void): void {
    const error = new Local("error");
    this.block.push({
      kind: "try",
      body: this.nested(body),
      error,
      handler: this.nested(() => handle(error)),
    });
  }

  finally(body: () => void, cleanUp: () => void): void {
    this.block.push({ kind: "try", body: this.nested(body), handler: this.nested(cleanUp) });
  }

  closure(
    parameters: Local[],
    build: () => void,
    form: Pick<Closure, "returns" | "isMethod"> = {},
  ): Js {
    return new Js([
      { kind: "closure", parameters, body: this.nested(() => this.scope(build)), ...form },
    ]);
  }

  private nested(build: (() => void) | undefined): Statement[] {
    const outer = this.block;
    const inner: Statement[] = (this.block = []);
    build?.();
    this.block = outer;
    return inner;
  }
}

/** `(parameters) => result` */
export function arrow(parameters: Local[], result: Js, returns?: Js): Js {
  const body: Statement[] = [{ kind: "jump", keyword: "return", value: result }];
  return new Js([{ kind: "closure", parameters, returns, body }]);
}
