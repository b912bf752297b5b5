import { int } from "./integers.js";

export const literal = (value) => ({ op: "literal", value: BigInt(value) });
export const ref = (name) => ({ op: "ref", name });
export const small = (expr, limit) => ({ op: "%", args: [expr, literal(limit)] });
export const emptyScope = () => ({ numbers: [], conditions: [], lists: [], used: new Set() });

/** A fold over a list, bytes or a range. */
export function randomLoop(maker, scope, depth, fold) {
  const { random } = maker;
  const variable = `k${++maker.names}`;
  const bytes = scope.numbers.filter(({ isBytes }) => isBytes).map(({ name }) => name);
  const lists = [...scope.lists, ...bytes];
  const list = lists.length > 0 && !random.chance(4) ? random.pick(lists) : undefined;
  const isIndexed = list && random.chance(2);
  const items = [
    ref(variable),
    ...(isIndexed ? [{ op: "index", name: list, at: ref(variable) }] : []),
  ];
  const inner = { ...scope, numbers: [...scope.numbers, ...items, ...items] };
  const bound = (limit) => small(randomExpr(maker, scope, 0), limit);
  const source = isIndexed
    ? { from: literal(0), to: { op: "len", name: list } }
    : list
      ? { list }
      : { from: random.chance(2) ? literal(0) : bound(3), to: bound(6) };
  const term = (fold === "any" || fold === "all" ? randomCondition : randomExpr)(
    maker,
    inner,
    depth - 1,
  );
  return {
    op: "loop",
    fold,
    variable,
    ...source,
    body: fold === "product" ? small(term, 5) : term,
    filter: random.chance(3) ? randomCondition(maker, inner, 0) : undefined,
  };
}

function randomCall(maker, operand, depth) {
  const { random } = maker;
  const usable = maker.functions.filter(({ parameters }) => parameters[0]?.type !== "bytes");
  let declaration = usable.length > 0 && random.chance(3) && random.pick(usable);
  if (!declaration) {
    const parameters = Array.from({ length: random.below(3) }, (_, index) => ({
      name: `a${index}`,
      bits: random.pick([8, 32, 64]),
    })).map(({ name, bits }) => ({ name, bits, type: `u${bits}` }));
    const numbers = parameters.map(({ name }) => ref(name));
    const body = randomExpr(maker, { ...emptyScope(), numbers }, depth);
    declaration = { name: `f${++maker.names}x`, parameters, body };
    maker.functions.push(declaration);
  }
  const args = declaration.parameters.map(({ bits }) => small(operand(), 2 ** bits));
  return { op: "call", declaration, args };
}

/** A `fn` of the bytes `d`, whose result fits 16 bits. */
export function randomDigest(maker) {
  const { random } = maker;
  const bytes = { ...emptyScope(), numbers: [{ op: "len", name: "d", isBytes: true }] };
  const loop = () => randomLoop(maker, bytes, 2, random.pick(["sum", "sum", "max", "first"]));
  const body = small(
    { op: random.pick(["+", "^"]), args: [loop(), loop()] },
    random.pick([255, 65536]),
  );
  const digest = { name: `f${++maker.names}x`, parameters: [{ name: "d", type: "bytes" }], body };
  maker.functions.push(digest);
  return digest;
}

function callOnBytes(maker, scope) {
  const { random } = maker;
  // A digest's own bytes go no further, so that digests do not nest without end.
  const fields = scope.numbers.filter(({ isBytes, name }) => isBytes && name !== "d");
  const parts = Array.from({ length: random.below(3) + 1 }, () =>
    random.pick([...fields, { bytes: [7, 0xff] }]),
  );
  return fields.length > 0
    ? { op: "call", declaration: randomDigest(maker), args: [{ op: "joined", parts }] }
    : literal(1);
}

