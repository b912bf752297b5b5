import type { IToken } from "chevrotain";
import type { Expr, Patterns, ValueArm } from "../src/syntax/ast.js";
import { hexLiteral, numberLiteral, textLiteral } from "../src/syntax/literals.js";
import { GrammarBase } from "./base.js";
import {
  HexLiteral,
  keyword,
  mark,
  Name,
  NumberLiteral,
  Operator,
  PRECEDENCE,
  Prefix,
  TextLiteral,
} from "./tokens.js";

export abstract class ExpressionGrammar extends GrammarBase {
  protected readonly expression = this.RULE("expression", (): Expr => {
    const start = this.start();
    const condition = this.SUBRULE(this.binary, { ARGS: [1] });
    const choice = this.OPTION((): Expr => {
      this.tag(this.CONSUME(mark["?"]), "operator");
      this.openChoices++;
      const then = this.SUBRULE1(this.expression);
      this.openChoices--;
      this.tag(this.CONSUME(mark[":"]), "operator");
      const otherwise = this.SUBRULE2(this.expression);
      return { kind: "choice", condition, then, otherwise, span: this.spanFrom(start) };
    });
    return choice ?? condition;
  });

  private readonly binary = this.RULE("binary", (weakest: number): Expr => {
    const start = this.start();
    let left = this.SUBRULE(this.unary);
    this.MANY({
      GATE: () => (PRECEDENCE[this.LA(1).image] ?? 0) >= weakest && !this.startsNegativePattern(),
      DEF: () => {
        const operator = this.tag(this.CONSUME(Operator), "operator").image;
        const right = this.SUBRULE(this.binary, { ARGS: [(PRECEDENCE[operator] ?? 0) + 1] });
        left = { kind: "binary", operator, left, right, span: this.spanFrom(start) };
      },
    });
    return left;
  });

  protected readonly unary = this.RULE("unary", (): Expr => {
    const start = this.start();
    return this.OR({
      ERR_MSG: "a value",
      DEF: [
        {
          ALT: (): Expr => {
            const operator = this.CONSUME(Prefix).image;
            const operand = this.SUBRULE(this.unary);
            return { kind: "unary", operator, operand, span: this.spanFrom(start) };
          },
        },
        { ALT: () => this.SUBRULE(this.literal) },
        { GATE: () => this.startsMatch(), ALT: () => this.SUBRULE(this.matchValue) },
        { GATE: () => !this.startsNextItem(), ALT: () => this.SUBRULE(this.access) },
      ],
    });
  });

  private readonly matchValue = this.RULE("matchValue", (): Expr => {
    const start = this.start();
    this.CONSUME(keyword.match);
    const subject = this.SUBRULE(this.expression);
    const arms = this.braces(
      (): Omit<ValueArm, "span"> => ({
        patterns: this.SUBRULE(this.patterns),
        value: this.SUBRULE1(this.expression),
      }),
      ([first]): Omit<ValueArm, "span"> => ({
        patterns: [],
        value: { kind: "invalid", span: this.spanOf(first!) },
      }),
    );
    return { kind: "match", subject, arms, span: this.spanFrom(start) };
  });

  /** The patterns of an arm, with the `=>` after them. */
  protected readonly patterns = this.RULE("patterns", (): Patterns => {
    const patterns: Patterns = [];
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
    return patterns;
  });

  /** What may follow `item` to make it one of many: `for x in list if c`. */
  protected readonly eachSuffix = this.RULE(
    "eachSuffix",
    (item: Expr, start: number, mayFilter: boolean): Expr => {
      const each = this.OPTION({
        GATE: this.isKeyword,
        DEF: (): Expr => {
          this.tag(this.CONSUME(keyword.for), "clause");
          const variable = this.word(this.CONSUME(Name));
          this.CONSUME(keyword.in);
          const source = this.SUBRULE(this.rangeOrValue);
          const filter = this.OPTION1({
            GATE: () => mayFilter,
            DEF: () => (
              this.tag(this.CONSUME(keyword.if), "clause"),
              this.SUBRULE(this.expression)
            ),
          });
          return { kind: "each", item, variable, source, filter, span: this.spanFrom(start) };
        },
      });
      return each ?? item;
    },
  );

  private readonly access = this.RULE("access", (): Expr => {
    const start = this.start();
    let object = this.SUBRULE(this.primary);
    this.MANY(() => {
      object = this.OR([
        {
          ALT: (): Expr => {
            this.CONSUME(mark["."]);
            const name = this.word(this.CONSUME(Name));
            return { kind: "member", object, name, span: this.spanFrom(start) };
          },
        },
        {
          ALT: (): Expr => {
            this.tag(this.CONSUME(mark["["]), "attached");
            const index = this.SUBRULE(this.expression);
            this.CONSUME(mark["]"]);
            return { kind: "index", object, index, span: this.spanFrom(start) };
          },
        },
      ]);
    });
    return object;
  });

