import { knownPhase, type NodeOf } from "../layout/plan.js";
import { numberLiteral } from "./literals.js";
import type { Routine } from "./routine.js";

/** Something stored as a fixed number of bits. */
export type Binary = NodeOf<"int" | "float" | "bool">;

const isSigned = (node: Binary): boolean => node.kind === "int" && node.signed;
const not = (flag: string): string =>
  ({ true: "false", false: "true" })[flag] ?? (flag.startsWith("!") ? flag.slice(1) : `!${flag}`);
const littleArgument = (little: string): string => (little === "false" ? "" : `, ${little}`);
const mask = (bits: number): string => numberLiteral((1n << BigInt(bits)) - 1n);
const littleOf = (routine: Routine, node: Binary): string =>
  routine.isLittle(node.context, node.kind === "bool" ? undefined : node.order);

/** The `DataView` accessor for a whole number, such as `Uint16`, if there is one. */
function accessorOf(node: Binary): string | undefined {
  if (node.kind === "float") return node.bits === 16 ? undefined : `Float${node.bits}`;
  if (![8, 16, 32, 64].includes(node.bits)) return undefined;
  return `${node.bits === 64 ? "Big" : ""}${isSigned(node) ? "Int" : "Uint"}${node.bits}`;
}

/** Loads 1 to 4 bytes, `plusBits` from the position. With 4 the result may be negative. */
export function loadWord(routine: Routine, size: number, little: string, plusBits = 0): string {
  const { cursor, view, bytes } = routine;
  if (view && size !== 3)
    return `${view}.get${size === 4 ? "Int" : "Uint"}${size * 8}(${cursor.position(plusBits)}${size > 1 ? littleArgument(little) : ""})`;
  if (size > 1 && little !== "true" && little !== "false")
    return `(${little} ? ${loadWord(routine, size, "true", plusBits)} : ${loadWord(routine, size, "false", plusBits)})`;
  const parts = Array.from({ length: size }, (_, index) => {
    const [byte, shift] = [
      `${bytes}[${cursor.position(plusBits + index * 8)}]!`,
      8 * (little === "true" ? index : size - 1 - index),
    ];
    return shift ? `(${byte} << ${shift})` : byte;
  });
  return size === 1 ? parts[0]! : `(${parts.join(" | ")})`;
}

export function storeWord(
  routine: Routine,
  size: number,
  little: string,
  value: string,
  plusBits = 0,
): void {
  const { cursor, view, bytes, code } = routine;
  if (size === 1) return code.line(`${bytes}[${cursor.position(plusBits)}] = ${value};`);
  if (view && size !== 3)
    return code.line(
      `${view}.setUint${size * 8}(${cursor.position(plusBits)}, ${value}${littleArgument(little)});`,
    );
  if (little !== "true" && little !== "false")
    return code.line(
      `putBits(${bytes}, ${cursor.position(plusBits)}, ${size * 8}, ${not(little)}, ${value});`,
    );
  const word = code.named("word", value);
  for (let index = 0; index < size; index++) {
    const shift = 8 * (little === "true" ? index : size - 1 - index);
    code.line(
      `${bytes}[${cursor.position(plusBits + index * 8)}] = ${word}${shift ? ` >> ${shift}` : ""};`,
    );
  }
}

/** Takes `node`'s bits out of a word of `wordBits`. */
export function extractBits(node: Binary, word: string, wordBits: number, shift: number): string {
  const { bits } = node;
  if (isSigned(node))
    return bits === 32
      ? word
      : `((${bits + shift === 32 ? word : `${word} << ${32 - bits - shift}`}) >> ${32 - bits})`;
  if (bits + shift === wordBits) return shift > 0 || bits === 32 ? `(${word} >>> ${shift})` : word;
  if (node.kind === "bool")
    return `(${word} & 0x${(mask(bits) === "1" ? 2 ** shift : 255 * 2 ** shift).toString(16)})`;
  return `(${shift > 0 ? `(${word} >> ${shift})` : word} & ${mask(bits)})`;
}

export function positionBits(node: Binary, value: string, shift: number): string {
  const bits = isSigned(node) ? `(${value} & ${mask(node.bits)})` : value;
  return shift > 0 ? `(${bits} << ${shift})` : bits;
}

/**
 * When whole bytes in a run of bits have to be turned round: only if a suffix asks for the other
 * order, or if they turn out to stand on a byte, where the byte order rules.
 */
