export const literal = (value) => ({ op: "literal", value: BigInt(value) });
export const ref = (name) => ({ op: "ref", name });
export const small = (expr, limit) => ({ op: "%", args: [expr, literal(limit)] });

export function randomExpr(maker, scope, depth) {
  const { random } = maker;
  if (depth === 0 || random.chance(4))
    return scope.numbers.length > 0 && !random.chance(4)
      ? random.pick(scope.numbers)
      : literal(random.pick([0, 1, 2, 7, 255, -3, 2 ** 31, 2 ** 32 + 5, 2 ** 53]));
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
