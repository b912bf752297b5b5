import { type IToken, tokenMatcher } from "chevrotain";
import type { Arm, Expr, Length, Placement, Type, Window } from "../src/syntax/ast.js";
import { ExpressionGrammar } from "./expressions.js";
import { keyword, mark, Name, NumberLiteral } from "./tokens.js";

export abstract class TypeGrammar extends ExpressionGrammar {
  protected readonly type = this.RULE("type", (): Type => {
    const start = this.start();
    let type = this.SUBRULE(this.primaryType);
    this.MANY({
      GATE: () => !this.startsField(),
      DEF: () => {
        type = this.OR([
          { ALT: () => this.SUBRULE(this.arraySuffix, { ARGS: [type, start] }) },
          { ALT: () => this.SUBRULE(this.viaSuffix, { ARGS: [type, start] }) },
          { ALT: () => this.SUBRULE(this.forSuffix, { ARGS: [type, start] }) },
          {
            ALT: (): Type => {
              const frame = this.SUBRULE(this.frame);
              return { kind: "framed", inner: type, frame, span: this.spanFrom(start) };
            },
          },
        ]);
      },
    });
    return type;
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
      DEF: () => (this.CONSUME(keyword.sep), this.SUBRULE(this.literal)),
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
    const size = this.SUBRULE(this.expression);
    const fill = this.OPTION1({
      GATE: this.isKeyword,
      DEF: () => (this.CONSUME(keyword.fill), this.SUBRULE(this.literal)),
    });
    return { kind: "within", size, upto: upto !== undefined, fill };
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
    const keep = this.OPTION({
      GATE: this.isKeyword,
      DEF: () => (this.CONSUME(keyword.keep), this.word(this.CONSUME1(Name))),
    });
    return { kind: "via", inner, codec, keep, span: this.spanFrom(start) };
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
    const patterns: Arm["patterns"] = [];
    this.AT_LEAST_ONE_SEP({
      ERR_MSG: "a value",
      SEP: mark["|"],
      DEF: () => {
        const from = this.SUBRULE(this.unary);
        const to = this.OPTION(() => (this.CONSUME(mark["..="]), this.SUBRULE1(this.unary)));
        patterns.push({ from, to });
      },
    });
    this.CONSUME(mark["=>"]);
    const label = this.OPTION1({
      GATE: () => this.startsField(),
      DEF: () => {
        const name = this.word(this.CONSUME(Name));
        this.CONSUME(mark[":"]);
        return name;
      },
    });
    return { patterns, label, type: this.SUBRULE(this.type) };
  });

  /** Items between braces. A missing `}` is reported where the next declaration starts. */
  protected braces<T>(
    parse: () => T,
    salvage?: (tokens: IToken[]) => T | undefined,
  ): ReturnType<typeof this.items<T>> {
    const open = this.CONSUME9(mark["{"]);
    this.braceDepth++;
    const items = this.items(
      parse,
      () => this.sees(1, mark["}"]) || this.startsDeclaration(),
      salvage,
    );
    this.braceDepth--;
    if (!this.OPTION9(() => this.CONSUME9(mark["}"]))) {
      this.report.error(
        this.spanOf(open),
        "this `{` is never closed",
        "add `}` after the last item",
      );
    }
    return items;
  }

  protected braceDepth = 0;

  protected override canResume(insideBraces: boolean): boolean {
    if (this.startsDeclaration()) return true;
    if (insideBraces) return false;
    if (this.braceDepth === 0) {
      return (
        this.startsLine() &&
        this.sees(1, keyword.endian, keyword.type, keyword.import, keyword.extern)
      );
    }
    const afterSeparator = tokenMatcher(this.LA(0), mark[";"]);
    return (
      this.sees(1, mark["}"]) || (this.startsLine() && !this.sees(1, mark["{"])) || afterSeparator
    );
  }
}
