import type { Report } from "../../diagnostics/report.js";
import { chooseFrom } from "../../diagnostics/suggest.js";
import type { ByteOrder, Settings } from "../../model/model.js";
import type * as ast from "../../syntax/ast.js";
import { parse } from "../../syntax/parse.js";
import { fileSettings } from "../settings.js";
import std from "../std.fmt?raw";

export type Named = Extract<ast.Declaration, { name: ast.Word }>;

/** One spec file, with the names that it can see. */
export interface Module {
  declarations: ast.Declaration[];
  defaults: Settings;
  /** The byte order of the file, if no struct in it sets another. */
  soleOrder?: ByteOrder;
  names: Map<string, { syntax: Named; module: Module }>;
}

export interface Sources {
  /** Gives the text of an imported file, or nothing when there is none. */
  load?: (path: string) => string | undefined;
  /** Alters each file's syntax tree, to try a spec another way. */
  rewrite?: (declarations: ast.Declaration[]) => void;
}

const DEEPEST_IMPORT = 64;
const STD = "std";

export function loadModules(
  name: string,
  source: string,
  sources: Sources,
  report: Report,
): Module {
  const loaded = new Map<string, Module>();
  const chain: string[] = [];

  function load(path: string, shownAs: string, text: string): Module {
    const { declarations, tokens } = parse(shownAs, text, report);
    if (path !== STD) sources.rewrite?.(declarations);
    const module: Module = {
      declarations,
      defaults: fileSettings(declarations, report),
      names: new Map(),
    };
    const orders = tokens.filter(
      ({ image }, index) => image === "endian" && tokens[index + 1]?.image !== ":",
    );
    if (orders.length === 1) module.soleOrder = module.defaults.endian as ByteOrder | undefined;
    chain.push(path);
    for (const syntax of declarations) {
      if (syntax.kind === "import") addImports(syntax, module, path);
      else if (syntax.kind !== "setting") add(module, syntax.name, { syntax, module });
    }
    chain.pop();
    loaded.set(path, module);
    return module;
  }

  function add(module: Module, word: ast.Word, entry: { syntax: Named; module: Module }): void {
    if (!module.names.has(word.text)) module.names.set(word.text, entry);
    else
      report.error(word.span, `\`${word.text}\` is declared twice`, "rename or remove one of them");
  }

  function addImports(
    syntax: Extract<ast.Declaration, { kind: "import" }>,
    module: Module,
    from: string,
  ): void {
    const other = open(syntax.path, from);
    for (const word of syntax.names) {
      const entry = other?.names.get(word.text);
      if (other && !entry) {
        report.error(
          word.span,
          `that file does not declare \`${word.text}\``,
          chooseFrom(word.text, [...other.names.keys()]),
        );
      }
      add(
        module,
        word,
        entry ?? { syntax: { kind: "broken", name: word, span: word.span }, module },
      );
    }
  }

  function open(literal: ast.Expr, from: string): Module | undefined {
    if (literal.kind === "invalid") return undefined;
    const refuse = (message: string, hint: string): undefined =>
      void report.error(literal.span, message, hint);
    if (literal.kind === "text" && literal.value === STD)
      return loaded.get(STD) ?? load(STD, STD, std);
    if (literal.kind !== "text" || !/^\.\.?\/.*\.fmt$/.test(literal.value)) {
      return refuse(
        "an import names a `.fmt` file by its relative path",
        'write it like `"./geometry.fmt"`, or `"std"` for the library',
      );
    }
    const path = normalise(`${from}/../${literal.value}`);
    if (chain.includes(path)) {
      const cycle = [...chain.slice(chain.indexOf(path)), path].join(" -> ");
      return refuse(
        `these imports form a cycle: ${cycle}`,
        "move what the files share into a file of its own",
      );
    }
    if (chain.length >= DEEPEST_IMPORT)
      return refuse(`imports nest more than ${DEEPEST_IMPORT} deep`, "import the files directly");
    if (loaded.has(path)) return loaded.get(path);
    const text = sources.load?.(path);
    if (text === undefined)
      return refuse(`cannot read \`${path}\``, "the path is relative to the importing file");
    return load(path, path, text);
  }

  return load(normalise(name), name, source);
}

function normalise(path: string): string {
  const steps: string[] = [];
  for (const [index, step] of path.split(/[\\/]/).entries()) {
    if (step === ".." && steps.length > 0 && steps.at(-1) !== "..") steps.pop();
    else if (step !== "." && (step !== "" || index === 0)) steps.push(step);
  }
  return steps.join("/");
}
