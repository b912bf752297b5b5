import type { NodeOf } from "../../layout/plan.js";
import type { Js } from "../code/js.js";
import { resultOf, selectArm, unionValue } from "../common/branches.js";
import { armSite, fieldHints } from "../common/sites.js";
import type { Reader, ReadSite } from "./reader.js";

export function readMatch(
  reader: Reader,
  node: NodeOf<"match">,
  { path, name, fillsWindow }: ReadSite,
): Js {
  const { code } = reader;
  const result = resultOf(code, fieldHints(name), node.value);
  selectArm(reader, node, path, (arm) => {
    if (!node.wrapped)
      return code.assign(result, reader.read(arm.type, { path, name, fillsWindow }));
    const value = reader.trace(`=${arm.name}`, () =>
      reader.read(arm.type, { ...armSite(path, arm.name), fillsWindow }),
    );
    code.assign(result, unionValue(arm, value));
  });
  return result;
}
