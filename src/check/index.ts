import type { Report } from "../diagnostics/report.js";
import type { Model } from "../model/model.js";
import { Declarations, TooLarge } from "./declarations/index.js";
import { loadModules, type Module, type Sources } from "./declarations/modules.js";
import { reportEndlessStructs } from "./passes/cycles.js";
import { deriveFields } from "./passes/derive.js";
import { warnOfDoubts } from "./passes/doubts.js";
import { foreseeFlags } from "./passes/foresee.js";
import { reportUnusableNames } from "./passes/names.js";
import { markNullOffsets } from "./passes/null-offsets.js";
import { nameUnions } from "./passes/unions.js";

export interface CheckOptions extends Sources {
  /** A struct to give public functions, although it is not exported. */
  entry?: string;
  /** No writers are wanted, so what only a writer could not do is accepted. */
  readOnly?: boolean;
}

/** Source text to the typed model. What is wrong is reported, and stands as `invalid` in it. */
export function check(name: string, source: string, options: CheckOptions, report: Report): Model {
  const module = loadModules(name, source, options, report);
  const { entry, readOnly = false } = options;
  const declarations = new Declarations(report, readOnly);
  let model: Model;
  try {
    model = resolve(module, declarations, entry);
  } catch (error) {
    if (error instanceof TooLarge) return { declarations: [], readOnly };
    throw error;
  }
  const structs = model.declarations.filter((declaration) => declaration.kind === "struct");
  const isLibrary = module.declarations.some(({ kind }) => kind === "const" || kind === "fn");
  if (model.declarations.length === 0 && !isLibrary && !report.failed) {
    report.error(
      { file: { name, text: source }, start: 0, end: 0 },
      "this spec declares nothing",
      "add a struct, like `struct Header { version: u8 }`",
    );
  }
  reportUnusableNames(model, report);
  reportEndlessStructs(structs, report);
  if (!readOnly) {
    for (const struct of structs) deriveFields(struct, declarations.hasMovableOffsets, report);
    foreseeFlags(structs);
    markNullOffsets(structs);
  }
  for (const struct of structs) warnOfDoubts(struct, report);
  nameUnions(model);
  return model;
}

function resolve(
  module: Module,
  declarations: Declarations,
  extraEntry: string | undefined,
): Model {
  const own: Model["declarations"] = [];
  const root = module.declarations.find(
    (syntax) => syntax.kind === "struct" || syntax.kind === "broken",
  );
  for (const syntax of module.declarations) {
    if (
      !("name" in syntax) ||
      syntax.kind === "setting" ||
      module.names.get(syntax.name.text)?.syntax !== syntax
    )
      continue;
    if (syntax.kind === "enum") own.push(declarations.enum(syntax, module));
    if (syntax.kind === "alias") own.push(declarations.alias(syntax, module));
    if (syntax.kind === "const") declarations.functions.constant(syntax, module, syntax.name.span);
    if (syntax.kind === "fn") declarations.functions.fn(syntax, module, syntax.name.span);
    if (syntax.kind === "codec") declarations.codec(syntax, module);
    if (syntax.kind !== "struct") continue;
    const struct = declarations.struct(syntax, module);
    const modifiers = syntax.modifiers.map((word) => word.text);
    struct.stream = modifiers.includes("stream");
    struct.entry = syntax === root || struct.stream || modifiers.includes("export");
    own.push(struct);
  }
  declarations.completeAll();
  const all = [...new Set([...own, ...declarations.all.values()])];
  for (const declaration of all)
    if (declaration.kind === "struct" && declaration.name === extraEntry) declaration.entry = true;
  const [first] = module.declarations;
  const isUntyped = first && !["struct", "enum", "alias", "const", "fn"].includes(first.kind);
  return {
    doc: isUntyped ? first.doc : undefined,
    declarations: all,
    readOnly: declarations.readOnly,
  };
}
