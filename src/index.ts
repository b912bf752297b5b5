export { compile, type CompileOptions, type CompileResult } from "./compile.js";
export { formatDiagnostic } from "./diagnostics/render.js";
export type { Diagnostic } from "./diagnostics/report.js";
