export const Exit = { done: 0, badInput: 1, badUsage: 2 } as const;

/** Ends a command with a message, and no stack trace. An empty message has been printed already. */
export class CommandError extends Error {
  override readonly name = "CommandError";

  constructor(
    message: string,
    readonly exitCode: number = Exit.badInput,
    readonly hint?: string,
  ) {
    super(message);
  }
}

export function usageError(message: string, hint?: string): CommandError {
  return new CommandError(message, Exit.badUsage, hint);
}

/** Runs a call to the system, whose failure is then told as one of the file `path`. */
export async function naming<T>(path: string, call: () => T): Promise<Awaited<T>> {
  try {
    return await call();
  } catch (error) {
    throw Object.assign(error as Error, { path });
  }
}
