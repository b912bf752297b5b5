import { type IToken, tokenMatcher } from "chevrotain";
import type { Expr, Field, Member, MemberBody, Setting } from "../src/syntax/ast.js";
import { rewriteDeclaration } from "../src/syntax/newcomers.js";
import { HexLiteral, keyword, mark, Name, NumberLiteral, TextLiteral } from "./tokens.js";
import { TypeGrammar } from "./types.js";

export abstract class MemberGrammar extends TypeGrammar {
  protected readonly block = this.RULE("block", (): Member[] =>
    this.braces(
      () => this.SUBRULE(this.member),
      (tokens) =>
        this.brokenField(
          tokens[/^(let|local)$/.test(tokens[0]!.image) && tokens[1]?.image !== ":" ? 1 : 0],
        ),
    ),
  );

  private readonly member = this.RULE("member", (): MemberBody =>
    this.OR<MemberBody>({
      ERR_MSG: "a member",
      DEF: [
        { GATE: () => this.startsField(), ALT: () => this.SUBRULE(this.field) },
        { ALT: () => this.SUBRULE(this.setting) },
        { ALT: () => this.SUBRULE(this.conditional) },
        { GATE: () => this.sees(2, mark["{"]), ALT: () => this.SUBRULE(this.attempt) },
        {
          GATE: this.startsRefusal,
          ALT: () => ({ kind: "refusal", reason: this.SUBRULE(this.refusal) }),
        },
        {
          GATE: () => this.sees(1, TextLiteral, HexLiteral),
          ALT: () => ({ kind: "constant", value: this.SUBRULE(this.literal) }),
        },
        {
          ALT: () => (
            this.CONSUME(keyword.pad),
            { kind: "pad", amount: this.SUBRULE(this.expression) }
          ),
        },
        {
          ALT: () => {
            this.CONSUME(keyword.align);
            const amount = this.SUBRULE1(this.expression);
            const fill = this.OPTION({
              GATE: this.isKeyword,
              DEF: () => (this.CONSUME(keyword.fill), this.SUBRULE(this.constantName)),
            });
            return { kind: "align", amount, fill };
          },
        },
        { ALT: () => (this.CONSUME(keyword.newline), { kind: "spacing", form: "newline" }) },
        { ALT: () => (this.CONSUME(keyword.space), { kind: "spacing", form: "space" }) },
        {
          GATE: () => this.sees(1, keyword.let) || this.sees(3, mark["="]),
          ALT: () => this.SUBRULE(this.computed),
        },
        {
          GATE: () => this.sees(2, keyword.if),
          ALT: () => {
            this.CONSUME(keyword.text);
            this.CONSUME(keyword.if);
            return { kind: "textIf", condition: this.SUBRULE3(this.expression) };
          },
        },
        {
          ALT: () => ({
            kind: "group",
            members: this.SUBRULE(this.block),
            frame: this.SUBRULE(this.frame),
          }),
        },
        {
          GATE: () => this.sees(2, mark["{"]),
          ALT: () => ({
            kind: "group",
            lazy: this.spanOf(this.CONSUME(keyword.lazy)),
            members: this.SUBRULE1(this.block),
            frame: this.SUBRULE1(this.frame),
          }),
        },
        { ALT: () => this.SUBRULE(this.foreignField) },
      ],
    }),
  );

  private readonly computed = this.RULE("computed", (): MemberBody => {
    const word = this.OR([
      { ALT: () => this.CONSUME(keyword.let) },
      { ALT: () => this.CONSUME(keyword.local) },
    ]);
    const name = this.word(this.CONSUME(Name));
    this.CONSUME(mark["="]);
    const start = this.start();
    // An `if` after the list would be the next member, so there is no filter here.
    const value = this.SUBRULE(this.eachSuffix, {
      ARGS: [this.SUBRULE(this.expression), start, false],
    });
    return { kind: "let", name, value, isLocal: word.image === "local" };
  });

