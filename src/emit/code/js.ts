import { quote } from "../literals.js";
import type { Statement } from "./statements.js";

/** Code's own syntax, a name whose spelling is chosen last, or what is printed by the names around it. */
export type Piece = string | Local | Global | Closure | BigConstant | Shorthand;

export interface Closure {
  kind: "closure";
  parameters: Local[];
  returns?: Js;
  body: Statement[];
  /** A method's name comes before it, and it has no arrow. */
  isMethod?: boolean;
}

/** Not a literal in a module that has to compile for ES2017. */
export interface BigConstant {
  kind: "bigint";
  value: bigint;
  digits: string;
}

/** `key: value` in an object, or `key` alone if the variable comes to have that name. */
export interface Shorthand {
  kind: "shorthand";
  key: string;
  value: Local;
}

/** What can stand in code. A string becomes a literal, and an array a list with commas. */
export type Operand = Js | string | number | boolean | undefined | readonly Operand[];

/** What is known of an expression beyond its pieces. */
export interface Facts {
  constant?: number | boolean;
  /** The opposite of a test, where there is a plainer one than `!`. */
  negation?: Js;
  isCall?: boolean;
  /** A variable or a chain of its properties, which TypeScript narrows when it is tested. */
  reference?: { root: Local; path: string };
}

/** An expression or a type. One with an operator at its top has parentheses, which Prettier tidies. */
export class Js {
  constructor(
    readonly pieces: Piece[],
    readonly facts: Facts = {},
  ) {}

  /** Its value, if that is a constant number. */
  get number(): number | undefined {
    return typeof this.facts.constant === "number" ? this.facts.constant : undefined;
  }

  call(...args: Operand[]): Js {
    return js`${this}(${args})`.with({ isCall: true });
  }

  /** With type arguments. */
  of(...types: Js[]): Js {
    return js`${this}<${types}>`;
  }

  dot(name: string): Js {
    const { reference } = this.facts;
    return js`${this}.${identifier(name)}`.with({
      reference: reference && { ...reference, path: `${reference.path}.${name}` },
    });
  }

  as(type: Js): Js {
    return js`(${this} as ${type})`;
  }

  with(facts: Facts): Js {
    return new Js(this.pieces, facts);
  }
}

/** A variable or a parameter. It gets the first of its `hints` that is free. */
export class Local extends Js {
  readonly kind = "local";
  /** It stands for a field, and so has the first pick of names. */
  isField = false;
  /** It holds the position, so its value does not last. */
  moves = false;
  /** The paths from it that TypeScript may have narrowed, and that need a cast to be tested. */
  readonly narrowed = new Set<string>();
  readonly hints: string[];

  constructor(...hints: string[]) {
    super([]);
    this.hints = hints;
    this.pieces.push(this);
    this.facts.reference = { root: this, path: "" };
  }
}

/** A name outside any function: a helper, a generated function, or one of JavaScript's own. */
export class Global extends Js {
  readonly kind = "global";

  /** `canFail`: a call may throw or change the state, so it stays when its result is not needed. */
  constructor(
    readonly name: string,
    readonly space: "type" | "value" | "both",
    readonly canFail: boolean,
  ) {
    super([]);
    this.pieces.push(this);
  }
}

export function js(syntax: TemplateStringsArray, ...operands: Operand[]): Js {
  const pieces: Piece[] = [];
  for (let index = 0; index < syntax.length; index++) {
    if (syntax[index]) pieces.push(syntax[index]!);
    if (index < operands.length)
      for (const piece of toJs(operands[index]).pieces) pieces.push(piece);
  }
  return new Js(pieces);
}

export function toJs(operand: Operand): Js {
  if (operand instanceof Js) return operand;
  if (typeof operand === "object") {
    const items = operand.map(toJs).filter(({ pieces }) => pieces.length > 0);
    return joined(items, js`, `);
  }
  if (typeof operand === "string") return new Js([quote(operand)]);
  const text = Object.is(operand, -0) ? "-0" : String(operand);
  return new Js([text.startsWith("-") ? `(${text})` : text], { constant: operand });
}

export function joined(items: Js[], separator: Js): Js {
  if (items.length === 1) return items[0]!;
  const pieces: Piece[] = [];
  for (let index = 0; index < items.length; index++) {
    if (index > 0) pieces.push(...separator.pieces);
    for (const piece of items[index]!.pieces) pieces.push(piece);
  }
  return new Js(pieces);
}

/** A name from a spec, as a property or a type. */
export function identifier(name: string): Js {
  if (!/^[A-Za-z_]\w*$/.test(name)) throw new Error(`${quote(name)} is not a name`);
  return new Js([name]);
}

export function property(key: string, value: Js): Js {
  if (value instanceof Local) return new Js([{ kind: "shorthand", key, value }]);
  return js`${identifier(key)}: ${value}`;
}

export function areSame(a: Js, b: Js): boolean {
  return a.pieces.length === b.pieces.length && a.pieces.every((piece, i) => piece === b.pieces[i]);
}

export const ZERO = toJs(0);
export const NOTHING = toJs(undefined);
