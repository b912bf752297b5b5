// All that needs Chevrotain, ts-morph or Prettier. It is bundled apart, and loaded only when used.
export * as library from "../index.js";
export { generate } from "../compile.js";
export { formatModule } from "../emit/format.js";
export { check } from "./check.js";
export { dump } from "./dump.js";
export { watchDump } from "./dump-watch.js";
export { encode } from "./encode.js";
export { format } from "./fmt.js";
export { importStruct } from "./import.js";
export { importKsy } from "./import-ksy.js";
export { layout } from "./layout.js";
export { verify } from "./verify.js";
