/** What `stage` gives, or nothing if the spec is too deep for the stack. */
export function unlessTooDeep<T>(stage: () => T): T | undefined {
  try {
    return stage();
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
