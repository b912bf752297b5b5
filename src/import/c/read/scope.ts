import type { Span } from "../../../diagnostics/report.js";
import type { Target } from "../../abi.js";
import { type Refusal, refusal } from "../findings.js";
import { measure } from "../layout.js";
import { type Token, tokensAt } from "../tokens.js";
import type { CType, EnumType, Measure, Origin, RecordType, Remarks } from "../types.js";
import type { Value } from "./literals.js";
import { child, type Node, type Parse } from "./syntax.js";
import { type Attribute, toWords, type Word } from "./words.js";

export interface Constant {
  value: Value | Refusal;
  remarks: Remarks;
  origin: Origin;
}

/** The two ways into recursion, so that no imports form a circle. */
export interface Doors {
  /** The type that a specifier names or defines. `outer` are the attributes before it. */
  specifier(node: Node, scope: Scope, outer?: Attribute[]): CType;
  evaluate(node: Node, scope: Scope): Value;
}

export const DEFINE_IT = "define it with -D NAME=VALUE, or name its header's folder with -I";
export const ATTRIBUTE_LIKE = /^__|PACK(?!ET)|ALIGN|ATTR/;
const MACRO_LIKE = /^(__\w+|[A-Z_][A-Z\d_]+)$/;

/** All that has been declared so far. */
export class Scope {
  readonly typedefs = new Map<string, CType>();
  readonly tags = new Map<string, RecordType | EnumType>();
  readonly constants = new Map<string, Constant>();
  /** Every struct, union and enum with a body, in the order of their starts. */
  readonly defined: (RecordType | EnumType)[] = [];
  /** Names that are known not to be macros. */
  notMacros: ReadonlySet<string> = new Set();
  /** That of the declaration which is being read. */
  origin: Origin = { place: "system", warnings: [], assumptions: [], uses: new Set() };

  constructor(
    readonly target: Target,
    /** Missing if the user has not said. */
    readonly shortEnums: boolean | undefined,
    private readonly parser: Parse,
    readonly doors: Doors,
  ) {}

  isType = (name: string): boolean => this.typedefs.get(name)?.kind === "alias";

  /** Also notes that the current declaration depends on `type`. */
  measure(type: CType, use: Span): Measure {
    for (let part: CType | undefined = type; part;) {
      if ("origin" in part && part.origin) this.origin.uses.add(part.origin);
      part = part.kind === "alias" ? part.to : part.kind === "array" ? part.item : undefined;
    }
    return measure(type, use, this.target);
  }

  warn(span: Span, message: string, hint: string): void {
    this.origin.warnings.push({ span, message, hint });
  }

  parse(words: Word[]): Node {
    const result = this.parser(words);
    if ("root" in result) return result.root;
    const { unexpected, expected } = result;
    const macro = this.macroNear(unexpected)?.token;
    if (macro) throw unknownMacro(macro);
    const { span, text } = unexpected.token;
    throw refusal(
      span,
      expected ? `expected \`${expected}\` before \`${text}\`` : `\`${text}\` does not fit here`,
      "the header has to be valid C",
    );
  }

  /** The tree of `tokens` as an expression. `at` is where they are missing, if there are none. */
  expression(tokens: readonly Token[], at: Token): Node {
    if (tokens.length === 0) throw refusal(at.span, `expected a value with \`${at.text}\``);
    const whole = [
      ...tokensAt("int x = (", tokens[0]!),
      ...tokens,
      ...tokensAt(");", tokens.at(-1)!),
    ];
    const bad = refusal(tokens[0]!.span, "this is not a complete expression");
    const result = this.parser(toWords(whole, this.isType).words);
    const [declaration, ...others] = "root" in result ? result.root.children : [];
    const value = declaration?.children[1] && child(declaration.children[1], "value");
    if (!value || others.length > 0) throw bad;
    return value;
  }

  /** A macro that is not defined is the usual cause of a syntax error. */
  private macroNear(word: Word): Word | undefined {
    const ends = (other: Word): boolean => /^[;{}]$/.test(other.spelling);
    let first = word;
    if (first.previous && ends(first)) first = first.previous;
    while (first.previous && !ends(first.previous)) first = first.previous;
    const names: Word[] = [];
    for (let each: Word | undefined = first; each && !ends(each); each = each.next) {
      const { text } = each.token;
      const isStray =
        /^(x|int|struct|union|enum|typedef|\()$/.test(each.next?.spelling ?? "") ||
        /^[x\]]$/.test(each.previous?.spelling ?? "");
      if (each.spelling === "x" && isStray && MACRO_LIKE.test(text) && !this.isType(text))
        names.push(each);
    }
    // Of two names in a row, the second is most likely the one being declared.
    const isLast = ({ previous, next }: Word): boolean =>
      /^[;[:,]$/.test(next?.spelling ?? "") &&
      previous?.spelling === "x" &&
      !/^(x|int|\*|\})$/.test(previous.previous?.spelling ?? "");
    const suspects = names.filter((name) => !isLast(name));
    return suspects.find(({ token }) => ATTRIBUTE_LIKE.test(token.text)) ?? suspects[0];
  }
}

export function unknownMacro({ text, span }: Token, otherwise = ""): Refusal {
  const isCalled = /^\s*\(/.test(span.file.text.slice(span.end, span.end + 20));
  const meaning = /packed/i.test(text) && !isCalled ? "__attribute__((packed))" : "…";
  // Keil and IAR pack the struct that follows, where GCC passes over the attribute.
  const leads =
    meaning !== "…" && /^\s*(struct|union)\b/.test(span.file.text.slice(span.end, span.end + 40));
  if (leads) otherwise += `. If it packs this struct, move it after \`struct\` too`;
  return refusal(
    span,
    `\`${text}\` looks like a macro, but is not defined`,
    `name its header's folder with -I, or define it, as in -D '${text}${isCalled ? "(x)" : ""}=${meaning}'${otherwise}`,
  );
}
