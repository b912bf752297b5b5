import type { Value } from "../model/model.js";
import { itemOf, optionsOf } from "../model/values.js";
import { chooseFrom } from "../diagnostics/suggest.js";
import { keyStep } from "../runtime/errors.js";
import { LongList, opened } from "./long-lists.js";
import { childrenOf, isList, type Limits, type Row } from "./rows.js";
import type { Trace } from "./trace.js";

export type Step = string | number;

/** A value with its type. */
export interface Typed {
  value: unknown;
  type: Value;
}

/** A request that the data cannot meet. */
export class InspectError extends Error {
  override readonly name = "InspectError";
}

/** The steps of `a.b[2]["odd key"]`, or nothing if that is not a path. */
export function parsePath(text: string): Step[] | undefined {
  const pattern = /(?:^\.?|\.)([^.[\]]+)|\[(-?\d+)\]|\[("(?:[^"\\]|\\["\\])*")\]/gy;
  const matches = [...text.matchAll(pattern)];
  if (matches.reduce((length, [match]) => length + match.length, 0) !== text.length)
    return undefined;
  return matches.map(
    ([, name, index, quoted]) =>
      name ?? (index === undefined ? quoted!.slice(1, -1).replace(/\\(.)/g, "$1") : Number(index)),
  );
}

export function pathText(steps: Step[]): string {
  return steps
    .map((step) => (typeof step === "number" ? `[${step}]` : keyStep(step)))
    .reduce((path, step) => path + (path && step[0] !== "[" ? "." : "") + step, "");
}

function missing(steps: Step[], depth: number, choices: string[] | number): InspectError {
  const hint =
    typeof choices === "number"
      ? `it has ${choices} items`
      : chooseFrom(String(steps[depth]), choices, "it has no parts");
  return new InspectError(
    `${pathText(steps.slice(0, depth)) || "the root"} has no ${pathText([steps[depth]!])}: ${hint}`,
  );
}

/** Which of several types the data chose. */
function actualType({ value, type }: Typed): Value {
  const options = optionsOf(type);
  const isListed = isList(value) || value instanceof LongList;
  return options.find((option) => (option.kind === "ragged") !== isListed) ?? options[0]!;
}

export function partOf(whole: Typed, step: Step): Typed {
  const type = actualType(whole);
  const parent = whole.value as Record<Step, unknown>;
  const value = opened(parent instanceof LongList ? parent.at(step as number) : parent[step]);
  switch (type.kind) {
    case "struct":
      return { value, type: type.declaration.variables.find(({ name }) => name === step)!.value };
    case "table":
      return { value, type: type.columns.find(({ variable }) => variable.name === step)!.value };
    case "union":
      return {
        value,
        type:
          step === "kind"
            ? { kind: "string" }
            : type.arms.find(({ name }) => name === parent.kind)!.value,
      };
    case "record":
      return { value, type: type.item };
    case "ragged":
      return { value, type: type.values };
    default:
      return { value, type: itemOf(type)! };
  }
}

export function selectValue(root: Typed, steps: Step[]): Typed {
  return steps.reduce((whole, step, depth) => {
    if (whole.type.kind === "union" && step !== "kind" && step !== "value")
      whole = partOf(whole, "value");
    const { value } = whole;
    if (value instanceof LongList) {
      const part = typeof step === "number" ? partOf(whole, step) : undefined;
      if (part?.value === undefined) throw missing(steps, depth, value.count());
      return part;
    }
    if (isList(value)) {
      if (typeof step !== "number" || step >= value.length || step < -value.length)
        throw missing(steps, depth, value.length);
      return partOf(whole, step < 0 ? value.length + step : step);
    }
    const keys = typeof value === "object" ? Object.keys(value!) : [];
    const part = keys.includes(String(step)) ? partOf(whole, String(step)) : undefined;
    if (part?.value === undefined)
      throw missing(steps, depth, part ? keys.filter((key) => key !== step) : keys);
    return part;
  }, root);
}

/** `shown` is how much of the row will be shown, for a lazy member to read. */
export function selectRow(trace: Trace, root: Row, steps: Step[], shown?: Limits): Row {
  let row = root;
  let openKinds = 0;
  for (const [depth, step] of steps.entries()) {
    // A row shows a union's content directly, so the step into it may be there or not.
    if (openKinds > 0 && step === "kind")
      return { label: "kind", value: row.kind!.split(" ").at(-openKinds) };
    if (step === "value" && openKinds-- > 0) continue;
    const index = typeof step === "number" ? step : 0;
    row =
      row.resolve?.(index < 0 ? { head: 0, tail: 1 } : { head: index + 1, tail: 0 }, true) ?? row;
    const children = childrenOf(trace, row);
    if (children.isList) {
      if (typeof step !== "number" || step >= children.count || step < -children.count)
        throw missing(steps, depth, children.count);
      row = children.at(step < 0 ? children.count + step : step);
    } else if (
      row.value instanceof Uint8Array &&
      typeof step === "number" &&
      row.value.at(step) !== undefined
    ) {
      row = { label: step, value: row.value.at(step) };
    } else {
      const named = Array.from({ length: children.count }, (_, index) => children.at(index)).filter(
        (child) => !child.unnamed,
      );
      const found = named.find((child) => child.label === String(step));
      if (!found)
        throw missing(
          steps,
          depth,
          named.map((child) => String(child.label)),
        );
      row = found;
    }
    openKinds = row.kind?.split(" ").length ?? 0;
  }
  if (shown) row = row.resolve?.(shown, true) ?? row;
  return steps.length > 0 ? { ...row, label: pathText(steps) } : row;
}
