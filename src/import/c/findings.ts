import type { Span } from "../../diagnostics/report.js";

export interface Finding {
  span: Span;
  message: string;
  hint?: string;
}

/** Bad C, or something that cannot be known. It is kept until a wanted struct turns out to need it. */
export class Refusal extends Error {
  constructor(readonly findings: readonly Finding[]) {
    super(findings[0]?.message);
  }
}

export function refusal(span: Span, message: string, hint?: string): Refusal {
  return new Refusal([{ span, message, hint }]);
}

/** The result of `action`, or the refusal that it throws. */
export function attempt<T>(action: () => T): T | Refusal {
  try {
    return action();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

/** A macro that a condition took as not defined. */
export interface Assumption {
  name: string;
  /** Set if that would be a guess, because a header that may define it is missing. */
  guess?: Finding;
  /** Set if it only left out something before the token that has it. */
  isBefore?: boolean;
}
