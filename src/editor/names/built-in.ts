import { BUILTIN_FUNCTIONS } from "../../check/expressions/builtins.js";
import { check } from "../../check/index.js";
import { OWN_CODECS } from "../../check/types/codecs.js";
import { isPrimitive, NAMED_PRIMITIVES } from "../../check/types/primitives.js";
import { Report } from "../../diagnostics/report.js";
import { ENCODINGS } from "../../model/encodings.js";
import type { ByteOrder, Settings } from "../../model/model.js";
import type * as ast from "../../syntax/ast.js";
import type { Definition, Kind } from "./definitions.js";

export const builtIn = (kind: Kind, names: readonly string[]): Definition[] =>
  names.map((name) => ({ kind, name }));

/** Any width is a type. These are the ones worth offering. */
const USUAL_NUMBERS = ["", "le", "be"].flatMap((order) =>
  ["u", "i", "f"].flatMap((letter) =>
    (order ? [16, 24, 32, 64] : [8, 16, 24, 32, 64]).map((bits) => `${letter}${bits}${order}`),
  ),
);

export const NUMBERS = builtIn("primitive", USUAL_NUMBERS.filter(isPrimitive));
export const PRIMITIVES = [...builtIn("primitive", NAMED_PRIMITIVES), ...NUMBERS];
export const FUNCTIONS = builtIn("fn", BUILTIN_FUNCTIONS);
export const CODECS = builtIn("codec", OWN_CODECS);

// The checker knows these by their place in a spec, and has no list of them.
export const UNREAD = builtIn("primitive", ["unread"]);
export const IT = builtIn("variable", ["it"]);
export const IN_STRUCTS = builtIn("variable", ["remaining", "previous"]);
export const AFTER_EQUALS = builtIn("variable", ["whole"]);

export const SETTINGS: Record<ast.Setting["name"], Definition[]> = {
  endian: builtIn("item", ["little", "big"] satisfies ByteOrder[]),
  bitorder: builtIn("item", ["msb", "lsb"] satisfies Settings["bitorder"][]),
  encoding: builtIn("item", ENCODINGS),
};

/** How to call a built-in function, as the checker tells one who leaves the arguments out. */
export function usageOf(name: string): string {
  const report = new Report();
  check("usage.fmt", `const usage = ${name}()`, {}, report);
  return /`(.*)`/.exec(report.findings("error")[0]?.hint ?? "")?.[1] ?? `${name}()`;
}
