import type { Code } from "./code.js";

/** The position in generated code: a variable, plus a constant that is added only when it must be. */
export class Cursor {
  private aheadBits = 0;

  /** `coveredBits` past the position are known to be inside the buffer. */
  constructor(
    private readonly code: Code,
    readonly name: string,
    public coveredBits = 0,
  ) {}

  position(plusBits = 0): string {
    const bytes = (this.aheadBits + plusBits) / 8;
    return bytes === 0 ? this.name : `${this.name} ${bytes < 0 ? "-" : "+"} ${Math.abs(bytes)}`;
  }

  advance(bits: number): void {
    this.aheadBits += bits;
    this.coveredBits = Math.max(0, this.coveredBits - bits);
  }

  /** Brings the variable up to the position, and gives its name. */
  settle(): string {
    if (this.aheadBits !== 0) this.code.line(`${this.name} += ${this.aheadBits / 8};`);
    this.aheadBits = 0;
    return this.name;
  }

  moveTo(position: string, coveredBits = 0): void {
    if (position !== this.name) this.code.assign(this.name, position);
    this.aheadBits = 0;
    this.coveredBits = coveredBits;
  }

  moveBy(bytes: string): void {
    if (/^\d+$/.test(bytes)) return this.advance(Number(bytes) * 8);
    this.code.line(`${this.name} += ${this.aheadBits ? `${this.aheadBits / 8} + ` : ""}${bytes};`);
    this.aheadBits = this.coveredBits = 0;
  }

  /** Gives a function for emitting each of several branches from the present position. */
  fork(): (branch: () => void) => void {
    const { aheadBits, coveredBits } = this;
    return (branch) => {
      Object.assign(this, { aheadBits, coveredBits });
      branch();
      this.settle();
      this.coveredBits = 0;
    };
  }
}
