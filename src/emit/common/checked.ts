import type { Struct, Value } from "../../model/model.js";
import { arrow } from "../code/body.js";
import { identifier, type Js, js, Local, ZERO } from "../code/js.js";
import { isDefined } from "../code/operators.js";
import { rt } from "../module/helpers.js";
import { type Output, parameter } from "../module/output.js";
import { enumFromName } from "./enums.js";
import { type Blame, checkedScalar, type Leniency } from "./scalars.js";
import { typeOf } from "./type-names.js";

/** An expression that checks `source`, which plain JavaScript may have got wrong, to be of this type. */
export function checkedValue(
  output: Output,
  value: Value,
  source: Js,
  blame: Blame,
  leniency: Leniency = {},
): Js {
  const [path] = blame;
  switch (value.kind) {
    case "int":
    case "float":
    case "bool":
      return checkedScalar(value, source, blame, leniency);
    case "string":
      return rt.asString.call(source, blame);
    case "bytes":
      return rt.asBytes.call(source, blame);
    case "enum":
      return enumFromName(output, value.declaration).call(source, blame);
    case "struct":
      return structChecker(output, value.declaration).call(source, path);
    case "list": {
      const [item, itemPath] = [new Local("item"), new Local("itemPath")];
      const check = arrow(
        [item, itemPath],
        checkedValue(output, value.item, item, [itemPath, ZERO]),
      );
      return rt.checkItems.call(source, path, check).as(typeOf(value));
    }
    default:
      return rt.asObject.call(source, blame).as(typeOf(value));
  }
}

/** Checks the fields that expressions use. */
function structChecker(output: Output, struct: Struct): Js {
  return output.request(struct, "check", struct.name, (code) => {
    const [input, path] = [parameter("input", js`unknown`), parameter("path", js`string`)];
    const type = identifier(struct.name);
    const object = code.local("value", rt.asObject.of(type).call(input.local, path.local, 0));
    for (const { name, value, optional } of struct.variables.filter(({ accessed }) => accessed)) {
      const source = object.dot(name);
      const check = (): void =>
        void code.local(
          name,
          checkedValue(output, value, source, [js`${path.local} + ${`.${name}`}`, ZERO]),
        );
      if (optional) code.if(isDefined(source), check);
      else check();
    }
    code.return(input.local.as(type));
    return { parameters: [input, path], returns: type };
  });
}