  private readonly field = this.RULE("field", (): Field => {
    const name = this.word(this.CONSUME(Name));
    this.CONSUME(mark[":"]);
    const field: Field = { kind: "field", name, type: this.SUBRULE(this.type) };
    const isRepeated = (): boolean =>
      (this.LA(1).image === "=" ? "equals" : this.LA(1).image) in field;
    this.MANY({
      GATE: () => !this.startsField() && !isRepeated(),
      DEF: () =>
        this.OR<unknown>([
          {
            ALT: () => {
              this.CONSUME(mark["="]);
              field.equals = this.SUBRULE(this.expression);
              field.unchecked = !!this.OPTION({
                GATE: this.isKeyword,
                DEF: () => this.CONSUME(keyword.unchecked),
              });
            },
          },
          {
            ALT: () => (
              this.tag(this.CONSUME(keyword.where), "clause"),
              (field.where = this.SUBRULE1(this.expression))
            ),
          },
          {
            ALT: () => (
              this.tag(this.CONSUME(keyword.default), "clause"),
              (field.default = this.SUBRULE2(this.expression))
            ),
          },
          { ALT: () => (this.CONSUME(keyword.given), (field.given = true)) },
        ]),
    });
    return field;
  });

  protected readonly setting = this.RULE("setting", (): Setting => {
    const name = this.OR<Setting["name"]>([
      { ALT: () => (this.CONSUME(keyword.endian), "endian") },
      { ALT: () => (this.CONSUME(keyword.bitorder), "bitorder") },
      { ALT: () => (this.CONSUME(keyword.encoding), "encoding") },
    ]);
    return { kind: "setting", name, value: this.SUBRULE(this.expression) };
  });

  private readonly conditional = this.RULE("conditional", (): MemberBody => {
    this.CONSUME(keyword.if);
    const condition = this.SUBRULE(this.expression);
    const then = this.SUBRULE(this.block);
    return { kind: "if", condition, then, otherwise: this.SUBRULE(this.otherwise) };
  });

  /** `try` is an `if` whose condition is that its block fits. */
  private readonly attempt = this.RULE("attempt", (): MemberBody => {
    const condition: Expr = { kind: "fits", span: this.spanOf(this.CONSUME(keyword.try)) };
    const then = this.SUBRULE(this.block);
    return { kind: "if", condition, then, otherwise: this.SUBRULE(this.otherwise) };
  });

  private readonly otherwise = this.RULE("otherwise", (): Member[] => {
    const members = this.OPTION({
      GATE: this.isKeyword,
      DEF: (): Member[] => {
        this.CONSUME(keyword.else);
        const start = this.start();
        return this.OR({
          ERR_MSG: "`{` or `if`",
          DEF: [
            { ALT: () => this.SUBRULE(this.block) },
            { ALT: () => [{ ...this.SUBRULE(this.conditional), span: this.spanFrom(start) }] },
            { ALT: () => [{ ...this.SUBRULE(this.attempt), span: this.spanFrom(start) }] },
          ],
        });
      },
    });
    return members ?? [];
  });

  /** Not part of the language: `u32 x;` and `x u32`, recognised in order to show the right form. */
  private readonly foreignField = this.RULE("foreignField", (): MemberBody => {
    const tokens = [this.CONSUME(Name)];
    return this.ACTION(() => {
      const namesNextField = (): boolean => this.startsField() && !this.sees(3, NumberLiteral);
      while (this.sees(1, Name) && !this.startsLine() && !namesNextField())
        tokens.push(this.skipToken());
      const suffixStart = this.start();
      while (
        !this.startsLine() &&
        !namesNextField() &&
        this.LA(1).image &&
        !this.sees(1, mark[";"], mark["}"])
      )
        this.skipToken();
      const span = this.spanFrom(tokens[0]!.startOffset);
      const words = tokens.map((token) => token.image);
      if (words.length === 1) {
        this.report.error(
          span,
          `\`${words[0]}\` needs a colon and a type`,
          `write it like \`${words[0]}: u8\``,
        );
        return this.brokenField(tokens[0])!;
      }
      const { name, text, cOrder } = rewriteDeclaration(
        words,
        this.file.text.slice(suffixStart, span.end),
      );
      this.report.error(
        span,
        cOrder ? "the name comes before the type" : `expected \`:\` after \`${name}\``,
        `write \`${text}\``,
      );
      return this.brokenField(tokens[words.lastIndexOf(name)])!;
    });
  });

  /** Keeps the name of a field that did not parse, so that its uses are not reported as well. */
  private brokenField(name: IToken | undefined): Field | undefined {
    if (!name || !tokenMatcher(name, Name)) return undefined;
    return {
      kind: "field",
      name: this.word(name),
      type: { kind: "invalid", span: this.spanOf(name) },
    };
  }
}
