import type { Struct, Variable } from "../../model/model.js";
import type { Body } from "../code/body.js";
import { identifier, type Js, js, property } from "../code/js.js";
import { all, isDefined, not } from "../code/operators.js";

/** With more fields than this, a second literal would be more code than it is worth. */
const MOST_REPEATED_FIELDS = 8;

/** The sets of optional fields for which a struct has a literal, as adding fields one by one is slow. */
function usualCases(variables: Variable[]): Variable[][] {
  const rest = variables.slice(variables.findIndex(({ optional }) => optional));
  const isInherited = variables.some(({ name }) => name in Object.prototype);
  if (isInherited || rest.filter(({ optional }) => !optional).length < 2) return [];
  const firstRun = rest.slice(
    0,
    rest.findIndex(({ optional }) => !optional),
  );
  return variables.length <= MOST_REPEATED_FIELDS ? [[], firstRun] : [[]];
}

/** Builds a struct's value, with its keys in order. This may return it from the function. */
export function objectOf(
  code: Body,
  { name, variables }: Struct,
  valueOf: (variable: Variable) => Js,
  isTall: boolean,
): Js {
  const literalOf = (fields: Variable[]): Js => {
    const properties = fields.map((variable) => property(variable.name, valueOf(variable)));
    return isTall ? js`{\n${properties} }` : js`{ ${properties} }`;
  };
  const firstOptional = variables.findIndex(({ optional }) => optional);
  if (firstOptional < 0) return literalOf(variables);
  const type = identifier(name);
  for (const present of usualCases(variables)) {
    const isThere = (variable: Variable): boolean =>
      !variable.optional || present.includes(variable);
    const tests = variables
      .filter(({ optional }) => optional)
      .map((variable) =>
        isThere(variable) ? isDefined(valueOf(variable)) : not(isDefined(valueOf(variable))),
      );
    code.if(all(tests), () => code.return(literalOf(variables.filter(isThere)).as(type)));
  }
  const leading = literalOf(variables.slice(0, firstOptional));
  const inherits = variables.some((variable) => variable.name in Object.prototype);
  const result = code.local("result", (inherits ? leading.as(js`unknown`) : leading).as(type));
  for (const variable of variables.slice(firstOptional)) {
    const value = valueOf(variable);
    const store = (): void => code.store(result.dot(variable.name), value);
    if (variable.optional) code.if(isDefined(value), store);
    else store();
  }
  return result;
}
