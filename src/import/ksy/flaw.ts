import type { Span } from "../../diagnostics/report.js";

/** Why a part of a `.ksy` cannot be translated. */
export class Flaw extends Error {
  constructor(
    message: string,
    /** Missing where the member as a whole is meant. */
    readonly span?: Span,
    readonly hint?: string,
  ) {
    super(message);
  }
}

/** The `.ksy` is wrong in itself, so this is an error even in an instance. */
export class Mistake extends Flaw {}

/** A member is needed before it can be read. It may still be translated at a later place. */
export class TooEarly extends Flaw {}

/** Only follows from an error that is reported elsewhere. */
export class Echo extends Flaw {}

/** For a look at a member in passing. Its flaw is reported when the member itself is translated. */
export function unlessFlawed<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (error) {
    if (error instanceof Flaw) return undefined;
    throw error;
  }
}
