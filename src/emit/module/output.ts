import type { Plan } from "../../layout/plan.js";
import { capitalised } from "../../model/names.js";
import { Body } from "../code/body.js";
import { Global, type Js, Local } from "../code/js.js";
import { tidy } from "../code/passes/index.js";
import { canFail, statementsIn } from "../code/statements.js";

export interface Parameter {
  local: Local;
  type: Js;
  isOptional?: boolean;
}

export interface Signature {
  parameters: Parameter[];
  returns: Js;
  doc?: string;
  isGenerator?: boolean;
}

/** A function that is made for this spec. */
export class OwnFunction extends Global {
  signature!: Signature;

  constructor(
    name: string,
    readonly isExported: boolean,
    readonly body = new Body(),
    canFail = true,
  ) {
    super(name, "value", canFail);
  }
}

/** Fills in the body of a function, and gives its signature. */
export type Definition = (code: Body) => Signature;

export function parameter(hints: string | string[], type: Js, isOptional?: boolean): Parameter {
  return { local: new Local(...[hints].flat()), type, isOptional };
}

/** The functions of the module being generated. */
export class Output {
  readonly functions: OwnFunction[] = [];
  private readonly requested = new Map<unknown, Map<string, unknown>>();
  private readonly waiting: (() => void)[] = [];

  constructor(readonly plan: Plan) {}

  export(name: string, define: Definition): OwnFunction {
    return this.add(new OwnFunction(name, true), define);
  }

  /** The function that does `verb` for `key`. `define` is called once, later. */
  request(key: unknown, verb: string, noun: string, define: Definition): OwnFunction {
    return this.once(key, verb, () => {
      const own = new OwnFunction(verb + capitalised(noun), false);
      this.waiting.push(() => this.add(own, define));
      return own;
    });
  }

  /** What `make` gives the first time that this `variant` of `key` is asked for. */
  once<T>(key: unknown, variant: string, make: () => T): T {
    const known = this.requested.get(key) ?? new Map<string, unknown>();
    this.requested.set(key, known);
    if (!known.has(variant)) known.set(variant, make());
    return known.get(variant) as T;
  }

  /** Adds a function whose body is complete and tidy, and changes nothing. */
  finished(name: string, body: Body, signature: Signature): OwnFunction {
    const mayThrow = statementsIn(body.statements).some(
      (statement) =>
        canFail(statement.value) || (statement.kind === "jump" && statement.keyword === "throw"),
    );
    const own = Object.assign(new OwnFunction(name, false, body, mayThrow), { signature });
    this.functions.push(own);
    return own;
  }

  /** Makes every function that has been requested, and those that they request in turn. */
  flush(): void {
    for (const define of this.waiting) define();
    this.waiting.length = 0;
  }

  private add(own: OwnFunction, define: Definition): OwnFunction {
    own.signature = define(own.body);
    tidy(own.body.statements);
    this.functions.push(own);
    return own;
  }
}
