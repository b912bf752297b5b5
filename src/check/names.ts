import type { Report } from "../diagnostics/report.js";
import type { Model } from "./model.js";
import { isPrimitive } from "./primitives.js";

// prettier-ignore
export const JAVASCRIPT_WORDS = new Set([
  "arguments", "await", "break", "case", "catch", "class", "const", "continue", "debugger",
  "default", "delete", "do", "else", "enum", "eval", "export", "extends", "false", "finally", "for",
  "function", "if", "implements", "import", "in", "instanceof", "interface", "let", "new", "null",
  "package", "private", "protected", "public", "return", "static", "super", "switch", "this",
  "throw", "true", "try", "typeof", "undefined", "var", "void", "while", "with", "yield",
]);

// prettier-ignore
const TYPESCRIPT_WORDS = new Set([
  "abstract", "any", "as", "asserts", "bigint", "boolean", "globalThis", "infer", "intrinsic", "is",
  "keyof", "never", "number", "object", "readonly", "symbol", "unique", "unknown",
]);

/** The types that a generated module declares, or takes from JavaScript. */
// prettier-ignore
export const MODULE_TYPES = new Set([
  "ArrayBuffer", "ArrayLike", "AsyncGenerator", "AsyncIterable", "BigInt64Array", "BigUint64Array",
  "DataView", "Float32Array", "Float64Array", "Generator", "Int16Array", "Int32Array", "Int8Array",
  "PromiseLike", "Uint16Array", "Uint32Array", "Uint8Array",
  "ByteSource", "CellPlan", "ColumnPlan", "ColumnTable", "ExternCodec", "Fault", "FormatError", "FormatErrorCode",
  "ListColumn", "NumericArray", "NumericArrayType", "PathTrail", "PendingWork", "PlacedPiece", "ReadOptions",
  "ReadState", "ReadTracer", "RecordDecoder", "SkippedRange", "StreamFormat", "StreamOptions",
  "Unchecked", "WriteOptions", "WriteState",
]);

/** The parameters and fixed variables of generated functions. */
// prettier-ignore
export const FIXED_LOCALS = new Set([
  "args", "at", "base", "bytes", "end", "error", "input", "offset", "options", "r", "target",
  "value", "view", "w",
]);

export function capitalised(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

/** Reports names that would not work in the generated TypeScript. */
export function reportUnusableNames({ declarations }: Model, report: Report): void {
  const taken = new Map<string, string>();
  for (const declaration of declarations) {
    const { name, span } = declaration;
    const refuse = (reason: string): void =>
      report.error(
        span,
        `a type cannot be called \`${name}\`: ${reason}`,
        `rename it, for example to \`${capitalised(name)}Data\``,
      );
    if (isPrimitive(name) || name === "match") refuse("that is a built-in type");
    else if (JAVASCRIPT_WORDS.has(name) || TYPESCRIPT_WORDS.has(name))
      refuse("TypeScript reserves that word");
    else if (MODULE_TYPES.has(name) || FIXED_LOCALS.has(name))
      refuse("the generated module needs that name");
    else if (!/^_*[A-Za-z]/.test(name) || name === "__proto__")
      refuse("it does not make a usable name in TypeScript");

    const generated = declaration.kind === "enum" ? [name] : [name, `${name}Input`];
    if (declaration.kind === "struct" && declaration.entry) {
      const stem = capitalised(name);
      generated.push(
        `read${stem}()`,
        `read${stem}At()`,
        `write${stem}()`,
        `write${stem}Into()`,
        `${name}Args`,
      );
    }
    const clash = generated.find((made) => taken.has(made));
    if (clash) refuse(`\`${taken.get(clash)}\` gives the module a \`${clash}\` too`);
    for (const made of generated) taken.set(made, name);

    if (declaration.kind !== "struct") continue;
    for (const variable of [...declaration.parameters, ...declaration.variables]) {
      if (variable.name === "__proto__")
        report.error(
          variable.span,
          "a field cannot be called `__proto__`: JavaScript takes that as the object's prototype",
          "rename it, for example to `proto`",
        );
    }
  }
}
