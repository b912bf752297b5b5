import { blocksOf } from "../model/walk.js";
import { isTopFirst, knownPhase, type Node, type RunPart, type Step } from "./plan.js";

const MOST_NESTED_PARTS = 32;

/** The prefix that a member of variable size starts with, which can join the run before it. */
function leadingBits(step: Step): number {
  const { type } = step.kind === "field" ? step : { type: undefined };
  const frame =
    step.kind === "group" ? step.frame : type?.kind === "framed" ? type.frame : undefined;
  const length = frame
    ? frame.kind === "window"
      ? frame.size
      : undefined
    : type && "length" in type
      ? type.length
      : undefined;
  return length?.kind === "prefix" ? (length.type.fixedBits ?? 0) : 0;
}

/** The fields in a run, by which an error finds the first that does not fit. */
function partsOfRun(steps: Step[]): RunPart[] {
  return steps.flatMap((step): RunPart[] => {
    const bits = step.fixedBits ?? leadingBits(step);
    if (bits === 0) return [];
    if (step.kind !== "field") return [["", bits]];
    const { name } = step.variable;
    const inner =
      step.fixedBits !== undefined && step.type.kind === "struct"
        ? step.type.target.steps[0]?.run?.parts
        : undefined;
    if (!inner || inner.length > MOST_NESTED_PARTS || inner.some(([path]) => path.length > 200))
      return [[name, bits]];
    return inner.map(([path, size]) => [path ? `${name}.${path}` : name, size]);
  });
}

/** Groups the members of fixed size into runs, and neighbouring bit fields into words. */
export function markRuns(steps: Step[]): void {
  let run: Step[] = [];
  const close = (): void => {
    const parts = partsOfRun(run);
    if (parts.length > 0)
      run[0]!.run = { bits: parts.reduce((total, [, bits]) => total + bits, 0), parts };
    run = [];
  };
  for (const step of steps) {
    blocksOf(step).forEach(markRuns);
    run.push(step);
    if (step.fixedBits === undefined) close();
  }
  close();
  markWords(steps);
}

function isPlainBits(node: Node): boolean {
  if (node.kind === "converted") return isPlainBits(node.inner);
  if (node.kind === "enum") return node.base !== undefined && isPlainBits(node.base);
  return (
    !node.context.text &&
    (node.kind === "bool" || (node.kind === "int" && !node.order && !node.isMovable))
  );
}

function markWords(steps: Step[]): void {
  for (let first = 0; first < steps.length; first++) {
    if (knownPhase(steps[first]!.phases) !== 0) continue;
    const topFirst = isTopFirst(steps[first]!.context);
    const fields: Step[] = [];
    let bits = 0;
    do {
      const step = steps[first + fields.length];
      if (
        step?.kind !== "field" ||
        !isPlainBits(step.type) ||
        step.fixedBits === undefined ||
        isTopFirst(step.type.context) !== topFirst
      )
        break;
      fields.push(step);
      bits += step.fixedBits;
    } while (bits % 8 !== 0);
    if (fields.length < 2 || bits % 8 !== 0 || bits > 32 || typeof topFirst !== "boolean") continue;
    let before = 0;
    for (const field of fields) {
      const shift = topFirst ? bits - before - field.fixedBits! : before;
      field.word = { bits, shift, first: before === 0, last: field === fields.at(-1) };
      before += field.fixedBits!;
    }
  }
}

/** For a writer: each four bytes in a row as one word, since one store is quicker than four. */
export function quadsIn(steps: Step[]): Map<Step, NonNullable<Step["word"]>> {
  const words = new Map<Step, NonNullable<Step["word"]>>();
  const isByte = (step: Step): boolean =>
    step.kind === "field" &&
    step.type.kind === "int" &&
    isPlainBits(step.type) &&
    step.fixedBits === 8 &&
    step.phases === 1 &&
    step.timing === "now" &&
    step.source.kind === "input" &&
    step.variable.origin === "member" &&
    step.thenFill.length === 0 &&
    !step.where &&
    !step.default &&
    typeof isTopFirst(step.context) === "boolean";
  for (let first = 0; first + 4 <= steps.length; first++) {
    const quad = steps.slice(first, first + 4);
    if (!quad.every(isByte) || words.has(quad[0]!)) continue;
    for (const [index, step] of quad.entries()) {
      const shift = 8 * (isTopFirst(quad[3]!.context) ? 3 - index : index);
      words.set(step, { bits: 32, shift, first: index === 0, last: index === 3 });
    }
  }
  return words;
}
