import { randomDigest, randomExpr, small } from "./expressions.js";
import { int } from "./integers.js";
import { someBytes } from "./scalars.js";

const BUILT_IN = ["crc32", "adler32", "sum", "xor", "crc16", "crc64"];
const STANDARD = ["fletcher8", "fletcher16", "internet"];

/** How a checksum is worked out: an algorithm, and the parts that are joined for it. */
export function randomChecksum(maker, scope) {
  const { random } = maker;
  const algorithm = random.pick([...BUILT_IN, ...STANDARD, "weigh", "own", "own"]);
  if (STANDARD.includes(algorithm)) maker.standard.add(algorithm);
  const part = () =>
    random.pick([
      () => ({}),
      () => ({ bytes: someBytes(maker) }),
      () => {
        const type = int(random.pick([16, 24, 64]), false, random.pick(["le", "be"]));
        return { type, expr: small(randomExpr(maker, scope, 1), 2 ** type.bits) };
      },
    ])();
  const some = () => (random.chance(3) ? [part()] : []);
  const parts = [...some(), {}, ...some()];
  if (algorithm !== "own") return { algorithm, parts };
  const formula = randomDigest(maker);
  return { algorithm: formula.name, parts, formula };
}
