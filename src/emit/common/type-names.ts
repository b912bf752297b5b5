import type { Value, Variable } from "../../model/model.js";
import { isNumeric, itemOf } from "../../model/values.js";
import { areSame, identifier, joined, type Js, js, property } from "../code/js.js";
import { rt } from "../module/helpers.js";

export function union(types: Js[]): Js {
  const distinct = types.filter(
    (type, index) => types.findIndex((other) => areSame(type, other)) === index,
  );
  return joined(distinct, js` | `);
}

function unionOfArms({ arms }: Value & { kind: "union" }, typeFor: (value: Value) => Js): Js {
  return joined(
    arms.map(
      ({ name, value }) =>
        js`{ kind: ${name}; ${value.kind === "nothing" ? js`value?` : js`value`}: ${typeFor(value)} }`,
    ),
    js` | `,
  );
}

/** The TypeScript type of what is read. */
export function typeOf(value: Value): Js {
  if (value.alias) return identifier(value.alias.name);
  switch (value.kind) {
    case "int":
    case "float":
      return value.holder === "mixed" ? js`number | bigint` : identifier(value.holder);
    case "bool":
      return js`boolean`;
    case "string":
      return js`string`;
    case "bytes":
      return js`Uint8Array`;
    case "enum":
    case "struct":
      return identifier(value.declaration.name);
    case "list":
      if (value.container === "ArrayLike") return js`ArrayLike<${typeOf(value.item)}>`;
      return value.container === "Array" ? arrayTypeOf(value.item) : identifier(value.container);
    case "ragged":
      return rt.ListColumn.of(typeOf(value.values));
    case "record":
      return js`{ [name: string]: ${typeOf(value.item)} }`;
    case "table":
      return js`{ ${value.columns.map((column) => (column.presence ? js`${identifier(column.variable.name)}?: ${typeOf(column.value)}` : property(column.variable.name, typeOf(column.value))))} }`;
    case "union":
      return unionOfArms(value, typeOf);
    case "either":
      return union(value.options.map(typeOf));
    case "nothing":
      return js`undefined`;
    case "invalid":
      return js`never`;
  }
}

export function arrayTypeOf(item: Value): Js {
  return js`(${typeOf(item)})[]`;
}

/** The type without the name that an alias gives it. */
export function plainTypeOf(value: Value): Js {
  return typeOf({ ...value, alias: undefined });
}

/** The TypeScript type that the writer takes. `isOptional` tells which fields it can do without. */
export function inputTypeOf(value: Value, isOptional: (variable: Variable) => boolean): Js {
  const input = (inner: Value): Js => inputTypeOf(inner, isOptional);
  if (value.alias) return identifier(`${value.alias.name}Input`);
  switch (value.kind) {
    case "bytes":
      return js`Uint8Array | readonly number[]`;
    case "struct":
      return identifier(`${value.declaration.name}Input`);
    case "list":
      return isNumeric(value.item)
        ? js`ArrayLike<${typeOf(value.item)}>`
        : js`readonly (${input(value.item)})[]`;
    case "ragged": {
      const list = js`ArrayLike<${typeOf(itemOf(value.values)!)}>`;
      return js`{ offsets: ArrayLike<number>; values: ${list} } | readonly ${list}[]`;
    }
    case "record":
      return js`{ readonly [name: string]: ${input(value.item)} }`;
    case "table": {
      const columns = value.columns.map(({ variable, value: column, presence }) =>
        presence || isOptional(variable)
          ? js`${identifier(variable.name)}?: ${input(column)} | undefined`
          : property(variable.name, input(column)),
      );
      return js`{ ${columns} }`;
    }
    case "union":
      return unionOfArms(value, input);
    case "either":
      return union(value.options.map(input));
    default:
      return typeOf(value);
  }
}
