/** The limits of generated code, each of which is a flag. */
export const LIMITS = {
  maxDepth: "how deep a recursive struct may nest",
  maxItems: "the most items of one array",
  maxPointedBytes: "the most bytes to read by following offsets",
  maxDecodedBytes: "the most bytes that codecs may give",
  maxRetriedBytes: "the most bytes that `try` or --resync may read in vain",
  maxRecordBytes: "the size of the largest record of a stream",
} as const;

export type Limit = keyof typeof LIMITS;
export type LimitOptions = Partial<Record<Limit, number>>;

export const LIMIT_NAMES = Object.keys(LIMITS) as Limit[];

export function flagOf(limit: string): string {
  return `--${limit.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

export function limitOptionsOf(options: LimitOptions): LimitOptions {
  return Object.fromEntries(LIMIT_NAMES.map((limit) => [limit, options[limit]]));
}

/** A message of generated code, with the flag where it names an option. */
export function withFlags(message: string): string {
  return message.replace(
    new RegExp(`the option (${LIMIT_NAMES.join("|")})\\b`),
    (_match, limit: string) => flagOf(limit),
  );
}
