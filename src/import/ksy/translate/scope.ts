import { Flaw } from "../flaw.js";
import { type Attribute, conjunctsOf, type Expr, type Struct } from "../schema.js";
import type { Draft, Groundwork, Need, Traits } from "./draft.js";
import type { Helper } from "./helpers.js";
import { atom, BOOL, call, describe, infix, type Kind, type Term } from "./terms.js";

/** Recursion passes through here, so that no imports form a circle. */
export interface Door {
  term(expr: Expr, scope: Scope): Term;
  /** The value of an instance. */
  value(member: Attribute, scope: Scope): Term;
  traits(member: Attribute, scope: Scope): Traits;
  /** A member that has not been read yet, if looking ahead finds it. */
  later(member: Attribute, scope: Scope): Term | undefined;
}

/** The struct that is being written out, as far as it has come. */
export interface Body {
  /** Sees to it that `member` comes before that of `scope`. */
  require(member: Attribute, scope: Scope): void;
  /** Lines for the very start of the struct, by what they are for. */
  readonly prologue: Map<string, string>;
  /** The writer needs the size of the stream, so it is in the value. */
  keepsSize: boolean;
  /** The bytes since the struct's start, if the writer can tell. */
  readonly progress: Term | undefined;
  /** Where in a byte the next member may start. */
  readonly phases: number;
  readonly isAfterSeq: boolean;
}

/**
 * When an expression is worked out: `before` its member, in the `type` of a single field, `inside`
 * an array or a placement, `after` the field, or at a time that depends on Kaitai's caller.
 */
export type Moment = "before" | "type" | "inside" | "after" | "unknown";

/** Where an expression stands. With no body it is only looked at for its kind. */
export class Scope {
  /** Shared by all the scopes of one member. */
  readonly found = {
    mayFail: false,
    lookAheads: 0,
    lines: [] as string[],
    placedLines: [] as string[],
  };
  /** The arguments that meet needs, each with the members that it is for. */
  readonly supplies = new Map<string, Iterable<Attribute>>();
  moment: Moment = "before";
  /** The conditions that hold. */
  guards: Expr[] = [];
  /** The members that are lost if a need from here cannot be met. */
  origins: Iterable<Attribute>;
  /** This is an argument that Kaitai would work out only when it is asked for. */
  isOnBehalf = false;
  /** What `_` and `_index` stand for. */
  item?: Term;
  index?: () => Term;
  /** Set where `previous` is the item before. */
  previous?: Term;

  constructor(
    readonly draft: Draft,
    readonly door: Door,
    readonly member: Attribute,
    readonly body?: Body,
  ) {
    this.origins = [member];
  }

  get struct(): Struct {
    return this.member.owner;
  }

  get ground(): Groundwork {
    return this.draft.ground;
  }

  /** The keys of what is known to be true. */
  get known(): string[] {
    return this.guards.flatMap(conjunctsOf);
  }

  with(changes: Partial<Scope>): Scope {
    return Object.assign(Object.create(this) as Scope, changes);
  }

  assuming(condition: Expr | undefined): Scope {
    return condition ? this.with({ guards: [...this.guards, condition] }) : this;
  }

  /** A term that may be absent. */
  loose(expr: Expr): Term {
    return this.door.term(expr, this);
  }

  term(expr: Expr): Term {
    return this.present(this.loose(expr));
  }

  present(term: Term): Term {
    if (term.absence) this.found.mayFail = true;
    return { ...term, absence: undefined };
  }

  termOf(is: Kind["is"], expr: Expr): Term {
    const term = this.term(expr);
    if (term.kind.is === is) return term;
    const wanted = describe({ is } as Kind);
    throw new Flaw(`expected ${wanted}, but this is ${describe(term.kind)}`, expr.span);
  }

  /** To Kaitai a flag that is absent is false. */
  condition(expr: Expr): Term {
    const term = this.loose(expr);
    if (term.kind.is !== "bool")
      throw new Flaw(`expected true or false, but this is ${describe(term.kind)}`, expr.span);
    return term.absence === "null" ? infix(term, "??", atom("false", BOOL)) : this.present(term);
  }

  traitsOf(member: Attribute): Traits {
    return this.door.traits(member, this);
  }

  /** Notes that `term` is an error for some data. */
  risky(term: Term): Term {
    this.found.mayFail = true;
    return term;
  }

  lookAhead(code: string, kind: Kind): Term {
    this.found.lookAheads++;
    return atom(code, kind);
  }

  helper(name: Helper, args: Term[], kind: Kind): Term {
    if (this.body) this.draft.helpers.add(name);
    return call(name, args, kind);
  }

  /** The parameter that meets `need`. */
  need(need: Need): Term {
    return atom(this.body ? this.draft.need(this.struct, need, this.origins) : "", need.kind!);
  }

  /** A name that no member has. */
  spare(key: unknown, ...wishes: string[]): string {
    return this.draft.namesIn(this.struct).of(key, ...wishes);
  }

  /** A name for something that belongs to the member. */
  nameFor(purpose: string): string {
    return this.draft.nameOf(this.member) + purpose;
  }

  /** What `make` gives, for a place where the writer has to know it: by a `let` if it looks ahead. */
  steady(wish: string, make: (scope: Scope) => Term): Term {
    const before = this.found.lookAheads;
    const term = make(this);
    if (this.found.lookAheads === before) return term;
    if (this.moment === "inside") throw new Flaw("the writer cannot tell this position of an item");
    this.found.lookAheads = before;
    const name = this.spare(`${wish} ${term.code}`, wish);
    const line = `let ${name} = ${term.code}`;
    if (!this.found.lines.includes(line)) this.found.lines.push(line);
    return atom(name, term.kind);
  }
}
