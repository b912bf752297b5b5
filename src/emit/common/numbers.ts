import { knownPhase, type NodeOf } from "../../layout/plan.js";
import { numberLiteral } from "../code/constants.js";
import { joined, type Js, js, toJs } from "../code/js.js";
import { all, not } from "../code/operators.js";
import { BIG_INT } from "../code/platform.js";
import { rt } from "../module/helpers.js";
import type { Routine } from "./routine.js";
import { inHolder } from "./scalars.js";

/** Something stored as a fixed number of bits. */
export type Binary = NodeOf<"int" | "float" | "bool">;

const isSigned = (node: Binary): boolean => node.kind === "int" && node.signed;
const littleArgument = (little: Js): Js[] => (little.facts.constant === false ? [] : [little]);
const mask = (bits: number): Js => numberLiteral((1n << BigInt(bits)) - 1n);
const littleOf = (routine: Routine, node: Binary): Js =>
  routine.isLittle(node.context, node.kind === "bool" ? undefined : node.order);

/** The `DataView` accessor for a whole number, such as `Uint16`, if there is one. */
function accessorOf(node: Binary): string | undefined {
  if (node.kind === "float") return node.bits === 16 ? undefined : `Float${node.bits}`;
  if (![8, 16, 32, 64].includes(node.bits)) return undefined;
  return `${node.bits === 64 ? "Big" : ""}${isSigned(node) ? "Int" : "Uint"}${node.bits}`;
}

/** Loads 1 to 4 bytes, `plusBits` from the position. With 4 the result may be negative. */
export function loadWord(routine: Routine, size: number, little: Js, plusBits = 0): Js {
  const { cursor, view, bytes } = routine;
  const known = little.facts.constant;
  if (view && size !== 3)
    return view
      .dot(`get${size === 4 ? "Int" : "Uint"}${size * 8}`)
      .call(cursor.position(plusBits), size > 1 ? littleArgument(little) : []);
  if (size > 1 && known === undefined)
    return js`(${little} ? ${loadWord(routine, size, toJs(true), plusBits)} : ${loadWord(routine, size, toJs(false), plusBits)})`;
  const parts = Array.from({ length: size }, (_, index) => {
    const byte = js`${bytes}[${cursor.position(plusBits + index * 8)}]!`;
    const shift = 8 * (known ? index : size - 1 - index);
    return shift ? js`(${byte} << ${shift})` : byte;
  });
  return js`(${joined(parts, js` | `)})`;
}

export function storeWord(
  routine: Routine,
  size: number,
  little: Js,
  value: Js,
  plusBits = 0,
): void {
  const { cursor, view, bytes, code } = routine;
  const at = cursor.position(plusBits);
  const known = little.facts.constant;
  if (size === 1) return code.store(js`${bytes}[${at}]`, value);
  if (view && size !== 3)
    return code.do(view.dot(`setUint${size * 8}`).call(at, value, littleArgument(little)));
  if (known === undefined) return code.do(rt.putBits.call(bytes, at, size * 8, not(little), value));
  const word = code.named("word", value);
  for (let index = 0; index < size; index++) {
    const shift = 8 * (known ? index : size - 1 - index);
    code.store(
      js`${bytes}[${cursor.position(plusBits + index * 8)}]`,
      shift ? js`${word} >> ${shift}` : word,
    );
  }
}

/** Takes `node`'s bits out of a word of `wordBits`. */
export function extractBits(node: Binary, word: Js, wordBits: number, shift: number): Js {
  const { bits } = node;
  if (isSigned(node))
    return bits === 32
      ? word
      : js`(${bits + shift === 32 ? word : js`(${word} << ${32 - bits - shift})`} >> ${32 - bits})`;
  if (bits + shift === wordBits)
    return shift > 0 || bits === 32 ? js`(${word} >>> ${shift})` : word;
  if (node.kind === "bool")
    return js`(${word} & ${numberLiteral(((1n << BigInt(bits)) - 1n) << BigInt(shift), true)})`;
  return js`(${shift > 0 ? js`(${word} >> ${shift})` : word} & ${mask(bits)})`;
}

export function positionBits(node: Binary, value: Js, shift: number): Js {
  const bits = isSigned(node) ? js`(${value} & ${mask(node.bits)})` : value;
  return shift > 0 ? js`(${bits} << ${shift})` : bits;
}

/**
 * When whole bytes in a run of bits have to be turned round: only if a suffix asks for the other
 * order, or if they turn out to stand on a byte, where the byte order rules.
 */
