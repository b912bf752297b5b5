import { type Doubt, doubtsOf, isAlwaysInDoubt, readBackFor } from "../../layout/doubts.js";
import type { Output } from "../module/output.js";

/** What the writing functions of a module, which its entries share, do for reading back. */
interface Checks {
  readsBack: boolean;
  /** Those of the entries that read back only when they come across one. */
  doubts: Set<Doubt>;
}

export function checksOf(output: Output): Checks {
  const { entries, tracksOpen } = output.plan;
  return output.once(checksOf, "", () => {
    const checked = entries.filter((entry) => readBackFor(entry, tracksOpen) !== "none");
    const doubts = checked
      .filter((entry) => !isAlwaysInDoubt(entry, tracksOpen))
      .flatMap((entry) => [...doubtsOf(entry, tracksOpen)]);
    return { readsBack: checked.length > 0, doubts: new Set(doubts) };
  });
}
