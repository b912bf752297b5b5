import type { IToken } from "chevrotain";
import type {
  Alias,
  Declaration,
  DeclarationBody,
  Enum,
  EnumItem,
  Expr,
  Parameter,
  Struct,
  Word,
} from "../src/syntax/ast.js";
import { MemberGrammar } from "./members.js";
import { keyword, mark, Name } from "./tokens.js";

/** The grammar of a `.fmt` file. Its layers are expressions, types, members and declarations. */
export class Grammar extends MemberGrammar {
  constructor() {
    super();
    this.performSelfAnalysis();
  }

  readonly spec = this.RULE("spec", (): Declaration[] => {
    this.braceDepth = 0;
    return this.items(
      () => (this.beginDeclaration(), this.SUBRULE(this.declaration)),
      () => false,
      (tokens) => this.broken(tokens),
    );
  });

  private readonly declaration = this.RULE("declaration", (): DeclarationBody =>
    this.OR<DeclarationBody>({
      ERR_MSG: "a declaration",
      DEF: [
        { ALT: () => this.SUBRULE(this.struct) },
        { ALT: () => this.SUBRULE(this.enumeration) },
        { ALT: () => this.SUBRULE(this.alias) },
        { ALT: () => this.SUBRULE(this.setting) },
        { ALT: () => this.SUBRULE(this.importList) },
        { ALT: () => this.SUBRULE(this.extern) },
        {
          ALT: () => {
            this.CONSUME(keyword.const);
            const name = this.word(this.CONSUME(Name));
            this.CONSUME(mark["="]);
            return { kind: "const", name, value: this.SUBRULE(this.expression) };
          },
        },
        {
          ALT: () => {
            this.CONSUME(keyword.fn);
            const name = this.word(this.CONSUME1(Name));
            const parameters = this.SUBRULE(this.parameters);
            this.CONSUME1(mark["="]);
            return { kind: "fn", name, parameters, body: this.SUBRULE1(this.expression) };
          },
        },
      ],
    }),
  );

  private readonly extern = this.RULE("extern", (): DeclarationBody => {
    this.CONSUME(keyword.extern);
    const { image: kind } = this.OR({
      ERR_MSG: "`codec` or `fn`",
      DEF: [{ ALT: () => this.CONSUME(keyword.codec) }, { ALT: () => this.CONSUME(keyword.fn) }],
    });
    const name = this.word(this.CONSUME(Name));
    const parameters = this.SUBRULE(this.parameters);
    if (kind === "codec") return { kind, name, parameters };
    this.CONSUME(mark[":"]);
    return { kind: "fn", name, parameters, result: this.SUBRULE(this.type) };
  });

  private readonly struct = this.RULE("struct", (): Struct => {
    const modifiers: Word[] = [];
    let alignmentCap: Expr | undefined;
    let confirmations: Expr | undefined;
    this.MANY(() => {
      const modifier = this.OR([
        { ALT: () => this.CONSUME(keyword.export) },
        {
          ALT: () => {
            const token = this.CONSUME(keyword.stream);
            confirmations = this.OPTION1(() => this.SUBRULE1(this.parenthesised));
            return token;
          },
        },
        { ALT: () => this.CONSUME(keyword.text) },
        { ALT: () => this.CONSUME(keyword.relative) },
        {
          ALT: () => {
            const token = this.CONSUME(keyword.aligned);
            alignmentCap = this.OPTION(() => this.SUBRULE(this.parenthesised));
            return token;
          },
        },
      ]);
      modifiers.push(this.word(modifier));
    });
    this.CONSUME(keyword.struct);
    const name = this.word(this.CONSUME(Name));
    const parameters = this.SUBRULE(this.parameters);
    return {
      kind: "struct",
      name,
      modifiers,
      alignmentCap,
      confirmations,
      parameters,
      members: this.SUBRULE(this.block),
    };
  });

  private readonly parameters = this.RULE("parameters", (): Parameter[] => {
    const parameters: Parameter[] = [];
    this.OPTION(() => {
      this.tag(this.CONSUME(mark["("]), "attached");
      this.MANY_SEP({
        SEP: mark[","],
        DEF: () => {
          const name = this.word(this.CONSUME(Name));
          this.CONSUME(mark[":"]);
          parameters.push({ name, type: this.SUBRULE(this.type) });
        },
      });
      this.CONSUME(mark[")"]);
    });
    return parameters;
  });

  private readonly enumeration = this.RULE("enumeration", (): Enum => {
    this.CONSUME(keyword.enum);
    const name = this.word(this.CONSUME(Name));
    const base = this.OPTION(() => (this.CONSUME(mark[":"]), this.SUBRULE(this.type)));
    return { kind: "enum", name, base, items: this.braces(() => this.SUBRULE(this.enumItem)) };
  });

  private readonly enumItem = this.RULE("enumItem", (): Omit<EnumItem, "span"> =>
    this.OR({
      ERR_MSG: "a name",
      DEF: [
        { ALT: () => (this.CONSUME(mark[".."]), {}) },
        {
          ALT: () => ({
            name: this.word(this.CONSUME(Name)),
            value: this.OPTION(() => (this.CONSUME(mark["="]), this.SUBRULE(this.expression))),
          }),
        },
      ],
    }),
  );

  private readonly alias = this.RULE("alias", (): Alias => {
    this.CONSUME(keyword.type);
    const name = this.word(this.CONSUME(Name));
    const parameters = this.SUBRULE(this.parameters);
    this.CONSUME(mark["="]);
    return { kind: "alias", name, parameters, type: this.SUBRULE(this.type) };
  });

  private readonly importList = this.RULE("importList", (): DeclarationBody => {
    const names: Word[] = [];
    this.CONSUME(keyword.import);
    this.CONSUME(mark["{"]);
    this.MANY(() => {
      names.push(this.word(this.CONSUME(Name)));
      this.OPTION(() => this.CONSUME(mark[","]));
    });
    this.CONSUME(mark["}"]);
    this.CONSUME(keyword.from);
    return { kind: "import", names, path: this.SUBRULE(this.literal) };
  });

  private broken(tokens: IToken[]): DeclarationBody | undefined {
    const introducer = tokens.findIndex(({ image }) =>
      ["struct", "enum", "type", "const", "fn"].includes(image),
    );
    const name = introducer < 0 ? undefined : tokens[introducer + 1];
    return name && { kind: "broken", name: this.word(name) };
  }
}
