/** `name:line:column` for an index of `text`, which starts on the line `firstLine` of its file. */
export function placeIn(name: string, text: string, index: number, firstLine = 1): string {
  let [line, lineStart] = [firstLine, 0];
  for (const end of text.slice(0, index).matchAll(/\r\n?|\n/g)) {
    line++;
    lineStart = end.index + end[0].length;
  }
  return `${name}:${line}:${index - lineStart + 1}`;
}