/** An integer expression that is more than an operator. */
function randomFormula(maker, scope, depth) {
  const { random } = maker;
  const operand = () => randomExpr(maker, scope, depth - 1);
  const loop = () =>
    randomLoop(maker, scope, depth, random.pick(["sum", "sum", "product", "min", "max", "first"]));
  return random.pick([
    loop,
    loop,
    () => (scope.numbers.some(({ isBytes }) => isBytes) ? callOnBytes(maker, scope) : loop()),
    () => randomCall(maker, operand, depth - 1),
    () => {
      const body = random.chance(2) ? operandOfLiterals(maker) : literal(random.below(4));
      const declaration = { name: `K${++maker.names}`, body };
      maker.constants.push(declaration);
      return { op: "constant", declaration };
    },
    () => ({ op: "listed", args: [small(operand(), 3), operand(), operand(), operand()] }),
    () => ({ op: "spelled", isWide: random.chance(2), args: [small(operand(), 0xd800)] }),
    () => {
      const items = [0n, 1n, 5n].map((number) => ({ name: `v${number}`, number }));
      const declaration = { name: `E${++maker.names}`, base: int(8), open: true, items };
      maker.enums.push(declaration);
      return { op: "numbered", declaration, args: [small(operand(), 7)] };
    },
    () => ({ op: "mix", args: [small(operand(), 256), small(operand(), 65536)] }),
    () => ({
      op: "match",
      subject: small(operand(), 7),
      arms: [
        [[0, 0]],
        [
          [1, 1],
          [6, 6],
        ],
        [[2, 4]],
        [],
      ]
        .filter((ranges) => ranges.length === 0 || !random.chance(3))
        .map((ranges) => ({ ranges, body: operand() })),
    }),
    () => ({
      op: random.pick(["round", "floor"]),
      args: [
        { op: "-", args: [small(operand(), 2001), literal(1000)] },
        literal(random.pick([2, 4, 10])),
      ],
    }),
    () => ({
      op: "pow",
      isRounded: random.chance(2),
      args: [small(operand(), 11), small(operand(), 5)],
    }),
  ])();
}

function operandOfLiterals(maker) {
  const some = () => randomExpr(maker, emptyScope(), 0);
  return { op: maker.random.pick(["+", "*", "-", "|"]), args: [some(), some()] };
}

export function randomExpr(maker, scope, depth) {
  const { random } = maker;
  if (depth === 0 || random.chance(4))
    return scope.numbers.length > 0 && !random.chance(4)
      ? random.pick(scope.numbers)
      : literal(
          random.pick([
            0,
            1,
            2,
            7,
            255,
            -3,
            ...(scope.isNarrow ? [] : [2 ** 31, 2 ** 32 + 5, 2 ** 53]),
          ]),
        );
  if (!scope.isNarrow && random.chance(4)) return randomFormula(maker, scope, depth);
  const op = random.pick([
    "+",
    "-",
    "*",
    "/",
    "%",
    "&",
    "|",
    "^",
    "<<",
    ">>",
    "min",
    "max",
    "abs",
    "neg",
    "~",
    "?",
  ]);
  const operand = () => randomExpr(maker, scope, depth - 1);
  if (op === "?")
    return { op, args: [randomCondition(maker, scope, depth - 1), operand(), operand()] };
  if (op === "<<" || op === ">>")
    return { op, args: [operand(), small(operand(), random.pick([8, 40, 70]))] };
  if (op === "/" || op === "%")
    return { op, args: [operand(), { op: "|", args: [operand(), literal(1)] }] };
  return { op, args: ["abs", "neg", "~"].includes(op) ? [operand()] : [operand(), operand()] };
}

export function randomCondition(maker, scope, depth) {
  const { random } = maker;
  if (scope.conditions.length > 0 && random.chance(2)) return random.pick(scope.conditions);
  if (depth > 0 && random.chance(8))
    return randomLoop(maker, scope, depth, random.pick(["any", "all"]));
  if (depth > 0 && random.chance(3)) {
    const op = random.pick(["&&", "||", "!"]);
    return {
      op,
      args: Array.from({ length: op === "!" ? 1 : 2 }, () =>
        randomCondition(maker, scope, depth - 1),
      ),
    };
  }
  return {
    op: random.pick(["==", "==", "!=", "<", ">="]),
    args: [
      randomExpr(maker, scope, depth),
      random.chance(2) ? literal(random.below(2)) : randomExpr(maker, scope, 0),
    ],
  };
}
