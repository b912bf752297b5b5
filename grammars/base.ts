import {
  EmbeddedActionsParser,
  EOF,
  type IParserErrorMessageProvider,
  isRecognitionException,
  type IRecognitionException,
  type IToken,
  tokenMatcher,
  type TokenType,
} from "chevrotain";
import type { Report, SourceFile, Span } from "../src/diagnostics/report.js";
import type { Item, Word } from "../src/syntax/ast.js";
import { keyword, mark, Name, TOKENS } from "./tokens.js";

/** What a token does, where its text does not tell. The printer lays a spec out by these. */
export type Role = "item" | "separator" | "operator" | "attached" | "clause" | "listed";

// Each message is only the thing that was expected; `explain` makes the sentence.
const expectations: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected }) => expected.LABEL ?? expected.name,
  buildNoViableAltMessage: ({ customUserDescription }) => customUserDescription ?? "something else",
  buildEarlyExitMessage: ({ customUserDescription }) => customUserDescription ?? "something else",
  buildNotAllInputParsedMessage: () => "the end of the file",
};

const HINTS: Record<string, string> = {
  "a type": "a type is like `u16`, `string[8]`, `Point[u32]` or `match tag { … }`",
  "a value": "a value is a number, text in double quotes or the name of an earlier field",
  "a member": 'a member is like `name: u16`, `"MAGIC"`, `pad 2` or `if flag { … }`',
  "a declaration":
    "a spec holds `struct`, `enum` and `type` declarations, and settings like `endian little`",
  "a format": 'a format is like `"%8d"` or `"%-10.3f"`',
  "a name": "a name is made of ASCII letters, digits and `_`, and does not start with a digit",
  "`=>`": "an arm is like `1 => Point`",
};

/** Spans, doc comments and error recovery, which every rule shares. */
export abstract class GrammarBase extends EmbeddedActionsParser {
  roles = new Map<IToken, Role>();
  protected file: SourceFile = { name: "", text: "" };
  protected report!: Report;
  /** How many `?` wait for their `:`. */
  protected openChoices = 0;
  private tokens: IToken[] = [];
  private declarationStart = 0;
  private docs = new Map<number, string>();
  // Chevrotain's cursor: the index of the last token consumed.
  declare private currIdx: number;

  constructor() {
    super(TOKENS, { maxLookahead: 1, skipValidations: true, errorMessageProvider: expectations });
  }

  /** `docs` holds doc comments by the offset where an item starts, or minus that where it ends. */
  begin(file: SourceFile, tokens: IToken[], docs: Map<number, string>, report: Report): void {
    Object.assign(this, { file, tokens, docs, report, roles: new Map() });
    this.input = tokens;
  }

  protected sees(ahead: number, ...types: TokenType[]): boolean {
    return types.some((type) => tokenMatcher(this.LA(ahead), type));
  }

  /** A keyword before a colon is the name of the next field. */
  protected readonly isKeyword = (): boolean => !this.sees(2, mark[":"]);

  /** The same before what may be the pattern of the next arm, an enum's item of that name. */
  protected readonly isSuffix = (): boolean =>
    !this.sees(2, mark[":"], mark["=>"], mark["|"], mark["..="], mark["."]);

  /** Whether a variable called `name` comes before this point of the present declaration. */
  protected declares(name: string): boolean {
    return this.tokens
      .slice(this.declarationStart, this.currIdx + 1)
      .some((token, index, tokens) => {
        const isIntroduced = ["let", "local", "for"].includes(tokens[index - 1]?.image ?? "");
        return token.image === name && (isIntroduced || tokens[index + 1]?.image === ":");
      });
  }

  /** Whether the file declares or imports a type called `name`. */
  protected hasType(name: string): boolean {
    let inImport = false;
    return this.tokens.some(({ image }, index, tokens) => {
      const before = tokens[index - 1]?.image ?? "";
      if (image === "{" || image === "}") inImport = image === "{" && before === "import";
      return image === name && (inImport || ["struct", "enum", "type"].includes(before));
    });
  }

  protected beginDeclaration(): void {
    this.declarationStart = this.currIdx + 1;
  }

  protected tag(token: IToken, role: Role): IToken {
    if (!this.RECORDING_PHASE && !this.roles.has(token)) this.roles.set(token, role);
    return token;
  }

  protected start(): number {
    return this.RECORDING_PHASE ? 0 : this.spanOf(this.LA(1)).start;
  }

  protected spanFrom(start: number): Span {
    const end = this.RECORDING_PHASE ? 0 : this.spanOf(this.LA(0)).end;
    return { file: this.file, start, end: Math.max(start, end) };
  }

