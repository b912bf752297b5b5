import { literal, randomExpr, small } from "./expressions.js";
import { int } from "./integers.js";
import { someBytes } from "./scalars.js";

const FRAME_ENDS = { slip: [0xc0], hdlc: [0x7e], cobs: [0] };

/** `inner`, through a codec that takes any bytes. */
export function randomVia(maker, scope, inner) {
  const { random } = maker;
  const codec = random.pick(["reversed", "shifted", "xor", "xor", ...Object.keys(FRAME_ENDS)]);
  if (codec !== "xor" && codec !== "shifted") return { kind: "via", inner, codec };
  const key =
    codec === "xor" && random.chance(2)
      ? { op: "bytes", bytes: someBytes(maker) }
      : small(randomExpr(maker, scope, 1), 256);
  return { kind: "via", inner, codec, args: [key] };
}

export function randomTrimmed(maker) {
  const { random } = maker;
  const count = random.below(3) + 1;
  const inner = { kind: "array", item: int(16), length: { kind: "count", expr: literal(count) } };
  const args = [count * 2, ...(random.chance(2) ? [1] : [])].map(literal);
  return { kind: "via", inner, codec: "trim", args };
}

/** `inner`, in a window that ends at a terminator. */
export function randomFrame(maker, inner) {
  const codec = maker.random.pick([undefined, ...Object.keys(FRAME_ENDS)]);
  return {
    kind: "window",
    inner: codec ? { kind: "via", inner, codec } : inner,
    size: { kind: "term", bytes: FRAME_ENDS[codec] ?? maker.random.pick([[0xc0], [0x0d, 0x0a]]) },
  };
}
