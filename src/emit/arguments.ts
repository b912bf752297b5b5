import type { Struct, Value } from "../model/model.js";
import { enumFromName } from "./enums.js";
import type { Output } from "./output.js";
import { typeOf } from "./type-names.js";
import { checkedScalar } from "./write/scalars.js";

/** An expression that checks a root's parameter, which plain JavaScript may have got wrong. */
export function checkedArgument(
  output: Output,
  value: Value,
  source: string,
  path: string,
): string {
  const blame = `${path}, 0`;
  switch (value.kind) {
    case "int":
    case "float":
    case "bool":
      return checkedScalar(value, source, blame);
    case "string":
      return `asString(${source}, ${blame})`;
    case "bytes":
      return `asBytes(${source}, ${blame})`;
    case "enum":
      return `${enumFromName(output, value.declaration)}(${source}, ${blame})`;
    case "struct":
      return `${structChecker(output, value.declaration)}(${source}, ${path})`;
    case "list":
      return `checkItems(${source}, ${path}, (item, itemPath) => ${checkedArgument(output, value.item, "item", "itemPath")}) as ${typeOf(value)}`;
    default:
      return `asObject(${source}, ${blame}) as ${typeOf(value)}`;
  }
}

/** Checks the fields that expressions use. */
function structChecker(output: Output, struct: Struct): string {
  return output.request(struct, "check", struct.name, (name) => {
    const code = output.newCode();
    code.declare("value", `asObject<${struct.name}>(input, path, 0)`);
    for (const variable of struct.variables.filter(({ accessed }) => accessed)) {
      const source = `value.${variable.name}`;
      const check = `void (${checkedArgument(output, variable.value, source, `path + ".${variable.name}"`)});`;
      code.line(variable.optional ? `if (isPresent(${source})) ${check}` : check);
    }
    code.line(`return input as ${struct.name};`);
    output.add(
      name,
      {
        parameters: [
          { name: "input", type: "unknown" },
          { name: "path", type: "string" },
        ],
        returns: struct.name,
      },
      code,
    );
  });
}
