import type { Report } from "../../diagnostics/report.js";
import type { Model } from "../../model/model.js";
import { capitalised, FIXED_LOCALS, JAVASCRIPT_WORDS, MODULE_TYPES } from "../../model/names.js";
import { isPrimitive } from "../types/primitives.js";

// prettier-ignore
const TYPESCRIPT_WORDS = new Set([
  "abstract", "any", "as", "asserts", "bigint", "boolean", "globalThis", "infer", "intrinsic", "is",
  "keyof", "never", "number", "object", "readonly", "symbol", "unique", "unknown",
]);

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
