import { refusal } from "../findings.js";
import { spanOf, spelled, splitAtCommas, type Token } from "../tokens.js";

/** Pragmas of other compilers and extensions, which change the layout in ways that are not followed. */
const UNSUPPORTED =
  /^(scalar_storage_order (?!default)|ms_struct on|options align|align\b|enum\b|bit_?fields?\b|bit_order|reverse_bitfields|endian\b)/;

/** The state of `#pragma pack`. */
export class Packing {
  current: number | undefined;
  private readonly stack: { label: string | undefined; value: number | undefined }[] = [];

  /** Follows the words after `#pragma`. */
  follow(words: Token[]): void {
    if (words.length === 0) return;
    const span = spanOf(words[0]!, words.at(-1)!);
    if (UNSUPPORTED.test(spelled(words)))
      throw refusal(span, "this pragma changes the layout, and is not supported");
    if (words[0]!.text !== "pack") return;
    const malformed = refusal(
      span,
      "this is not a form of `#pragma pack`",
      "write `pack(n)`, `pack()`, `pack(push, n)` or `pack(pop)`, where n is 1, 2, 4, 8 or 16",
    );
    const end = words.findIndex(({ text }) => text === ")");
    if (words[1]?.text !== "(" || end < 0) throw malformed;
    const parts = splitAtCommas(words.slice(2, end)).map(spelled);
    if (parts[0] === "show") return;
    const action = parts[0] === "push" || parts[0] === "pop" ? parts.shift() : undefined;
    const label = action && /^[A-Za-z_]\w*$/.test(parts[0] ?? "") ? parts.shift() : undefined;
    const size = /^(?:0x0*)?(\d+)[uUlL]*$/.exec(parts[0] ?? "") && parseInt(parts[0]!);
    if (parts.length > 1 || (parts[0] && ![0, 1, 2, 4, 8, 16].includes(size!))) throw malformed;

    if (action === "push") this.stack.push({ label, value: this.current });
    if (action === "pop") {
      const index = this.stack.findLastIndex((entry) => !label || entry.label === label);
      if (index < 0 && label) throw refusal(span, `nothing was pushed as \`${label}\``);
      // Compilers pass over a pop too many.
      if (index >= 0) this.current = this.stack.splice(index)[0]!.value;
    }
    if (!action || parts[0]) this.current = size || undefined;
  }
}
