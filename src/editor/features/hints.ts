// Turns the compiler's hints into edits.
import { declarersIn } from "../names/definitions.js";
import { type Edit, type Range, touches } from "../source.js";
import type { Spec } from "../spec.js";
import type { Problem } from "./diagnostics.js";
import { Refusal, rename } from "./rename.js";

export interface Proposal {
  title: string;
  edits: Edit[];
  /** It has yet to be shown to fit. */
  isGuess?: boolean;
}

/** `codes` are the parts of the hint's match that are in backticks. */
type Rule = [hint: RegExp, propose: (codes: string[], site: Site) => Proposal[]];

const MOST_CHOICES = 4;

// prettier-ignore
const RULES: Rule[] = [
  [/^did you mean `.*`/, (names, site) => names.map((name) => site.respell(name))],
  [/^choose from .*`$/, (names, site) => (names.length > MOST_CHOICES ? [] : names.map((name) => site.respell(name)))],
  [/^write `len\(.*\)`/, ([code], site) => site.replaceAccess(code!)],
  [/^write `enum \w+: u8/, (_, site) => site.giveEnumBase("u8")],
  [/(?<=^|, or )write (?!`len\(|`enum |.* and then |.* without |`_: )`[^;]*?(?=, or declare|;|$)/, (codes, site) => site.guesses(codes)],
  [/(^widths .*: write|^its size .*: write|^compare it:|^choose numbers:|^use straight double quotes:|^use(?= `(bytes\[|flag))) `.*/, (codes, site) => site.guesses(codes)],
  [/^write it like `\w+: u8`$/, (codes, site) => (/^\w+$/.test(site.marked) ? site.guesses(codes) : [])],
  [/^a comment starts with `.*|^write (a plain minus sign|two full stops), `.*|^multiply with `.*/, ([code], site) => [site.replace(code!)]],
  [/^remove it$/, (_, site) => (site.problem.message.startsWith("unexpected character") ? [site.replace("")] : [])],
  [/^end it with `.*?`/, ([code], site) => site.close(code!)],
  [/^add `[^`\w]+` after `.*`$/, ([code, after], site) => site.addAfterToken(code!, after!)],
  [/^add `\}` after the last item/, (_, site) => site.closeDeclaration()],
  [/^add `unchecked`/, ([code], site) => [site.add(code!, site.problem.end, ` ${code}`)]],
  [/add `_: u\d+` or `align 1`/, (codes, site) => codes.flatMap((code) => site.addMember(code))],
  [/^add `import .*`/, ([code], site) => [site.addImport(code!)]],
  [/^add `endian .* at the top|^declare it with `extern .*`/, (codes, site) => codes.map((code) => site.addToHead(code))],
  [/(?<=^declare it with )`struct .*?`|(?<=, or declare )`\w+`$/, (_, site) => [site.addStruct()]],
  [/^mark (`\w+`|the field that it uses|the offset)(?= as `given`)/, ([name], site) => site.markGiven(name)],
  [/^rename it, for example to `.*`/, ([name], site) => site.rename(name!)],
];

export function proposalsFor(problem: Problem, spec: Spec): Proposal[] {
  const site = new Site(problem, spec);
  return RULES.flatMap(([pattern, propose]) => {
    const part = pattern.exec(problem.hint ?? "")?.[0];
    return part === undefined
      ? []
      : propose(
          [...part.matchAll(/`([^`]+)`/g)].map(([, code]) => code!),
          site,
        );
  });
}

/** The edits that can be made at, or because of, one problem. */
class Site {
  private readonly text: string;
  readonly marked: string;

  constructor(
    readonly problem: Problem,
    private readonly spec: Spec,
  ) {
    this.text = spec.source.text;
    this.marked = this.text.slice(problem.start, problem.end);
  }

  replace(text: string, { start, end }: Range = this.problem): Proposal {
    return {
      title: text ? `Write \`${text}\`` : "Remove it",
      edits: [{ source: this.spec.source, start, end, text }],
    };
  }

  add(code: string, at: number, text = code): Proposal {
    return { ...this.replace(text, { start: at, end: at }), title: `Add \`${code}\`` };
  }

  guesses(codes: string[]): Proposal[] {
    return codes
      .filter((code) => !code.includes("…"))
      .map((code) => ({ ...this.replace(code), isGuess: true }));
  }

  /** The mark may take in the quotes around a name, or the enum before it. */
  respell(name: string): Proposal {
    const { start, end } = this.problem;
    if (this.marked.startsWith('"')) return this.replace(`"${name}"`);
    return this.replace(name, { start: start + this.marked.lastIndexOf(".") + 1, end });
  }

  replaceAccess(code: string): Proposal[] {
    const access = this.spec.mentionAt(this.problem.start)?.node;
    return access ? [this.replace(code, access.span)] : [];
  }

  close(closer: string): Proposal[] {
    const { source } = this.spec;
    if (closer !== '"') return [this.add(closer, source.lineEnd(this.problem.start), ` ${closer}`)];
    const quote = this.marked.search(/[\u201c\u201d]/);
    const at = this.problem.start + quote;
    return [
      quote < 0
        ? this.add(closer, this.problem.end)
        : this.replace(closer, { start: at, end: at + 1 }),
    ];
  }

  /** The mark is on the token that was found, or at a line's end on the one before. */
  addAfterToken(code: string, after: string): Proposal[] {
    const token = this.spec
      .syntax()
      .tokens.findLast(
        ({ startOffset, image }) => startOffset <= this.problem.start && image.startsWith(after),
      );
    return token
      ? [
          this.add(
            code,
            token.startOffset + token.image.length,
            /^[={]/.test(code) ? ` ${code}` : code,
          ),
        ]
      : [];
  }

  closeDeclaration(): Proposal[] {
    const owner = this.declaration();
    return owner ? [this.add("}", this.lineEndAfter(owner.span.end), "\n}")] : [];
  }

  giveEnumBase(base: string): Proposal[] {
    const name = /enum (\w+)/.exec(this.problem.hint!)![1];
    const node = this.spec
      .syntax()
      .declarations.find((each) => each.kind === "enum" && each.name.text === name);
    return node?.kind === "enum" && !node.base ? [this.add(`: ${base}`, node.name.span.end)] : [];
  }

  /** Before the member that starts inside a byte, or after the one that ends there. */
  addMember(code: string): Proposal[] {
    const { tokens, roles } = this.spec.syntax();
    const { start, end, message } = this.problem;
    const first = tokens.findLast(
      (token) => token.startOffset <= start && roles.get(token) === "item",
    );
    if (!first) return [];
    const indent = this.text.slice(
      this.spec.source.lineStart(first.startOffset),
      first.startOffset,
    );
    const isAlone = indent.trim() === "";
    const gap = isAlone ? `\n${indent}` : "  ";
    const proposal = message.includes(" ends inside ")
      ? this.add(code, isAlone ? this.lineEndAfter(end) : end, gap + code)
      : this.add(
          code,
          isAlone ? this.aboveComments(first.startOffset) + indent.length : first.startOffset,
          code + gap,
        );
    return [{ ...proposal, isGuess: true }];
  }

  addImport(code: string): Proposal {
    const [, name, path] = /\{ (\w+) \} from "(.*)"/.exec(code)!;
    const last = this.spec
      .syntax()
      .declarations.flatMap((each) =>
        each.kind === "import" && each.path.kind === "text" && each.path.value === path
          ? each.names
          : [],
      )
      .at(-1);
    return last ? this.add(code, last.span.end, `, ${name}`) : this.addToHead(code);
  }

  /** After the imports and settings that start the file, or else before its first declaration. */
  addToHead(code: string): Proposal {
    const { declarations } = this.spec.syntax();
    const body = declarations.findIndex(({ kind }) => kind !== "import" && kind !== "setting");
    const last = declarations[(body < 0 ? declarations.length : body) - 1];
    return last
      ? this.add(code, this.lineEndAfter(last.span.end), `\n${code}`)
      : this.add(code, this.aboveComments(declarations[0]?.span.start ?? 0), `${code}\n\n`);
  }

  /** Last, so that it does not take the place of the root. */
  addStruct(): Proposal {
    const code = `struct ${this.marked} {}`;
    const last = this.spec.syntax().declarations.at(-1)!;
    return this.add(code, this.lineEndAfter(last.span.end), `\n\n${code}`);
  }

  markGiven(name = this.marked): Proposal[] {
    const owner = this.declaration();
    const fields = declarersIn(owner?.kind === "struct" ? owner.members : []).flatMap(
      ({ word, member }) =>
        word.text === name && member.kind === "field" && !member.equals && !member.given
          ? member
          : [],
    );
    const edits = fields.flatMap(({ span }) => this.add("given", span.end, " given").edits);
    return edits.length > 0 ? [{ title: `Mark \`${name}\` as \`given\``, edits }] : [];
  }

  rename(name: string): Proposal[] {
    try {
      return [
        { title: `Rename it to \`${name}\``, edits: rename(this.spec, this.problem.start, name) },
      ];
    } catch (error) {
      if (error instanceof Refusal) return [];
      throw error;
    }
  }

  private declaration(): ReturnType<Spec["syntax"]>["declarations"][number] | undefined {
    return this.spec
      .syntax()
      .declarations.findLast(({ span }) => touches(span, this.problem.start));
  }

  /** Past a comment that ends the line, which belongs to what is before it. */
  private lineEndAfter(offset: number): number {
    const end = this.spec.source.lineEnd(offset);
    return /^[\s,;]*(\/\/|$)/.test(this.text.slice(offset, end)) ? end : offset;
  }

  /** The start of the line, or of the doc comment above it. */
  private aboveComments(offset: number): number {
    const { source } = this.spec;
    let start = source.lineStart(offset);
    if (this.text.slice(start, offset).trim() !== "") return offset;
    while (start > 0 && /^\s*\/\/\//.test(this.text.slice(source.lineStart(start - 1), start)))
      start = source.lineStart(start - 1);
    return start;
  }
}