  protected spanOf(token: IToken): Span {
    if (this.RECORDING_PHASE) return this.spanFrom(0);
    const start = token.tokenType === EOF ? this.file.text.trimEnd().length : token.startOffset;
    return { file: this.file, start, end: start + token.image.length };
  }

  protected word(token: IToken): Word {
    return { text: token.image, span: this.spanOf(token) };
  }

  /** Parses items until `isOver`. One that fails is reported, skipped and replaced by `salvage`. */
  protected items<T>(
    parse: () => T,
    isOver: () => boolean,
    salvage: (tokens: IToken[]) => T | undefined = () => undefined,
  ): (T & Item)[] {
    const items: (T & Item)[] = [];
    const { openChoices } = this;
    if (this.RECORDING_PHASE) this.many(9, parse);
    while (!this.RECORDING_PHASE && !this.sees(1, EOF) && !isOver()) {
      if (this.sees(1, mark[","], mark[";"])) {
        this.tag(this.LA(1), "separator");
        this.currIdx++;
        continue;
      }
      const first = this.currIdx + 1;
      const start = this.tag(this.LA(1), "item").startOffset;
      let body: T | undefined;
      this.openChoices = 0;
      try {
        body = parse();
      } catch (error) {
        if (!isRecognitionException(error as Error)) throw error;
        this.explain(error as IRecognitionException, first);
        this.skipItem(first);
        body = salvage(this.tokens.slice(first, this.currIdx + 1));
      }
      const span = this.spanFrom(start);
      const doc = [this.docs.get(start), this.docs.get(-span.end)]
        .filter((text) => text !== undefined)
        .join("\n");
      if (body !== undefined) items.push({ ...body, span, doc: doc || undefined });
    }
    this.openChoices = openChoices;
    return items;
  }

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

  /** Whether an item can be taken to start at the next token, after an error. */
  private canResume(insideBraces: boolean): boolean {
    if (this.startsDeclaration()) return true;
    if (insideBraces) return false;
    if (this.braceDepth === 0) {
      return (
        this.startsLine() &&
        this.sees(
          1,
          keyword.endian,
          keyword.type,
          keyword.import,
          keyword.extern,
          keyword.const,
          keyword.fn,
        )
      );
    }
    const afterSeparator = tokenMatcher(this.LA(0), mark[";"]);
    return (
      this.sees(1, mark["}"]) || (this.startsLine() && !this.sees(1, mark["{"])) || afterSeparator
    );
  }

  private explain({ token, message: expected }: IRecognitionException, first: number): void {
    const previous = this.LA(0);
    const atEnd = token.tokenType === EOF;
    const found = atEnd ? "the end of the file" : `\`${token.image.slice(0, 40)}\``;
    // What is missing at the end of a line is shown there, not on the next line.
    const lineEnded = this.currIdx >= first && (atEnd || token.startLine! > previous.startLine!);
    const hint =
      HINTS[expected] ??
      `add ${expected}${this.currIdx >= first ? ` after \`${previous.image.slice(0, 40)}\`` : ""}`;
    this.report.error(
      this.spanOf(lineEnded ? previous : token),
      `expected ${expected}, found ${found}`,
      hint,
    );
  }

  private skipItem(first: number): void {
    const change = (token: IToken): number =>
      Number(token.image === "{") - Number(token.image === "}");
    let depth = this.tokens
      .slice(first, this.currIdx + 1)
      .reduce((sum, token) => sum + change(token), 0);
    if (this.currIdx < first) depth += change(this.tokens[++this.currIdx]!);
    while (!this.sees(1, EOF) && !this.canResume(depth > 0)) {
      depth += change(this.tokens[++this.currIdx]!);
    }
  }

  protected startsLine(): boolean {
    return this.LA(1).startLine! > this.LA(0).startLine!;
  }

  protected startsField(): boolean {
    return this.sees(1, Name) && this.sees(2, mark[":"]);
  }

  protected startsDeclaration(): boolean {
    let ahead = 1;
    while (
      ahead < 9 &&
      this.sees(
        ahead,
        keyword.export,
        keyword.stream,
        keyword.text,
        keyword.aligned,
        keyword.relative,
      )
    ) {
      ahead += this.sees(ahead + 1, mark["("]) ? 4 : 1;
    }
    return (
      this.sees(ahead, keyword.struct, keyword.enum) &&
      this.sees(ahead + 1, Name) &&
      this.sees(ahead + 2, mark["{"], mark["("], mark[":"])
    );
  }

  protected skipToken(): IToken {
    return this.tokens[++this.currIdx]!;
  }
}
