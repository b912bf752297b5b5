const CLEAR_LINE = "\r\x1b[K";
const BAR_WIDTH = 20;

/** A line on the terminal that tells how far a long command has come. */
export class Progress {
  private readonly isShown: boolean;
  private isDrawn = false;
  private lastDrawn = 0;

  /** What is printed to the same terminal all the time would run into it, and shows progress itself. */
  constructor(printsAsItGoes = false) {
    this.isShown =
      process.stderr.isTTY &&
      process.env.TERM !== "dumb" &&
      !(process.stdout.isTTY && printsAsItGoes);
  }

  /** `share` is from 0 to 1, and NaN if the whole is not known. */
  update(share: number, text: string): void {
    if (!this.isShown || (this.isDrawn && Date.now() - this.lastDrawn < 100)) return;
    [this.isDrawn, this.lastDrawn] = [true, Date.now()];
    const done = Math.min(1, share);
    const bar = Number.isFinite(share)
      ? `[${"#".repeat(done * BAR_WIDTH).padEnd(BAR_WIDTH, "-")}] ${Math.floor(100 * done)}% `
      : "";
    // A line that wraps cannot be cleared.
    process.stderr.write(CLEAR_LINE + (bar + text).slice(0, (process.stderr.columns || 80) - 1));
  }

  clear(): void {
    if (this.isDrawn) process.stderr.write(CLEAR_LINE);
    this.isDrawn = false;
  }
}

export function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(1)} MB`;
}
