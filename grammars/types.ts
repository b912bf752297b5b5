import type { IToken } from "chevrotain";
import type { Arm, Conversion, Expr, Length, Placement, Type, Window } from "../src/syntax/ast.js";
import { ExpressionGrammar } from "./expressions.js";
import { keyword, mark, Name, NumberLiteral, TextLiteral } from "./tokens.js";

// An arm of a released spec may start with an enum's item that has one of these names.
const LATER_SUFFIXES = [
  keyword.scale,
  keyword.as,
  keyword.printed,
  keyword.padded,
  keyword.movable,
];

export abstract class TypeGrammar extends ExpressionGrammar {
  protected readonly type = this.RULE("type", (): Type => {
    const outset = this.start();
    const lazy = this.OPTION({
      GATE: () => this.sees(1, keyword.lazy) && !this.hasType("lazy"),
      DEF: () => this.CONSUME(keyword.lazy),
    });
    const start = this.start();
    let type = this.SUBRULE(this.primaryType);
    this.MANY({
      GATE: () => !this.startsField() && (this.isSuffix() || !this.sees(1, ...LATER_SUFFIXES)),
      DEF: () => {
        type = this.OR([
          { ALT: () => this.SUBRULE(this.arraySuffix, { ARGS: [type, start] }) },
          { ALT: () => this.SUBRULE(this.viaSuffix, { ARGS: [type, start] }) },
          { ALT: () => this.SUBRULE(this.forSuffix, { ARGS: [type, start] }) },
          {
            ALT: (): Type => {
              const conversion = this.SUBRULE(this.conversion);
              return { kind: "converted", inner: type, conversion, span: this.spanFrom(start) };
            },
          },
          {
            ALT: (): Type => {
              this.tag(this.CONSUME(keyword.padded), "clause");
              const padding = this.SUBRULE(this.constantName);
              return { kind: "padded", inner: type, padding, span: this.spanFrom(start) };
            },
          },
          {
            ALT: (): Type => (
              this.CONSUME(keyword.movable),
              { kind: "movable", inner: type, span: this.spanFrom(start) }
            ),
          },
          {
            ALT: (): Type => {
              const frame = this.SUBRULE(this.frame);
              return { kind: "framed", inner: type, frame, span: this.spanFrom(start) };
            },
          },
        ]);
      },
    });
    return lazy ? { kind: "lazy", inner: type, span: this.spanFrom(outset) } : type;
  });

  private readonly conversion = this.RULE("conversion", (): Conversion =>
    this.OR<Conversion>([
      {
        ALT: () => {
          this.tag(this.CONSUME(keyword.scale), "clause");
          const factor = this.SUBRULE(this.expression);
          const offset = this.OPTION({
            GATE: this.isSuffix,
            DEF: () => (
              this.tag(this.CONSUME(keyword.offset), "clause"),
              this.SUBRULE1(this.expression)
            ),
          });
          return { kind: "scale", factor, offset };
        },
      },
      {
        ALT: () => {
          this.tag(this.CONSUME(keyword.as), "clause");
          const read = this.SUBRULE2(this.expression);
          this.tag(this.CONSUME(keyword.back), "clause");
          return { kind: "as", read, back: this.SUBRULE3(this.expression) };
        },
      },
      {
        ALT: () => {
          this.tag(this.CONSUME(keyword.printed), "clause");
          const args = this.OR1({
            ERR_MSG: "a format",
            DEF: [
              { ALT: () => this.SUBRULE(this.argumentList) },
              { ALT: () => [this.SUBRULE(this.constantName)] },
            ],
          });
          return { kind: "printed", args };
        },
      },
    ]),
  );

  /** A literal, or the name of a `const`. */
  protected readonly constantName = this.RULE("constantName", (): Expr =>
    this.OR({
      ERR_MSG: "a value",
      DEF: [
        { ALT: () => this.SUBRULE(this.literal) },
        {
          GATE: this.isKeyword,
          ALT: (): Expr => {
            const { text, span } = this.word(this.CONSUME(Name));
            return { kind: "name", name: text, span };
          },
        },
      ],
    }),
  );

