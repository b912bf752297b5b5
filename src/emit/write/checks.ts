import { type Doubts, doubtsOf, isAlwaysInDoubt, readBackFor } from "../../layout/doubts.js";
import { type Endings, endingsOf } from "../../layout/endings.js";
import type { StructPlan } from "../../layout/plan.js";
import type { Output } from "../module/output.js";

/** What the writing functions of a module, which its entries share, do for reading back. */
interface Checks extends Doubts, Pick<Endings, "lastStructs"> {
  readsBack: boolean;
}

export function checksOf(output: Output): Checks {
  const { entries, tracksOpen } = output.plan;
  return output.once(checksOf, "", () => {
    const checked = entries.filter((entry) => readBackFor(entry, tracksOpen) !== "none");
    // The others read back whatever their members note.
    const choosy = checked.filter((entry) => !isAlwaysInDoubt(entry, tracksOpen));
    const doubts = choosy.map((entry) => doubtsOf(entry, tracksOpen));
    return {
      readsBack: checked.length > 0,
      open: new Set(doubts.flatMap(({ open }) => [...open])),
      tested: new Set(doubts.flatMap(({ tested }) => [...tested])),
      lastStructs: endingsOf(choosy).lastStructs,
    };
  });
}

/** Whether the function that writes `plan` is told if its window ends with it. */
export function takesIsLast(output: Output, { steps }: StructPlan): boolean {
  return steps.some((step) => checksOf(output).tested.has(step));
}
