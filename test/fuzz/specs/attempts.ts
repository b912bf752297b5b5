// Members that turn data down: `try` and `refuse`.
import { literal, randomExpr, ref, small } from "./expressions.js";
import { int } from "./integers.js";
import { hiddenField, randomMembers } from "./structs.js";

const refusedIf = (condition) => ({
  kind: "if",
  condition,
  then: [{ kind: "refuse" }],
  otherwise: [],
});

export function randomRefusal(maker, scope) {
  return refusedIf({ op: "==", args: [small(randomExpr(maker, scope, 1), 11), literal(7)] });
}

/** A block's first byte is its number. It turns down the others at once, or after all its members. */
export function randomTry(maker, scope, rules) {
  const { random } = maker;
  const count = random.pick([2, 2, 3]);
  const blocks = Array.from({ length: count }, (_, index) => {
    const { numbers, conditions, lists } = scope;
    const inner = {
      ...scope,
      numbers: [...numbers],
      conditions: [...conditions],
      lists: [...lists],
    };
    const mark = hiddenField(maker, scope, int(8), { sampled: BigInt(index) });
    const members = randomMembers(maker, inner, rules, random.below(3));
    const test = (op) => ({ op, args: [ref(mark.name), literal(index)] });
    if (index === count - 1) return [mark, ...members];
    return random.chance(3)
      ? [{ ...mark, where: test("==") }, ...members]
      : [mark, ...members, refusedIf(test("!="))];
  });
  return { kind: "try", blocks };
}
