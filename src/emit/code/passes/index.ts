import type { Statement } from "../statements.js";
import { markConstants } from "./constants.js";
import { dropCopies } from "./copies.js";
import { dropDeadNames } from "./dead-names.js";
import { dropDeadStores } from "./dead-stores.js";
import { dropEmptyBranches } from "./empty-branches.js";
import { joinFirstAssignments } from "./first-assignments.js";
import { returnDirectly } from "./returns.js";
import { joinSharedSteps } from "./shared-steps.js";
import { dropUnreachable } from "./unreachable.js";

/** Makes of what the emitters declared a body that a person could have written. */
export function tidy(body: Statement[]): void {
  dropUnreachable(body);
  joinSharedSteps(body);
  // A branch that goes may have held the last use of a name.
  do {
    dropDeadNames(body);
    dropDeadStores(body);
    dropDeadNames(body);
  } while (dropEmptyBranches(body));
  joinFirstAssignments(body);
  dropCopies(body);
  returnDirectly(body);
  markConstants(body);
}
