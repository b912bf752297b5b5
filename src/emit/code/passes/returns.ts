import { blocksIn, type Statement } from "../statements.js";

/** Turns `const a = x; return a;` into `return x;`, where no annotation is lost. */
export function returnDirectly(body: Statement[]): void {
  for (const block of blocksIn(body)) {
    const [declaration, last] = [block.at(-2), block.at(-1)];
    if (last?.kind !== "jump" || declaration?.kind !== "declare") continue;
    const { local, value, type } = declaration;
    if (last.value === local && value && !type) block.splice(-2, 2, { ...last, value });
  }
}
