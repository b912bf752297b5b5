import type { Plan } from "../../layout/plan.js";
import { nodesOf } from "../../layout/traverse.js";
import type { Codec, Enum, Fn, Model, Struct, Variable } from "../../model/model.js";
import { JAVASCRIPT_WORDS } from "../../model/names.js";
import { allMembers, reachOf, usesOf } from "../../model/walk.js";
import { bigintLiteral, numberLiteral } from "../code/constants.js";
import { areSame, identifier, joined, type Js, js, property, toJs } from "../code/js.js";
import { PLATFORM_VALUES } from "../code/platform.js";
import { inputTypeOf, typeOf } from "../common/type-names.js";
import { type Helper, rt } from "./helpers.js";
import type { Claims } from "./linker.js";
import { omissionNotes } from "./omissions.js";

interface Property {
  name: string;
  type: Js;
  isOptional: boolean;
  doc?: string;
}

/** An exported type, or an enum's table. One that is named by a helper takes that helper's place. */
export type Declaration = { name: string | Helper; doc?: string } & (
  { kind: "alias" | "table"; code: Js } | { kind: "interface"; properties: Property[] }
);

function enumDeclarations(declaration: Enum, isTaken: (name: string) => boolean): Declaration[] {
  const { name, doc, items, open, base } = declaration;
  const notes = items
    .filter((item) => item.doc)
    .map((item) => `- \`${item.name}\`: ${item.doc!.replaceAll("\n", " ")}`);
  const choices = [
    ...items.map((item) => toJs(item.name)),
    ...(open ? [typeOf({ ...base!.value, alias: undefined })] : []),
  ];
  const isBig = base?.value.kind === "int" && base.value.holder === "bigint";
  const entries = items.map((item) => {
    const number = (isBig ? bigintLiteral : numberLiteral)(item.number, item.isHex);
    return item.name === "__proto__" ? js`[${item.name}]: ${number}` : property(item.name, number);
  });
  let table = name;
  while (table === name ? PLATFORM_VALUES.has(name) || isTaken(name) : isTaken(table))
    table += "Table";
  return [
    {
      kind: "alias",
      name,
      code: joined(choices, js` | `),
      doc: [doc, notes.join("\n")].filter(Boolean).join("\n\n"),
    },
    {
      kind: "table",
      name: table,
      code: js`{ ${entries} } as const`,
      doc: `The number of each {@link ${name}}.`,
    },
  ];
}

function structTypes(
  struct: Struct,
  notes: Map<Variable, string>,
  readOnly: boolean,
): Declaration[] {
  const { name } = struct;
  const asRead = (variable: Variable): Property => ({
    name: variable.name,
    type: typeOf(variable.value),
    isOptional: variable.optional,
    doc: [variable.doc, notes.get(variable)].filter(Boolean).join("\n"),
  });
  const read = struct.variables.map(asRead);
  const input = struct.variables.map((variable, index): Property => {
    const isOptional = variable.optional || notes.has(variable);
    const type = inputTypeOf(variable.value, (column) => notes.has(column));
    return { ...read[index]!, type: isOptional ? js`${type} | undefined` : type, isOptional };
  });
  const declarations: Declaration[] = [
    { kind: "interface", name, properties: read, doc: struct.doc },
  ];
  const head = { name: `${name}Input`, doc: `What the writer takes for {@link ${name}}.` };
  if (!readOnly) {
    const isSame = input.every(({ type }, index) => areSame(type, read[index]!.type));
    declarations.push(
      isSame
        ? { ...head, kind: "alias", code: identifier(name) }
        : { ...head, kind: "interface", properties: input },
    );
  }
  if (struct.entry && struct.parameters.length > 0) {
    const doc = `The parameters of {@link ${name}}.`;
    declarations.push({
      kind: "interface",
      name: `${name}Args`,
      properties: struct.parameters.map(asRead),
      doc,
    });
  }
  return declarations;
}

/** The types and tables that a spec's declarations give. `functions` are the names of its exports. */
export function declarationsOf(model: Model, functions: Set<string>): Declaration[] {
  const notes = model.readOnly ? new Map<Variable, string>() : omissionNotes(model);
  const enums = new Set(
    model.declarations.flatMap(({ kind, name }) => (kind === "enum" ? [name] : [])),
  );
  return model.declarations.flatMap((declaration): Declaration[] => {
    const { name, doc } = declaration;
    if (declaration.kind === "enum")
      return enumDeclarations(
        declaration,
        (other) => functions.has(other) || (other !== name && enums.has(other)),
      );
    if (declaration.kind === "struct") return structTypes(declaration, notes, model.readOnly);
    const read: Declaration = { kind: "alias", name, code: typeOf(declaration.value), doc };
    if (model.readOnly) return [read];
    return [
      read,
      {
        kind: "alias",
        name: `${name}Input`,
        code: inputTypeOf(declaration.value, (column) => notes.has(column)),
      },
    ];
  });
}

/** The types of what the caller supplies, with the names that this spec gives. */
export function externDeclarations({ structs }: Plan): Declaration[] {
  const codecs = structs
    .flatMap(nodesOf)
    .flatMap((node) => (node.kind === "via" && node.codec.isExtern ? [node.codec] : []));
  const functions = structs
    .flatMap(({ steps }) => allMembers(steps).flatMap(usesOf))
    .flatMap(({ expr }) => reachOf(expr))
    .flatMap((part) => (part.kind === "apply" && !part.target.body ? [part.target] : []));
  const propertiesFor = <T extends { name: string }>(
    externs: T[],
    typeFor: (extern: T) => Js,
  ): Property[] =>
    [...new Map(externs.map((extern) => [extern.name, extern]))]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([name, extern]) => ({
        name,
        type: js`(${typeFor(extern)}) | undefined`,
        isOptional: true,
      }));
  return [
    { kind: "interface", name: rt.ExternCodecs, properties: propertiesFor(codecs, codecType) },
    {
      kind: "interface",
      name: rt.ExternFunctions,
      properties: propertiesFor(functions, functionType),
    },
  ];
}

function codecType({ parameters }: Codec): Js {
  if (parameters.length === 0) return rt.ExternCodec;
  const args = parameters.map(({ name, value }) => property(name, typeOf(value)));
  return js`{
    decode(bytes: Uint8Array, options: { ${args}, maxOutputLength: number }): Uint8Array;
    encode(bytes: Uint8Array, options: { ${args} }): Uint8Array;
  }`;
}

function functionType({ parameters, value }: Fn): Js {
  const args = parameters.map(({ name, value: type }) =>
    property(JAVASCRIPT_WORDS.has(name) ? `${name}_` : name, typeOf(type)),
  );
  return js`(${args}) => ${typeOf(value)}`;
}

export function codeOf(declaration: Declaration): Js[] {
  return declaration.kind === "interface"
    ? declaration.properties.map(({ type }) => type)
    : [declaration.code];
}

export function claimsOf(declarations: Declaration[]): Claims {
  const claims: Claims = { types: new Set(), values: new Set() };
  for (const { kind, name } of declarations)
    claims[kind === "table" ? "values" : "types"].add(name as string);
  return claims;
}
