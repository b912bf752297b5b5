/** The end of a command's help. */
export const examples = (...lines: string[]): string =>
  `\nExamples:\n${lines.map((line) => `  ${line}`).join("\n")}`;

/** For a flag that can be repeated. */
export const collected = (value: string, earlier: string[] = []): string[] => [...earlier, value];
