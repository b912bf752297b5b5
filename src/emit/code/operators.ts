import { joined, Js, js, type Operand, toJs } from "./js.js";

// prettier-ignore
const OPERATORS = new Set([
  "+", "-", "*", "/", "%", "<<", ">>", "&", "|", "^", "<", "<=", ">", ">=", "===", "!==", "&&", "||",
]);

/** `a operator b`, for an operator that a spec chose. */
export function infix(a: Operand, operator: string, b: Operand): Js {
  if (!OPERATORS.has(operator)) throw new Error(`${operator} is not an operator`);
  return js`(${a} ${new Js([operator])} ${b})`;
}

export function plus(a: Js, b: Js | number): Js {
  const { number } = toJs(b);
  if (number === undefined) return a.number === 0 ? toJs(b) : js`(${a} + ${b})`;
  if (a.number !== undefined) return toJs(a.number + number);
  return number === 0 ? a : number < 0 ? js`(${a} - ${-number})` : js`(${a} + ${b})`;
}

export function minus(a: Js, b: Js): Js {
  return b.number === undefined ? js`(${a} - ${b})` : plus(a, -b.number);
}

export function not(test: Js): Js {
  const { constant, negation } = test.facts;
  if (typeof constant === "boolean") return toJs(!constant);
  return (negation ?? js`(!${test})`).with({ negation: test });
}

export function all(tests: Js[]): Js {
  return tests.length === 1 ? tests[0]! : js`(${joined(tests, js` && `)})`;
}

export function any(tests: Js[]): Js {
  return tests.length === 1 ? tests[0]! : js`(${joined(tests, js` || `)})`;
}

export function isDefined(value: Js): Js {
  return js`(${value} !== undefined)`.with({ negation: js`(${value} === undefined)` });
}
