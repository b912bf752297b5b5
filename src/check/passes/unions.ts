import type { Span } from "../../diagnostics/report.js";
import type { Alias, Model, Value } from "../../model/model.js";
import { capitalised, MODULE_TYPES } from "../../model/names.js";

/** Gives each union that has no name an alias, such as `ChunkBody`, for programs to refer to. */
export function nameUnions(model: Model): void {
  const taken = new Set(MODULE_TYPES);
  for (const { name } of model.declarations) taken.add(name).add(`${name}Input`).add(`${name}Args`);

  function aliasesIn(value: Value, stem: string, span: Span): Alias[] {
    if (value.alias) return [];
    if (value.kind === "list" || value.kind === "record")
      return aliasesIn(value.item, `${stem}Item`, span);
    if (value.kind !== "union") return [];
    let name = stem;
    for (let count = 1; taken.has(name) || taken.has(`${name}Input`); count++)
      name = `${stem}Union${count > 1 ? count : ""}`;
    taken.add(name).add(`${name}Input`);
    value.alias = { kind: "alias", name, span, value: { ...value } };
    return [value.alias, ...aliasesInArms(value, name, span)];
  }

  function aliasesInArms(value: Value, stem: string, span: Span): Alias[] {
    if (value.kind !== "union") return aliasesIn(value, stem, span);
    return value.arms.flatMap((arm) => aliasesIn(arm.value, stem + capitalised(arm.name), span));
  }

  model.declarations = model.declarations.flatMap((declaration): Model["declarations"] => {
    const { name, span } = declaration;
    if (declaration.kind === "enum") return [declaration];
    const aliases =
      declaration.kind === "alias"
        ? aliasesInArms(declaration.value, name, span)
        : declaration.variables.flatMap((variable) =>
            aliasesIn(variable.value, name + capitalised(variable.name), span),
          );
    return [declaration, ...aliases];
  });
}