  private readonly primary = this.RULE("primary", (): Expr => {
    const start = this.start();
    return this.OR([
      {
        ALT: (): Expr => {
          const name = this.word(this.CONSUME(Name));
          const args = this.OPTION(() => this.SUBRULE(this.argumentList));
          const span = this.spanFrom(start);
          return args
            ? { kind: "call", name, args, span }
            : { kind: "name", name: name.text, span };
        },
      },
      {
        ALT: (): Expr => {
          this.CONSUME(mark["("]);
          const inner = this.SUBRULE(this.expression);
          this.CONSUME(mark[")"]);
          return inner;
        },
      },
      {
        ALT: (): Expr => {
          const items: Expr[] = [];
          this.CONSUME(mark["["]);
          this.OPTION1(() => {
            items.push(this.SUBRULE1(this.expression));
            this.MANY(() => {
              this.tag(this.CONSUME(mark[","]), "listed");
              items.push(this.SUBRULE2(this.expression));
            });
          });
          this.CONSUME(mark["]"]);
          const span = this.spanFrom(start);
          return items.length > 0 ? { kind: "list", items, span } : { kind: "emptyList", span };
        },
      },
    ]);
  });

  protected readonly literal = this.RULE("literal", (): Expr => {
    const read = (token: IToken, decode: typeof numberLiteral): Expr =>
      this.ACTION(() => decode(token.image, this.spanOf(token), this.report));
    const truth = (token: IToken): Expr => ({
      kind: "bool",
      value: token.image === "true",
      span: this.spanOf(token),
    });
    return this.OR({
      ERR_MSG: "a value",
      DEF: [
        { ALT: () => read(this.CONSUME(NumberLiteral), numberLiteral) },
        { ALT: () => read(this.CONSUME(TextLiteral), textLiteral) },
        { ALT: () => read(this.CONSUME(HexLiteral), hexLiteral) },
        { ALT: () => truth(this.CONSUME(keyword.true)) },
        { ALT: () => truth(this.CONSUME(keyword.false)) },
      ],
    });
  });

  protected readonly argumentList = this.RULE("argumentList", (): Expr[] => {
    const args: Expr[] = [];
    this.tag(this.CONSUME(mark["("]), "attached");
    this.MANY_SEP({
      SEP: mark[","],
      DEF: () => {
        const start = this.start();
        args.push(
          this.SUBRULE(this.eachSuffix, { ARGS: [this.SUBRULE(this.rangeOrValue), start, true] }),
        );
      },
    });
    this.CONSUME(mark[")"]);
    return args;
  });

  /** `a`, `a..b`, `..b` or `a..` */
  protected readonly rangeOrValue = this.RULE("rangeOrValue", (): Expr => {
    const start = this.start();
    const rest = (variant: number, from?: Expr): Expr => {
      this.consume(variant, mark[".."]);
      const to = this.option(variant, () => this.subrule(variant, this.expression));
      return { kind: "range", from, to, span: this.spanFrom(start) };
    };
    return this.OR({
      ERR_MSG: "a value",
      DEF: [
        { ALT: () => rest(1) },
        {
          ALT: (): Expr => {
            const from = this.SUBRULE(this.expression);
            return this.OPTION(() => rest(2, from)) ?? from;
          },
        },
      ],
    });
  });

  /** A field may be called `match`, so the word starts a choice only if a subject and an arm follow. */
  private startsMatch(): boolean {
    if (
      !this.sees(1, keyword.match) ||
      !this.startsValue(2) ||
      this.sees(3, mark[":"]) ||
      this.sees(2, keyword.for) ||
      (this.sees(2, keyword.movable, keyword.packed) && this.declares("match"))
    )
      return false;
    const stopAt = (from: number, ...stops: string[]): number => {
      let ahead = from;
      while (this.LA(ahead).image && !stops.includes(this.LA(ahead).image)) ahead++;
      return ahead;
    };
    let open = 1;
    // A `match` that no value follows is a name.
    do open = stopAt(open + 1, "{", "}", "=", "=>", "match", "for");
    while (this.sees(open, keyword.match) && !this.startsValue(open + 1));
    const isNested = this.sees(open, keyword.match) && this.sees(open - 1, mark["("], mark["."]);
    if (isNested || this.sees(open, keyword.for))
      return this.LA(open).startLine === this.LA(1).startLine || !this.declares("match");
    return (
      this.sees(open, mark["{"]) &&
      this.sees(stopAt(open + 1, "=>", ":", "{", "}", "="), mark["=>"])
    );
  }

  /** A value left out at the end of a line must not swallow the name that starts the next. */
  private startsNextItem(): boolean {
    return (
      this.startsLine() &&
      (this.startsDeclaration() || (this.openChoices === 0 && this.startsField()))
    );
  }

  protected startsValue(ahead: number): boolean {
    return this.sees(
      ahead,
      Name,
      NumberLiteral,
      TextLiteral,
      HexLiteral,
      mark["("],
      mark["!"],
      mark["~"],
    );
  }

  /** In `within n  -1 => B` the minus starts the next arm. */
  private startsNegativePattern(): boolean {
    if (!this.sees(1, mark["-"]) || !this.sees(2, NumberLiteral)) return false;
    let ahead = 3;
    while (this.sees(ahead, mark["|"])) ahead += this.sees(ahead + 1, mark["-"]) ? 3 : 2;
    return this.sees(ahead, mark["=>"], mark["..="]);
  }
}
