// Members that look at the bytes ahead, so that a small edit makes a reader decide otherwise.
import { int } from "./integers.js";
import { freshName, hiddenField } from "./structs.js";

export function randomLookAhead(maker, scope, rules) {
  const { random } = maker;
  const byte = (sampled) => hiddenField(maker, scope, int(8), { sampled });
  if (rules.places && random.chance(2))
    // With nothing `ahead`, it is `remaining`.
    return {
      kind: "peek",
      name: freshName(maker, scope),
      ahead: random.pick([0, 1, 2, undefined]),
    };
  const otherwise = random.chance(2) ? [byte(0n)] : [];
  return [{ kind: "ifNext", byte: 1, then: [byte(1n)], otherwise }, byte(random.pick([0n, 2n]))];
}