  /** In a released spec, `refuse` may be an arm's type, and the text the next arm's pattern. */
  protected readonly startsRefusal = (): boolean =>
    this.sees(1, keyword.refuse) &&
    this.sees(2, TextLiteral) &&
    !this.sees(3, mark["=>"], mark["|"]);

  protected readonly refusal = this.RULE("refusal", (): Expr => {
    this.CONSUME(keyword.refuse);
    return this.SUBRULE(this.literal);
  });

  private readonly primaryType = this.RULE("primaryType", (): Type => {
    const start = this.start();
    return this.OR({
      ERR_MSG: "a type",
      DEF: [
        { GATE: this.isKeyword, ALT: () => this.SUBRULE(this.match) },
        {
          GATE: () => this.sees(2, mark["["]),
          ALT: (): Type => {
            this.CONSUME(keyword.columns);
            const length = this.SUBRULE(this.length);
            const row = this.SUBRULE(this.primaryType);
            return { kind: "columns", length, row, span: this.spanFrom(start) };
          },
        },
        {
          GATE: this.isKeyword,
          ALT: (): Type => {
            const name = this.word(this.CONSUME(Name));
            const args = this.OPTION(() => this.SUBRULE(this.argumentList));
            return { kind: "named", name, args, span: this.spanFrom(start) };
          },
        },
        {
          ALT: (): Type => {
            this.CONSUME(mark["("]);
            const inner = this.SUBRULE(this.type);
            this.CONSUME(mark[")"]);
            return inner;
          },
        },
      ],
    });
  });

  private readonly arraySuffix = this.RULE("arraySuffix", (item: Type, start: number): Type => {
    const length = this.SUBRULE(this.length);
    const separator = this.OPTION({
      GATE: this.isKeyword,
      DEF: () => (this.CONSUME(keyword.sep), this.SUBRULE(this.constantName)),
    });
    return { kind: "array", item, length, separator, span: this.spanFrom(start) };
  });

  private readonly length = this.RULE("length", (): Length => {
    const start = this.start();
    type Body =
      { kind: "rest" | "unstated" } | { kind: "count" | "term" | "until" | "while"; expr: Expr };
    const introduced = (
      variant: number,
      kind: "term" | "until" | "while",
    ): { GATE: () => boolean; ALT: () => Body } => ({
      GATE: () =>
        this.startsValue(2) ||
        (kind === "term" && this.sees(2, mark["-"]) && this.sees(3, NumberLiteral)),
      ALT: () => (
        this.CONSUME(keyword[kind]),
        { kind, expr: this.subrule(variant, this.expression) }
      ),
    });
    this.tag(this.CONSUME(mark["["]), "attached");
    const body = this.OPTION(() =>
      this.OR<Body>([
        { ALT: () => (this.CONSUME(mark[".."]), { kind: "rest" }) },
        introduced(1, "term"),
        introduced(2, "until"),
        introduced(3, "while"),
        { ALT: () => ({ kind: "count", expr: this.SUBRULE(this.expression) }) },
      ]),
    );
    this.CONSUME(mark["]"]);
    return { ...(body ?? { kind: "unstated" }), span: this.spanFrom(start) };
  });

  protected readonly frame = this.RULE("frame", (): Window | Placement =>
    this.OR<Window | Placement>({
      ERR_MSG: "`within` or `at`",
      DEF: [{ ALT: () => this.SUBRULE(this.window) }, { ALT: () => this.SUBRULE(this.placement) }],
    }),
  );

  private readonly window = this.RULE("window", (): Window => {
    this.tag(this.CONSUME(keyword.within), "clause");
    const upto = this.OPTION({
      GATE: () => this.startsValue(2) && this.LA(2).startLine === this.LA(1).startLine,
      DEF: () => this.CONSUME(keyword.upto),
    });
    const term = this.OPTION2({
      GATE: () => !upto && this.startsValue(2) && !this.declares("term"),
      DEF: () => this.CONSUME(keyword.term),
    });
    const size = this.SUBRULE(this.expression);
    const fill = this.OPTION1({
      GATE: this.isKeyword,
      DEF: () => (this.CONSUME(keyword.fill), this.SUBRULE(this.constantName)),
    });
    return { kind: "within", size, term: term !== undefined, upto: upto !== undefined, fill };
  });

