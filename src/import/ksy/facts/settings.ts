import { type Encoding, ENCODINGS } from "../../../model/encodings.js";
import { Flaw, Mistake, unlessFlawed } from "../flaw.js";
import {
  type Attribute,
  type Form,
  inherited,
  type Order,
  type Struct,
  type Word,
} from "../schema.js";
import { type BitPositions, ON_A_BYTE } from "./bits.js";
import { membersOf, type Uses } from "./uses.js";

export type NumberForm = Extract<Form, { bits: number }>;

/** Kaitai's JavaScript reads any byte in ASCII text as the character of that number. */
// prettier-ignore
const ALIASES: Record<string, Encoding> = {
  ascii: "latin1", usascii: "latin1", iso88591: "latin1", sjis: "shiftjis", windows31j: "shiftjis",
  cp932: "shiftjis", gb2312: "gbk", cp936: "gbk", cp949: "euckr", macintosh: "macroman",
};

export function encodingNamed({ text, span }: Word): Encoding {
  const name = text
    .toLowerCase()
    .replace(/[-_ ]/g, "")
    .replace(/^ibm/, "cp")
    .replace(/^cp125/, "windows125");
  const found = Object.hasOwn(ALIASES, name)
    ? ALIASES[name]
    : ENCODINGS.find((known) => known.replace("_", "") === name);
  if (!found) throw new Flaw(`the encoding \`${text}\` is not one that fmtc has`, span);
  return found;
}

export function encodingOf({ encoding, owner, span }: Attribute): Encoding {
  const word = encoding ?? inherited(owner, "encoding");
  if (!word) throw new Mistake("text needs an `encoding`", span, "add it here, or to `meta`");
  return encodingNamed(word);
}

export function commonest<T>(values: T[]): T | undefined {
  const counts = new Map<T, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

export const bitOrderOf = (form: NumberForm, owner: Struct): Order =>
  form.order ?? inherited(owner, "bitOrder") ?? "be";

/**
 * The settings at the top of the spec. A setting inside a struct would pass to the types that it
 * uses, which in Kaitai it does not, so a field that differs says so itself.
 */
export class Settings {
  readonly endian: Order;
  readonly encoding: Encoding;
  /** Missing if there are no bit fields, or some of each order. */
  readonly bitOrder: Order | undefined;
  readonly mixesBitOrders: boolean;
  /** The types that may be read in a byte order that the data has chosen. */
  readonly undecided = new Set<Struct>();

  constructor(
    structs: Struct[],
    uses: Uses,
    private readonly positions: BitPositions,
  ) {
    const [orders, bitOrders, encodings]: [Order[], Order[], Encoding[]] = [[], [], []];
    for (const struct of structs) {
      const endian = inherited(struct, "endian");
      if (typeof struct.endian === "object")
        for (const inner of [struct, ...uses.inside(struct)]) this.undecided.add(inner);
      for (const member of membersOf(struct))
        for (const { result } of member.cases) {
          if (result.kind === "bits") bitOrders.push(bitOrderOf(result, struct));
          else if (result.kind === "text")
            encodings.push(...(unlessFlawed(() => [encodingOf(member)]) ?? []));
          else if ("bits" in result && result.bits > 8) {
            const order = result.order ?? endian;
            if (typeof order === "string") orders.push(order);
          }
        }
    }
    const declared = structs[0]!.endian;
    this.mixesBitOrders = new Set(bitOrders).size > 1;
    this.bitOrder = this.mixesBitOrders ? undefined : bitOrders[0];
    this.endian =
      commonest(orders) ?? (typeof declared === "string" ? declared : (this.bitOrder ?? "be"));
    this.encoding = commonest(encodings) ?? "utf8";
  }

  /** The type that stores a number of `member`, such as `u16le`. */
  numberType(form: NumberForm, member: Attribute): string {
    const { owner } = member;
    const letter = form.kind === "float" ? "f" : form.kind === "int" && form.signed ? "i" : "u";
    const name = letter + form.bits;
    if (form.bits === 8 || form.bits % 8 !== 0) return name;
    const order =
      form.kind === "bits" ? bitOrderOf(form, owner) : (form.order ?? inherited(owner, "endian"));
    if (!order)
      throw new Mistake(
        "this needs a byte order",
        form.span,
        "add `le` or `be`, or `endian` to `meta`",
      );
    if (typeof order === "object" || (order === this.endian && !this.undecided.has(owner)))
      return name;
    const starts = form.kind === "bits" ? this.positions.startOf(member) : ON_A_BYTE;
    if (starts === ON_A_BYTE) return name + order;
    if (!(starts & ON_A_BYTE)) return name;
    throw new Flaw("these bits may or may not start on a byte, against the byte order", form.span);
  }
}
