// A C header to a spec: `preprocess/` makes tokens, `read/` types, and `write/` the text.
import { basename } from "node:path";
import { printable } from "../../diagnostics/printable.js";
import { type Diagnostic, Report } from "../../diagnostics/report.js";
import { type Abi, ABIS, type Target } from "../abi.js";
import { attempt, Refusal } from "./findings.js";
import { prelude } from "./preprocess/builtin.js";
import { type Header, headerOf, Includes } from "./preprocess/includes.js";
import { Preprocessor } from "./preprocess/index.js";
import { condition, evaluate } from "./read/constants.js";
import { readDeclarations } from "./read/index.js";
import { Scope } from "./read/scope.js";
import { specifiedType } from "./read/specifiers.js";
import type { Parse } from "./read/syntax.js";
import { NotDeclared, originsOf, selectAll, selectNamed } from "./select.js";
import type { Origin } from "./types.js";
import { linesOf, startOfDoc } from "./write/comments.js";
import { writeSpec } from "./write/index.js";

export interface HeaderOptions {
  abi: Abi;
  /** In place of the ABI's own. */
  endian?: Target["endian"];
  shortEnums?: boolean;
  /** The structs to give, of which the first is the root. By default all. */
  type?: string[];
  /** Another name for the root. */
  name?: string;
  /** Folders, `NAME=VALUE` and names, as a compiler's -I, -D and -U. */
  include?: string[];
  define?: string[];
  undefine?: string[];
}

export interface Imported {
  /** Missing when there are errors. */
  spec?: string;
  /** Warnings, then errors. */
  diagnostics: Diagnostic[];
  /** An error that has no place in the header. */
  absence?: NotDeclared;
}

export interface Tools {
  parse: Parse;
  /** Gives the text of an included file, or nothing when there is none. */
  load: (path: string) => string | undefined;
}

export function specFromHeader(
  path: string,
  text: string,
  options: HeaderOptions,
  tools: Tools,
): Imported {
  const report = new Report();
  let [spec, absence]: [string?, NotDeclared?] = [];
  try {
    const result = attempt(() => translate(headerOf(path, text, "main"), options, tools, report));
    if (!(result instanceof Refusal)) spec = result;
    else for (const { span, message, hint } of result.findings) report.error(span, message, hint);
  } catch (error) {
    if (!(error instanceof NotDeclared)) throw error;
    absence = error;
  }
  return { spec, absence, diagnostics: [...report.warnings(), ...report.diagnostics()] };
}

function translate(
  header: Header,
  options: HeaderOptions,
  tools: Tools,
  report: Report,
): string | undefined {
  const target = { ...ABIS[options.abi], endian: options.endian ?? ABIS[options.abi].endian };
  const doors = { specifier: specifiedType, evaluate };
  const scope = new Scope(target, options.shortEnums, tools.parse, doors);
  const includes = new Includes(options.include ?? [], tools.load, target);
  const preprocessor = new Preprocessor(includes, target, (tokens, onName) =>
    condition(tokens, onName, scope),
  );
  scope.notMacros = preprocessor.removed;
  const licence = takeOpeningComment(header);
  const headers = [
    headerOf("<built in>", prelude(target), "system"),
    headerOf("<command line>", directivesFor(options), "system"),
    header,
  ];
  try {
    for (const each of headers)
      for (const { span, message, hint } of readDeclarations(preprocessor.run(each), scope))
        report.error(span, message, hint);
  } finally {
    for (const { span, message, hint } of preprocessor.warnings) report.warn(span, message, hint!);
  }

  const selection = options.type
    ? selectNamed(options.type, scope, report)
    : selectAll(scope, report);
  if (!selection) return undefined;
  if (options.name !== undefined) selection.names.set(selection.root, options.name);
  const origins = originsOf([selection.root, ...selection.others]);
  const heading = [
    ...provenance(header, options, origins),
    ...(licence.length > 0 ? ["", ...licence] : []),
  ];
  const { text, stored } = writeSpec(selection, scope.defined, heading, target);
  for (const { span, message, hint } of origins.flatMap(({ warnings }) => warnings))
    report.warn(span, message, hint!);
  const doubtful = stored.find(({ couldBeShorter }) => couldBeShorter);
  if (doubtful && options.abi === "arm32" && options.shortEnums === undefined)
    report.warn(
      doubtful.span,
      "enums take 4 bytes here, as on Linux, but arm-none-eabi-gcc makes them as small as it can",
      "say which with --short-enums or --no-short-enums",
    );
  return text;
}

function directivesFor({ define = [], undefine = [] }: HeaderOptions): string {
  return [
    ...define.map(
      (macro) => `#define ${macro.includes("=") ? macro.replace("=", " ") : `${macro} 1`}`,
    ),
    ...undefine.map((name) => `#undef ${name}`),
  ].join("\n\n");
}

/** Removes the comment at the top of the file, which is about the file and has its licence. */
function takeOpeningComment({ tokens: [first] }: Header): string[] {
  const { comments, text } = first!;
  const isOwn =
    text !== "#" ||
    /^#\s*(define|pragma\s+pack)/.test(first!.span.file.text.slice(first!.span.start));
  const end = isOwn ? startOfDoc(comments) : comments.length;
  first!.comments = comments.slice(end);
  return linesOf(comments.slice(0, end));
}

/** Says what the layout holds for. */
function provenance({ path }: Header, options: HeaderOptions, origins: Origin[]): string[] {
  const { abi, endian, shortEnums, define = [] } = options;
  const terms = [
    abi,
    endian && `${endian}-endian`,
    shortEnums && "short enums",
    ...define.map((macro) => `-D ${macro}`),
  ];
  const assumed = new Set(
    origins.flatMap(({ assumptions }) => assumptions.map(({ name }) => name)),
  );
  return [
    `From ${basename(path)}, as laid out for ${terms.filter(Boolean).join(", ")}.`,
    ...(assumed.size > 0 ? [`Taken as not defined: ${[...assumed].join(", ")}.`] : []),
  ].map(printable);
}
