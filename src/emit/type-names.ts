import type { Value, Variable } from "../model/model.js";
import { isNumeric, itemOf } from "../model/values.js";

function union(types: string[]): string {
  return [...new Set(types)].join(" | ");
}

/** The TypeScript type of what is read. */
export function typeOf(value: Value): string {
  if (value.alias) return value.alias.name;
  switch (value.kind) {
    case "int":
    case "float":
      return value.holder === "mixed" ? "number | bigint" : value.holder;
    case "bool":
      return "boolean";
    case "string":
      return "string";
    case "bytes":
      return "Uint8Array";
    case "enum":
    case "struct":
      return value.declaration.name;
    case "list":
      if (value.container === "ArrayLike") return `ArrayLike<${typeOf(value.item)}>`;
      return value.container === "Array" ? `(${typeOf(value.item)})[]` : value.container;
    case "ragged":
      return `ListColumn<${typeOf(value.values)}>`;
    case "record":
      return `{ [name: string]: ${typeOf(value.item)} }`;
    case "table":
      return `{ ${value.columns.map((column) => `${column.variable.name}: ${typeOf(column.value)}`).join("; ")} }`;
    case "union":
      return union(value.arms.map((arm) => `{ kind: "${arm.name}"; value: ${typeOf(arm.value)} }`));
    case "either":
      return union(value.options.map(typeOf));
    case "invalid":
      return "never";
  }
}

/** The TypeScript type that the writer takes. `isOptional` tells which fields it can do without. */
export function inputTypeOf(value: Value, isOptional: (variable: Variable) => boolean): string {
  const input = (inner: Value): string => inputTypeOf(inner, isOptional);
  if (value.alias) return `${value.alias.name}Input`;
  switch (value.kind) {
    case "bytes":
      return "Uint8Array | readonly number[]";
    case "struct":
      return `${value.declaration.name}Input`;
    case "list":
      return isNumeric(value.item)
        ? `ArrayLike<${typeOf(value.item)}>`
        : `readonly (${input(value.item)})[]`;
    case "ragged": {
      const list = `ArrayLike<${typeOf(itemOf(value.values)!)}>`;
      return `{ offsets: ArrayLike<number>; values: ${list} } | readonly ${list}[]`;
    }
    case "record":
      return `{ readonly [name: string]: ${input(value.item)} }`;
    case "table":
      return `{ ${value.columns.map(({ variable, value: column }) => (isOptional(variable) ? `${variable.name}?: ${input(column)} | undefined` : `${variable.name}: ${input(column)}`)).join("; ")} }`;
    case "union":
      return union(value.arms.map((arm) => `{ kind: "${arm.name}"; value: ${input(arm.value)} }`));
    case "either":
      return union(value.options.map(input));
    default:
      return typeOf(value);
  }
}
