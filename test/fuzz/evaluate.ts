// What expressions mean. Every integer is a bigint.
import { insist } from "./misfit.js";

const floorDivide = (a, b) => (a - (((a % b) + b) % b)) / b;

// prettier-ignore
const OPERATIONS = {
  "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b, "/": floorDivide,
  "%": (a, b) => a - floorDivide(a, b) * b, "&": (a, b) => a & b, "|": (a, b) => a | b,
  "^": (a, b) => a ^ b, "<<": (a, b) => a << b, ">>": (a, b) => a >> b, neg: (a) => -a,
  "~": (a) => ~a, abs: (a) => (a < 0n ? -a : a), min: (a, b) => (a < b ? a : b),
  max: (a, b) => (a > b ? a : b), "==": (a, b) => a === b, "!=": (a, b) => a !== b,
  "<": (a, b) => a < b, ">=": (a, b) => a >= b, "&&": (a, b) => a && b, "||": (a, b) => a || b,
  "!": (a) => !a, "?": (condition, a, b) => (condition ? a : b),
  round: (a, b) => (a < 0n ? -((b - 2n * a) / (2n * b)) : (2n * a + b) / (2n * b)),
  floor: floorDivide, pow: (a, b) => a ** b, mix: (a, b) => (a * 31n + b) % 65536n,
  listed: (index, ...items) => items[index], numbered: (number) => (number === 5n ? 9n : number),
};

/** Where a struct's names keep those of the items before it, and an array's keep them for its items. */
export const [EARLIER, ITEMS] = [Symbol("earlier"), Symbol("items")];

/** A product of more than 53 bits is an error. */
function withinProducts(product) {
  insist(product < 2n ** 53n && product > -(2n ** 53n));
  return product;
}

const FOLDS = {
  sum: (terms) => terms.reduce(OPERATIONS["+"], 0n),
  product: (terms) => withinProducts(terms.reduce(OPERATIONS["*"], 1n)),
  min: (terms) => terms.reduce(OPERATIONS.min, terms[0] ?? 5n),
  max: (terms) => terms.reduce(OPERATIONS.max, terms[0] ?? 5n),
  first: (terms) => terms[0] ?? 5n,
  any: (terms) => terms.includes(true),
  all: (terms) => !terms.includes(false),
};

function terms({ variable, list, from, to, body, filter }, names) {
  const items = list ? names[list].map(BigInt) : [];
  if (!list)
    for (let item = evaluate(from, names); item < evaluate(to, names); item++) items.push(item);
  return items
    .map((item) => ({ __proto__: null, ...names, [variable]: item }))
    .filter((inner) => !filter || evaluate(filter, inner))
    .map((inner) => evaluate(body, inner));
}

function call({ declaration, args }, names) {
  const given = declaration.parameters.map(({ name }, index) => [
    name,
    evaluate(args[index], names),
  ]);
  return evaluate(declaration.body, Object.fromEntries(given));
}

function latest({ name, key }, names) {
  const hasIt = (item) => name in item && (!key || item[key] === names[key]);
  return names[EARLIER].findLast(hasIt)?.[name];
}

export function armOf(match, names) {
  const subject = evaluate(match.subject, names);
  const arm = match.arms.find(
    ({ ranges }) =>
      ranges.length === 0 || ranges.some(([from, to]) => subject >= from && subject <= to),
  );
  insist(arm);
  return arm;
}

export function evaluate(node, names) {
  const named = names[node.name];
  const leaves = {
    literal: () => node.value,
    ref: () => named,
    member: () => named[node.field],
    len: () => BigInt(named.length),
    is: () => named === node.item,
    "??": () => named ?? 3n,
    previous: () => names.previous?.mark ?? 9n,
    before: () => names[EARLIER].at(-1)?.[node.name] ?? 0n,
    hasBefore: () => names[EARLIER].length > 0,
    latest: () => latest(node, names) ?? 7n,
    constant: () => evaluate(node.declaration.body, {}),
    call: () => call(node, names),
    joined: () => node.parts.flatMap((part) => part.bytes ?? names[part.name]),
    index: () => BigInt(named[evaluate(node.at, names)]),
    spelled: () => evaluate(node.args[0], names) % (node.isWide ? 65536n : 256n),
    match: () => evaluate(armOf(node, names).body, names),
    loop: () => FOLDS[node.fold](terms(node, names)),
    terms: () => terms(node, names),
  };
  return (
    leaves[node.op]?.() ??
    OPERATIONS[node.op](...node.args.map((argument) => evaluate(argument, names)))
  );
}
