import type { Body } from "../code/body.js";
import { areSame, type Js, type Local, toJs } from "../code/js.js";
import { plus } from "../code/operators.js";

/** The position in generated code: a variable, plus a constant that is added only when it must be. */
export class Cursor {
  private aheadBits = 0;
  /** What the variable was given last, while nothing has moved it since. */
  private source: Js | undefined;

  /** `coveredBits` past the position are known to be inside the buffer. */
  constructor(
    private readonly code: Body,
    readonly variable: Local,
    public coveredBits = 0,
  ) {}

  position(plusBits = 0): Js {
    return plus(this.variable, (this.aheadBits + plusBits) / 8);
  }

  advance(bits: number): void {
    this.aheadBits += bits;
    this.source = undefined;
    this.coveredBits = Math.max(0, this.coveredBits - bits);
  }

  /** Brings the variable up to the position, and gives it. */
  settle(): Local {
    if (this.aheadBits !== 0) this.code.add(this.variable, toJs(this.aheadBits / 8));
    this.aheadBits = 0;
    return this.variable;
  }

  moveTo(position: Js, coveredBits = 0): void {
    if (position !== this.variable) this.code.assign(this.variable, position);
    this.aheadBits = 0;
    this.coveredBits = coveredBits;
    this.source = position;
  }

  /** Stores the position in `target`, unless it has just come from there. */
  storeIn(target: Js): void {
    if (!this.source || !areSame(this.source, target)) this.code.store(target, this.position());
  }

  moveBy(bytes: Js): void {
    if (bytes.number !== undefined) return this.advance(bytes.number * 8);
    this.code.add(this.variable, plus(toJs(this.aheadBits / 8), bytes));
    this.aheadBits = this.coveredBits = 0;
    this.source = undefined;
  }

  /** Brings the variable up to the position, as a loop needs at its start and its end. */
  rest(): Local {
    this.coveredBits = 0;
    this.source = undefined;
    return this.settle();
  }

  /** Gives a function for emitting each of several branches from the present position. */
  fork(): (branch: () => void) => void {
    const { aheadBits, coveredBits } = this;
    return (branch) => {
      Object.assign(this, { aheadBits, coveredBits });
      branch();
      this.rest();
    };
  }
}
