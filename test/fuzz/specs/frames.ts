import { literal, randomExpr, small } from "./expressions.js";
import { int } from "./integers.js";
import { randomNumber, someBytes } from "./scalars.js";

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

/** A number through a codec, in a window that it fills or that is filled up after it. */
export function codecInFixedWindow(maker, scope) {
  const number = randomNumber(maker);
  const via = randomVia(maker, scope, number);
  // These two would take the fill for a part of the number.
  const exact = { reversed: number.bits / 8, cobs: number.bits / 8 + 1 }[via.codec];
  const fill = exact ? 0 : maker.random.pick([0, 0x20]);
  return {
    kind: "window",
    inner: via,
    size: { kind: "constant", value: exact ?? number.bits / 4, fill },
  };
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
