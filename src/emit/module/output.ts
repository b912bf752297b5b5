import type { Plan } from "../../layout/plan.js";
import { capitalised } from "../../model/names.js";
import { Body } from "../code/body.js";
import { Global, type Js, Local } from "../code/js.js";
import { tidy } from "../code/passes/index.js";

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
  readonly body = new Body();

  constructor(
    name: string,
    readonly isExported: boolean,
  ) {
    super(name, "value", true);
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
  private readonly requested = new Map<unknown, Map<string, OwnFunction>>();
  private readonly waiting: (() => void)[] = [];

  constructor(readonly plan: Plan) {}

  export(name: string, define: Definition): OwnFunction {
    return this.add(new OwnFunction(name, true), define);
  }

  /** The function that does `verb` for `key`. `define` is called once, later. */
  request(key: unknown, verb: string, noun: string, define: Definition): OwnFunction {
    const known = this.requested.get(key) ?? new Map<string, OwnFunction>();
    this.requested.set(key, known);
    if (!known.has(verb)) {
      const own = new OwnFunction(verb + capitalised(noun), false);
      known.set(verb, own);
      this.waiting.push(() => this.add(own, define));
    }
    return known.get(verb)!;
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
