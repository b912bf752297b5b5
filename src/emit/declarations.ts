import {
  type InterfaceDeclarationStructure,
  StructureKind,
  type TypeAliasDeclarationStructure,
} from "ts-morph";
import type { Enum, Model, Struct, Variable } from "../model/model.js";
import { allMembers, variablesOf } from "../model/walk.js";
import { docComment } from "./literals.js";
import { inputTypeOf, typeOf } from "./type-names.js";

type Declaration = InterfaceDeclarationStructure | TypeAliasDeclarationStructure;

interface Property {
  name: string;
  type: string;
  optional: boolean;
  doc: string | undefined;
}

function alias(name: string, type: string, doc: string | undefined): Declaration {
  return {
    kind: StructureKind.TypeAlias,
    name,
    type,
    isExported: true,
    leadingTrivia: docComment(doc),
  };
}

function record(name: string, properties: Property[], doc: string | undefined): Declaration {
  return {
    kind: StructureKind.Interface,
    name,
    isExported: true,
    leadingTrivia: docComment(doc),
    properties: properties.map((property) => ({
      name: property.name,
      type: property.type,
      hasQuestionToken: property.optional,
      leadingTrivia: docComment(property.doc),
    })),
  };
}

function enumType({ name, doc, items, open, base }: Enum): Declaration {
  const notes = items
    .filter((item) => item.doc)
    .map((item) => `- \`${item.name}\`: ${item.doc!.replaceAll("\n", " ")}`);
  const choices = [
    ...items.map((item) => `"${item.name}"`),
    ...(open ? [typeOf({ ...base!.value, alias: undefined })] : []),
  ];
  return alias(name, choices.join(" | "), [doc, notes.join("\n")].filter(Boolean).join("\n\n"));
}

/** For each field that the writer can do without, what its doc comment says of that. */
function omissionNotes(model: Model): Map<Variable, string> {
  const notes = new Map<Variable, string>();
  const ignored = "Derived: the writer ignores it.";
  for (const struct of model.declarations) {
    for (const member of struct.kind === "struct" ? allMembers(struct.members) : []) {
      for (const variable of variablesOf(member)) {
        const source =
          member.kind === "field" && member.variable === variable ? member.source : undefined;
        if (variable.filled || source?.kind === "computed" || source?.kind === "length")
          notes.set(variable, ignored);
        else if (source?.kind === "measured")
          notes.set(
            variable,
            source.always ? ignored : "Derived from what it counts, when that is there.",
          );
        else if (source?.kind === "tag")
          notes.set(
            variable,
            source.tags.every(([, tag]) => tag !== undefined)
              ? ignored
              : "Derived from the kind; needed for a kind with several tags.",
          );
        else if (source?.kind === "offset")
          notes.set(variable, "Leave it out to have the writer choose the place.");
        else if (!source || (member.kind === "field" && member.default)) notes.set(variable, "");
      }
    }
  }
  return notes;
}

function structTypes(struct: Struct, notes: Map<Variable, string>): Declaration[] {
  const asRead = ({ name, value, optional, doc }: Variable): Property => ({
    name,
    type: typeOf(value),
    optional,
    doc,
  });
  const read = struct.variables.map(asRead);
  const input = struct.variables.map((variable): Property => {
    const optional = variable.optional || notes.has(variable);
    const type =
      inputTypeOf(variable.value, (column) => notes.has(column)) + (optional ? " | undefined" : "");
    return {
      name: variable.name,
      type,
      optional,
      doc: [variable.doc, notes.get(variable)].filter(Boolean).join("\n"),
    };
  });
  const isSame = input.every(
    ({ type, optional }, index) => type === read[index]!.type && !optional,
  );
  const doc = `What the writer takes for {@link ${struct.name}}.`;
  const declarations = [
    record(struct.name, read, struct.doc),
    isSame
      ? alias(`${struct.name}Input`, struct.name, doc)
      : record(`${struct.name}Input`, input, doc),
  ];
  if (struct.entry && struct.parameters.length > 0) {
    declarations.push(
      record(
        `${struct.name}Args`,
        struct.parameters.map(asRead),
        `The parameters of {@link ${struct.name}}.`,
      ),
    );
  }
  return declarations;
}

/** The exported types of a module. */
export function typeDeclarations(model: Model): Declaration[] {
  const notes = omissionNotes(model);
  return model.declarations.flatMap((declaration) => {
    if (declaration.kind === "enum") return enumType(declaration);
    if (declaration.kind === "struct") return structTypes(declaration, notes);
    const { name, value, doc } = declaration;
    return [
      alias(name, typeOf(value), doc),
      alias(
        `${name}Input`,
        inputTypeOf(value, (column) => notes.has(column)),
        undefined,
      ),
    ];
  });
}