function swapCondition(routine: Routine, node: Binary): string | undefined {
  const hasSuffix = node.kind !== "bool" && node.order !== undefined;
  if (
    node.bits % 8 !== 0 ||
    node.bits === 8 ||
    (!hasSuffix && (!node.context.bitorder || !(node.phases & 1)))
  )
    return undefined;
  const [little, topFirst] = [littleOf(routine, node), routine.isTopFirst(node.context)];
  const differ =
    little === "true"
      ? topFirst
      : little === "false"
        ? not(topFirst)
        : topFirst === "true"
          ? little
          : not(little);
  if (differ === "false") return undefined;
  return hasSuffix
    ? differ
    : `${differ === "true" ? "" : `${differ} && `}(${routine.cursor.position()}) % 1 === 0`;
}

/** The number at the position, for which there is room. A `bool` gives its stored number. */
export function loadNumber(routine: Routine, node: Binary): string {
  const { bits } = node;
  const { view, bytes } = routine;
  const at = routine.cursor.position();
  const phase = knownPhase(node.phases);
  const isAligned = phase === 0 && bits % 8 === 0;
  const [little, accessor] = [littleOf(routine, node), accessorOf(node)];
  if (isAligned) {
    if (accessor && view)
      return `${view}.get${accessor}(${at}${bits > 8 ? littleArgument(little) : ""})`;
    if (accessor && (node.kind === "float" || bits === 64))
      return `inScratch(${bytes}, ${at}, ${bits / 8}).get${accessor}(0${littleArgument(little)})`;
    if (node.kind === "float") return `halfToNumber(${loadWord(routine, 2, little)})`;
    if (bits <= 32) return extractBits(node, loadWord(routine, bits / 8, little), bits, 0);
  }
  const topFirst = isAligned ? not(little) : routine.isTopFirst(node.context);
  const swap = isAligned ? undefined : swapCondition(routine, node);
  if (!swap && node.kind !== "float" && bits <= 53) {
    const size = Math.ceil(((phase ?? 32) + bits) / 8);
    if (size <= 4 && (topFirst === "true" || topFirst === "false")) {
      return extractBits(
        node,
        loadWord(routine, size, not(topFirst), -phase!),
        size * 8,
        topFirst === "true" ? size * 8 - phase! - bits : phase!,
      );
    }
    const unsigned = `getBits(${bytes}, ${at}, ${bits}, ${topFirst})`;
    return isSigned(node) ? `withSign(${unsigned}, ${bits})` : unsigned;
  }
  let big = `getBigBits(${bytes}, ${at}, ${bits}, ${topFirst})`;
  if (swap) big = `swappedIf(${swap}, ${big}, ${bits / 8})`;
  if (node.kind === "float") return `bitsToFloat(${big}, ${bits})`;
  if (isSigned(node)) big = `BigInt.asIntN(${bits}, ${big})`;
  return bits <= 53 ? `Number(${big})` : big;
}

/** Stores a checked number at the position, for which there is room. */
export function storeNumber(routine: Routine, node: Binary, value: string): void {
  const { bits } = node;
  const { view, bytes, code } = routine;
  const at = routine.cursor.position();
  const isAligned = knownPhase(node.phases) === 0 && bits % 8 === 0;
  const [little, accessor] = [littleOf(routine, node), accessorOf(node)];
  if (isAligned) {
    if (accessor && view && bits > 8)
      return code.line(`${view}.set${accessor}(${at}, ${value}${littleArgument(little)});`);
    if (accessor && (node.kind === "float" || bits === 64)) {
      code.line(`scratch.set${accessor}(0, ${value}${littleArgument(little)});`);
      return code.line(`fromScratch(${bytes}, ${at}, ${bits / 8});`);
    }
    if (bits <= 32)
      return storeWord(
        routine,
        bits / 8,
        little,
        node.kind === "float" ? `numberToHalf(${value})` : value,
      );
  }
  const topFirst = isAligned ? not(little) : routine.isTopFirst(node.context);
  const swap = isAligned ? undefined : swapCondition(routine, node);
  if (!swap && node.kind !== "float" && bits <= 53)
    return code.line(`putBits(${bytes}, ${at}, ${bits}, ${topFirst}, ${value});`);
  let big =
    node.kind === "float"
      ? `floatToBits(${value}, ${bits})`
      : bits <= 53
        ? `BigInt(${value})`
        : value;
  if (swap) big = `swappedIf(${swap}, ${big}, ${bits / 8})`;
  code.line(`putBigBits(${bytes}, ${at}, ${bits}, ${topFirst}, ${big});`);
}

/** How the runtime names a number's type: `u8`, `i24`, `f32`. */
export function kindName(node: NodeOf<"int" | "float">): string {
  return `"${node.kind === "float" ? "f" : node.signed ? "i" : "u"}${node.bits}"`;
}