function swapCondition(routine: Routine, node: Binary): Js | undefined {
  const hasSuffix = node.kind !== "bool" && node.order !== undefined;
  if (
    node.bits % 8 !== 0 ||
    node.bits === 8 ||
    (!hasSuffix && (!node.context.bitorder || !(node.phases & 1)))
  )
    return undefined;
  const [little, topFirst] = [littleOf(routine, node), routine.isTopFirst(node.context)];
  const [known, other] =
    little.facts.constant === undefined ? [topFirst, little] : [little, topFirst];
  const differ = known.facts.constant ? other : not(other);
  if (differ.facts.constant === false) return undefined;
  if (hasSuffix) return differ;
  const isOnByte = js`${routine.cursor.position()} % 1 === 0`;
  return differ.facts.constant ? isOnByte : all([differ, isOnByte]);
}

/** The number at the position, for which there is room. A `bool` gives its stored number. */
export function loadNumber(routine: Routine, node: Binary): Js {
  const { bits } = node;
  const { view, bytes } = routine;
  const at = routine.cursor.position();
  const phase = knownPhase(node.phases);
  const isAligned = phase === 0 && bits % 8 === 0;
  const [little, accessor] = [littleOf(routine, node), accessorOf(node)];
  if (isAligned) {
    if (accessor && view)
      return view.dot(`get${accessor}`).call(at, bits > 8 ? littleArgument(little) : []);
    if (accessor && (node.kind === "float" || bits === 64))
      return rt.inScratch
        .call(bytes, at, bits / 8)
        .dot(`get${accessor}`)
        .call(0, littleArgument(little));
    if (node.kind === "float") return rt.halfToNumber.call(loadWord(routine, 2, little));
    if (bits <= 32) return extractBits(node, loadWord(routine, bits / 8, little), bits, 0);
  }
  const topFirst = isAligned ? not(little) : routine.isTopFirst(node.context);
  const swap = isAligned ? undefined : swapCondition(routine, node);
  if (!swap && node.kind !== "float" && bits <= 53) {
    const size = Math.ceil(((phase ?? 32) + bits) / 8);
    if (size <= 4 && topFirst.facts.constant !== undefined) {
      const shift = topFirst.facts.constant ? size * 8 - phase! - bits : phase!;
      return extractBits(node, loadWord(routine, size, not(topFirst), -phase!), size * 8, shift);
    }
    const unsigned = rt.getBits.call(bytes, at, bits, topFirst);
    return isSigned(node) ? rt.withSign.call(unsigned, bits) : unsigned;
  }
  let big = rt.getBigBits.call(bytes, at, bits, topFirst);
  if (swap) big = rt.swappedIf.call(swap, big, bits / 8);
  if (node.kind === "float")
    return bits === 16
      ? rt.halfToNumber.call(inHolder("number", big))
      : rt.bitsToFloat.call(big, bits);
  if (isSigned(node)) big = BIG_INT.dot("asIntN").call(bits, big);
  return bits <= 53 ? inHolder("number", big) : big;
}

/** Stores a checked number at the position, for which there is room. */
export function storeNumber(routine: Routine, node: Binary, number: Js): void {
  const { bits } = node;
  const { view, bytes, code } = routine;
  const at = routine.cursor.position();
  const isAligned = knownPhase(node.phases) === 0 && bits % 8 === 0;
  const [little, accessor] = [littleOf(routine, node), accessorOf(node)];
  const isFloat = node.kind === "float" && bits > 16;
  const value = node.kind === "float" && !isFloat ? rt.numberToHalf.call(number) : number;
  if (isAligned) {
    if (accessor && view && bits > 8)
      return code.do(view.dot(`set${accessor}`).call(at, value, littleArgument(little)));
    if (accessor && (isFloat || bits === 64)) {
      code.do(rt.scratch.dot(`set${accessor}`).call(0, value, littleArgument(little)));
      return code.do(rt.fromScratch.call(bytes, at, bits / 8));
    }
    if (bits <= 32) return storeWord(routine, bits / 8, little, value);
  }
  const topFirst = isAligned ? not(little) : routine.isTopFirst(node.context);
  const swap = isAligned ? undefined : swapCondition(routine, node);
  if (!swap && !isFloat && bits <= 53)
    return code.do(rt.putBits.call(bytes, at, bits, topFirst, value));
  let big = isFloat
    ? rt.floatToBits.call(value, bits)
    : bits <= 53
      ? inHolder("bigint", value)
      : value;
  if (swap) big = rt.swappedIf.call(swap, big, bits / 8);
  code.do(rt.putBigBits.call(bytes, at, bits, topFirst, big));
}

/** The argument by which the runtime turns round the items of a typed array, if the host needs that. */
export function swapFor(routine: Routine, item: NodeOf<"int" | "float">): Js[] {
  const swap = { 16: rt.swap16, 32: rt.swap32, 64: rt.swap64 }[item.bits];
  if (!swap) return [];
  const little = littleOf(routine, item);
  const { constant } = little.facts;
  const differs =
    constant === undefined
      ? js`${little} !== ${rt.hostIsLittle}`
      : constant
        ? not(rt.hostIsLittle)
        : rt.hostIsLittle;
  return [js`${differs} && ${swap}`];
}
