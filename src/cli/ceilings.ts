import { CommandError, Exit } from "./failure.js";

/** A size that no flag raises, as it comes from the longest string or buffer of the engine. */
export interface Ceiling {
  bytes: number;
  /** What it is the most for. */
  use: string;
  hint?: string;
}

export const TEXT: Ceiling = { bytes: 512e6, use: "fmtc reads as text" };

export const ENCODED_JSON: Ceiling = {
  bytes: TEXT.bytes,
  use: "`fmtc encode` takes",
  hint: "encode a stream's records in parts and join the results, or call the generated writer",
};

export const PAGE: Ceiling = {
  bytes: 256e6,
  use: "a page of --html holds",
  hint: "see it with --hex or as a tree, and narrow those with --path",
};

export const WHOLE_FILE: Ceiling = {
  bytes: 4294e6,
  use: "`fmtc dump` reads at once",
  hint: "a stream struct, printed as JSON Lines or CSV, has no such ceiling",
};

export const VERIFIED_FILE: Ceiling = {
  bytes: WHOLE_FILE.bytes,
  use: "`fmtc verify` reads at once",
  hint: "a stream struct has no such ceiling",
};

export function tooLarge(name: string, { bytes, use, hint }: Ceiling): CommandError {
  return new CommandError(
    `${name} is larger than ${bytes / 1e6} MB, the most that ${use}`,
    Exit.badInput,
    hint,
  );
}
