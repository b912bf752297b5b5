/** A file's text. Vitest and the build both provide these imports. */
declare module "*?raw" {
  const text: string;
  export default text;
}
