// The only ways that text from a spec reaches generated code.

export function quote(text: string): string {
  // `</` and `<!` are escaped so that the module can also stand inside an HTML script.
  const escaped = text.replace(/[^ -~]|["\\]|<(?=[/!])/g, (character) => {
    const code = character.charCodeAt(0);
    const short = { '"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t" }[character];
    return (
      short ??
      (code < 0x100
        ? `\\x${code.toString(16).padStart(2, "0")}`
        : `\\u${code.toString(16).padStart(4, "0")}`)
    );
  });
  return `"${escaped}"`;
}

export function docComment(text: string | undefined): string {
  if (!text?.trim()) return "";
  const lines = text
    .replace(/[\p{Bidi_Control}\p{Cs}\u2028\u2029]|[^\P{Cc}\n]/gu, " ")
    .replaceAll("*/", "*\\/")
    // TypeScript would obey a directive in a comment, and `@internal` strips a declaration.
    .replace(/@(?=ts-|internal)/g, "\uff20")
    .replace(/prettier-ignore/g, "prettier ignore")
    .trim()
    .split("\n")
    .map((line) => line.trimEnd());
  return lines.length === 1
    ? `/** ${lines[0]} */\n`
    : `/**\n${lines.map((line) => ` * ${line}`.trimEnd()).join("\n")}\n */\n`;
}
