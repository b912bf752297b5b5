import type { Node, NodeOf } from "../../layout/plan.js";
import { type Js, Local, NOTHING } from "../code/js.js";
import { fromStored, type Store, toStored } from "./conversions.js";
import type { Routine } from "./routine.js";
import { checkedScalar } from "./scalars.js";
import type { Site } from "./sites.js";
import { typeOf } from "./type-names.js";

type Converted = NodeOf<"converted">;

// The runtime knows the row of a cell that fails, and adds it to the path.
const CELL: Site = { path: "", name: "cell" };

/** A function from a cell as stored to its value. */
export function readingConversion(routine: Routine, node: Converted): Js {
  const { code, cursor } = routine;
  const [start, stored] = [code.local("tableAt", cursor.position()), new Local("stored")];
  const convert = (part: Node): Js =>
    part.kind === "converted"
      ? fromStored(routine, part, convert(part.inner), CELL, start)
      : stored.as(typeOf(part.value));
  return code.closure([stored], () => code.return(convert(node)));
}

/** A function from the caller's value for a cell to what is stored, which is checked. */
export function writingConversion(routine: Routine, node: Converted): Js {
  const { code, cursor } = routine;
  const [start, given] = [code.local("tableAt", cursor.position()), new Local("given")];
  let result = NOTHING;
  const convert = (part: Node, source: Js, treatment: Parameters<Store>[1]): Js => {
    if (part.kind === "converted")
      return toStored(routine, part, source, { ...CELL, ...treatment }, start, (stored, inner) =>
        convert(part.inner, stored, inner),
      );
    return (result = code.local(
      "stored",
      checkedScalar(part.value, source, ["", start], treatment, (part as NodeOf<"float">).bits),
    ));
  };
  return code.closure([given], () => {
    convert(node, given, { wanted: false });
    code.return(result);
  });
}