  private readonly placement = this.RULE("placement", (): Placement => {
    this.tag(this.CONSUME(keyword.at), "clause");
    const placement: Placement = {
      kind: "at",
      offset: this.SUBRULE(this.expression),
      mode: "fixed",
    };
    this.OPTION({
      GATE: this.isKeyword,
      DEF: () => {
        placement.mode = this.OR([
          { ALT: () => (this.CONSUME(keyword.movable), "movable" as const) },
          { ALT: () => (this.CONSUME(keyword.packed), "packed" as const) },
        ]);
        placement.alignment = this.OPTION1(() => this.SUBRULE(this.parenthesised));
      },
    });
    return placement;
  });

  protected readonly parenthesised = this.RULE("parenthesised", (): Expr => {
    this.tag(this.CONSUME(mark["("]), "attached");
    const value = this.SUBRULE(this.expression);
    this.CONSUME(mark[")"]);
    return value;
  });

  private readonly viaSuffix = this.RULE("viaSuffix", (inner: Type, start: number): Type => {
    this.tag(this.CONSUME(keyword.via), "clause");
    const codec = this.word(this.CONSUME(Name));
    const args = this.OPTION1({
      GATE: () => !this.startsLine(),
      DEF: () => this.SUBRULE(this.argumentList),
    });
    const keep = this.OPTION({
      GATE: this.isKeyword,
      DEF: () => (this.CONSUME(keyword.keep), this.word(this.CONSUME1(Name))),
    });
    return { kind: "via", inner, codec, args, keep, span: this.spanFrom(start) };
  });

  private readonly forSuffix = this.RULE("forSuffix", (item: Type, start: number): Type => {
    this.tag(this.CONSUME(keyword.for), "clause");
    const variable = this.word(this.CONSUME(Name));
    this.CONSUME(keyword.in);
    const source = this.SUBRULE(this.rangeOrValue);
    const key = this.OPTION({
      GATE: this.isKeyword,
      DEF: () => (this.CONSUME(keyword.by), this.SUBRULE(this.expression)),
    });
    return { kind: "for", item, variable, source, key, span: this.spanFrom(start) };
  });

  private readonly match = this.RULE("match", (): Type => {
    const start = this.start();
    this.CONSUME(keyword.match);
    const subject = this.SUBRULE(this.expression);
    const brokenArm = ([first]: IToken[]): Omit<Arm, "span"> => ({
      patterns: [],
      type: { kind: "invalid", span: this.spanOf(first!) },
    });
    const arms = this.braces(() => this.SUBRULE(this.arm), brokenArm);
    return { kind: "match", subject, arms, span: this.spanFrom(start) };
  });

  private readonly arm = this.RULE("arm", (): Omit<Arm, "span"> => {
    const patterns = this.SUBRULE(this.patterns);
    const label = this.OPTION1({
      GATE: () => this.startsField(),
      DEF: () => {
        const name = this.word(this.CONSUME(Name));
        this.CONSUME(mark[":"]);
        return name;
      },
    });
    const start = this.start();
    const type = this.OR({
      ERR_MSG: "a type",
      DEF: [
        {
          GATE: this.startsRefusal,
          ALT: (): Type => ({
            kind: "refusal",
            reason: this.SUBRULE(this.refusal),
            span: this.spanFrom(start),
          }),
        },
        { ALT: () => this.SUBRULE(this.type) },
        {
          ALT: (): Type => (
            this.CONSUME(mark["{"]),
            this.CONSUME(mark["}"]),
            { kind: "empty", span: this.spanFrom(start) }
          ),
        },
      ],
    });
    return { patterns, label, type };
  });
}
