// prettier-ignore
export const JAVASCRIPT_WORDS = new Set([
  "arguments", "await", "break", "case", "catch", "class", "const", "continue", "debugger",
  "default", "delete", "do", "else", "enum", "eval", "export", "extends", "false", "finally", "for",
  "function", "if", "implements", "import", "in", "instanceof", "interface", "let", "new", "null",
  "package", "private", "protected", "public", "return", "static", "super", "switch", "this",
  "throw", "true", "try", "typeof", "undefined", "var", "void", "while", "with", "yield",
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

export function uncapitalised(name: string): string {
  return name.replace(/^[A-Z]+/, (start) => start.toLowerCase());
}
