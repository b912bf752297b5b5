// Git may check text out with CRLF. That is no difference, and no reason to change a file's lines.

export function withLf(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}

export function isSameText(text: string, other: string | undefined): boolean {
  return other !== undefined && withLf(text) === withLf(other);
}

/** `text` with the line end that most lines of `model` have. */
export function withLineEndsOf(model: string | undefined, text: string): string {
  const ends: string[] = model?.match(/\r\n?|\n/g) ?? [];
  if (ends.length === 0) return text;
  const count = (end: string): number => ends.filter((each) => each === end).length;
  const [usual] = ["\n", "\r\n", "\r"].sort((a, b) => count(b) - count(a));
  return withLf(text).replaceAll("\n", usual!);
}
