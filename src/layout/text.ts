import type { Node, Step } from "./plan.js";

function isWordByte(byte: number): boolean {
  return /\w/.test(String.fromCharCode(byte));
}

/** A number, enum or word: something that runs into whatever follows it without a blank. */
function endsInToken(node: Node): boolean {
  if (node.kind === "array" || node.kind === "for") return endsInToken(node.item);
  if (node.kind === "converted") return endsInToken(node.inner);
  if (node.kind === "match") return node.arms.every((arm) => endsInToken(arm.type));
  const isToken =
    ["int", "float", "varint", "synchsafe", "bool", "enum"].includes(node.kind) ||
    (node.kind === "token" && node.form === "word");
  return node.context.text && isToken;
}

function isRaw(node: Node): boolean {
  if (node.kind === "array" || node.kind === "for") return isRaw(node.item);
  if (node.kind === "framed" || node.kind === "converted") return isRaw(node.inner);
  return (
    node.kind === "bytes" || node.kind === "string" || node.kind === "via" || !node.context.text
  );
}

/** Puts one blank between a token and raw bytes, and drops a `newline` that `line` already takes. */
export function spaceTokens(steps: Step[]): Step[] {
  const spaced: Step[] = [];
  let before: Step | undefined;
  for (const step of steps) {
    const afterLine =
      before?.kind === "field" && before.type.kind === "token" && before.type.form === "line";
    const afterToken =
      before?.kind === "field"
        ? endsInToken(before.type)
        : before?.kind === "constant" && before.context.text && isWordByte(before.bytes.at(-1)!);
    if (afterToken && step.kind === "field" && isRaw(step.type)) {
      const { context, span } = step;
      spaced.push({
        kind: "spacing",
        form: "blank",
        context,
        span: { ...span },
        phases: 0,
        endPhases: 0,
        minBits: 0,
        traits: 0,
        timing: "now",
        thenCheck: [],
        thenFill: [],
        guarded: {},
      });
    }
    if (!(afterLine && step.kind === "spacing" && step.form === "newline")) spaced.push(step);
    if (step.kind !== "let" && step.kind !== "setting") before = step;
  }
  return spaced;
}
