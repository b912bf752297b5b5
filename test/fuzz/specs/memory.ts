import { keyed } from "./conversions.js";
import { literal, ref, small } from "./expressions.js";
import { int } from "./integers.js";

/** The first members of a struct that asks about earlier items. Later ones see only the answers. */
export function rememberingMembers(maker, scope) {
  const { random } = maker;
  const computed = (name, expr) => {
    scope.numbers.push(ref(name));
    return { kind: random.pick(["let", "local"]), name, expr };
  };
  const before = (name) => ({ op: "before", name });
  const unit = { kind: "field", name: "unit", type: int(random.pick([8, 64])) };
  const questions = [
    () => computed("total", small({ op: "+", args: [before("total"), ref("id")] }, 1000)),
    () => computed("lastId", before("id")),
    () => computed("isLater", { op: "?", args: [{ op: "hasBefore" }, literal(1), literal(0)] }),
    () => computed("lastUnit", { op: "latest", name: "unit" }),
    () => computed("ownUnit", { op: "latest", name: "unit", key: "id" }),
    () => ({
      kind: "field",
      name: "level",
      type: keyed(maker, int(8, true), small(before("level"), 1000)),
    }),
  ];
  const sure = random.pick(questions);
  return [
    { kind: "field", name: "id", type: int(8), below: 2 },
    { kind: "field", name: "hasUnit", type: { kind: "bool", bits: 8 } },
    { kind: "if", condition: ref("hasUnit"), then: [unit], otherwise: [] },
    ...questions.filter((ask) => ask === sure || random.chance(3)).map((ask) => ask()),
  ];
}
