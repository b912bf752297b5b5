import { type StepOf, Trait } from "../../layout/plan.js";
import { traitsOf } from "../../layout/traverse.js";
import { variablesIn } from "../../model/walk.js";
import { js, NOTHING } from "../code/js.js";
import { rt } from "../module/helpers.js";
import type { Reader } from "./reader.js";

/** `try { … } else { … }`. `first` and `second` emit the blocks. */
export function readTry(
  reader: Reader,
  step: StepOf<"if">,
  first: () => void,
  second: () => void,
): void {
  const { code, cursor, state } = reader;
  cursor.settle();
  const covered = cursor.coveredBits;
  const mark = code.local("attempt", rt.beginTry.call(state, cursor.position()));
  // Following offsets has a limit of its own.
  const end = traitsOf(step.then) & Trait.places ? mark.dot("at") : reader.end;
  const tell = (marker: string): void => {
    if (reader.traced) code.do(js`${reader.tracer}?.open`.call(marker, 0));
  };
  tell("?try");
  code.catching(
    () => {
      first();
      cursor.rest();
      tell("?fits");
    },
    (error) => {
      cursor.moveTo(rt.retry.call(state, error, mark, end), covered);
      tell("?fails");
      for (const variable of variablesIn(step.then))
        if (variable.optional) code.assign(reader.reserveVariable(variable), NOTHING);
      second();
      cursor.rest();
    },
  );
}
