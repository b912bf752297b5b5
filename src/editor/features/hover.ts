import { toJs } from "../../emit/code/js.js";
import { CodePrinter } from "../../emit/code/print.js";
import { plainTypeOf, typeOf } from "../../emit/common/type-names.js";
import { amountText } from "../../inspect/positions.js";
import type { Enum, Expr, Model, Type, Value, Variable } from "../../model/model.js";
import { type Definition, declarersIn } from "../names/definitions.js";
import type { Mention } from "../names/mentions.js";
import { type Range, touches } from "../source.js";
import type { Spec } from "../spec.js";
import { headOf, signatureOf } from "./describe.js";
import { extentsOf, sizesOf } from "./offsets.js";

export interface Hover extends Range {
  /** In the language of specs. */
  signature: string;
  doc?: string;
  typescript?: string;
  /** Offsets, sizes and values. */
  facts: string[];
}

type Details = Partial<Omit<Hover, keyof Range>>;

const MOST_LINES = 24;
const printer = new CodePrinter({ nameOf: ({ name }) => name, hasBigLiterals: true });

/** As the module has it. Prettier would take the brackets from `(Name)[]`. */
function typeText(value: Value | undefined, print = typeOf): string | undefined {
  if (!value || value.kind === "invalid") return undefined;
  return printer
    .expression(print(value))
    .replace(/\((\w+(?:\[\])*)\)\[\]/g, "$1[]")
    .replace(/\((\w+(?:\[\])+)\)\[\]/g, "$1[]");
}

function property({ name, optional, value }: Variable): string {
  return `${name}${optional ? "?" : ""}: ${typeText(value) ?? "unknown"}`;
}

function clipped(lines: string[]): string[] {
  return lines.length > MOST_LINES
    ? [...lines.slice(0, MOST_LINES), `// and ${lines.length - MOST_LINES} more`]
    : lines;
}

function typeDeclaration(name: string, choices: string[]): string {
  const line = `type ${name} = ${choices.join(" | ")};`;
  return line.length <= 80
    ? line
    : [`type ${name} =`, ...clipped(choices.map((choice) => `| ${choice}`))].join("\n  ");
}

function aliasDeclaration(name: string, value: Value): string | undefined {
  const choices =
    value.kind === "union" ? value.arms.map((arm) => ({ ...value, arms: [arm] })) : [value];
  const texts = choices.flatMap((choice) => typeText(choice, plainTypeOf) ?? []);
  return texts.length > 0 ? typeDeclaration(name, texts) : undefined;
}

function enumDeclaration({ name, items, open, base }: Enum): string {
  const names = items.map((item) => printer.expression(toJs(item.name)));
  return typeDeclaration(name, [
    ...names,
    ...(open ? [typeText(base!.value, plainTypeOf) ?? "number"] : []),
  ]);
}

/** What the name at `offset` is, to a spec's author and to a program. */
export function hoverAt(spec: Spec, offset: number): Hover | undefined {
  const mention = spec.mentionAt(offset);
  if (!mention?.definition) return undefined;
  const { definition, start, end } = mention;
  const details = detailsOf(definition, mention, spec);
  const hover = {
    start,
    end,
    signature: signatureOf(definition),
    doc: definition.doc,
    facts: [],
    ...details,
  };
  const isBare =
    hover.signature === definition.name &&
    !hover.doc &&
    !hover.typescript &&
    hover.facts.length === 0;
  return isBare ? undefined : hover;
}

function detailsOf(definition: Definition, mention: Mention, spec: Spec): Details {
  const { kind, name, place, owner, content } = definition;
  const { results } = spec.definitions().observed;
  const result = (content && results.get(content)) ?? (mention.node && results.get(mention.node));
  const declaration = owner && declarationOf(spec.definitions().of(owner), spec);
  if (kind === "field" && declaration?.kind === "struct") {
    const variable = declaration.variables.find((each) => each.name === name);
    const alias = variable?.value.kind === "union" ? variable.value.alias : undefined;
    const lines = [
      variable && property(variable),
      alias && aliasDeclaration(alias.name, alias.value),
    ];
    return {
      ...memberDetails(definition, mention, spec),
      typescript: lines.filter(Boolean).join("\n\n"),
    };
  }
  if (kind === "struct" && declaration?.kind === "struct") {
    const lines = clipped(declaration.variables.map((variable) => `${property(variable)};`));
    return {
      typescript: `${[`interface ${name} {`, ...lines].join("\n  ")}\n}`,
      facts: sizesOf(spec, place!),
    };
  }
  if (kind === "enum" && declaration?.kind === "enum")
    return { typescript: enumDeclaration(declaration) };
  if (kind === "alias" && declaration?.kind === "alias")
    return { typescript: aliasDeclaration(name, declaration.value) };
  if (kind === "item" && declaration?.kind === "enum") {
    const item = declaration.items.find((each) => each.name === name);
    return {
      typescript: printer.expression(toJs(name)),
      facts: item && declaration.base ? [valueText(item.number)] : [],
    };
  }
  const typescript = typeText(result?.value ?? valueAtUse(definition, spec));
  return { typescript, facts: result ? factsOf(kind, result) : [] };
}

function declarationOf(
  { place, name }: Definition,
  spec: Spec,
): Model["declarations"][number] | undefined {
  return spec.checked().model?.declarations.find((each) => {
    const { source, start } = spec.placeOf(each.span);
    return each.name === name && source === place!.source && start === place!.start;
  });
}

/** Branches may each declare the field: its own name tells of one, and a use of all. */
function memberDetails({ owner, name }: Definition, mention: Mention, spec: Spec): Details {
  const members = declarersIn(owner!.kind === "struct" ? owner!.members : [])
    .filter(
      ({ word }) =>
        word.text === name && (!mention.isDeclaration || touches(word.span, mention.start)),
    )
    .flatMap(({ member, word }) => ("name" in member && member.name === word ? member : []));
  if (members.length === 0) return {};
  return {
    signature: [...new Set(members.map(({ span }) => headOf(span)))].join("\n"),
    doc: members.find(({ doc }) => doc)?.doc,
    facts: [...new Set(members.flatMap(({ span }) => extentsOf(spec, span)))],
  };
}

/** A loop's variable, or a parameter that has no bytes, shows its type only where it is used. */
function valueAtUse(definition: Definition, spec: Spec): Value | undefined {
  const uses = spec
    .mentions()
    .filter((mention) => mention.definition === definition && definition.place);
  return uses.map(({ node }) => spec.definitions().valueOf(node)).find(Boolean);
}

function valueText(number: bigint): string {
  return `value ${number}${number > 9n ? ` (0x${number.toString(16).toUpperCase()})` : ""}`;
}

function factsOf(kind: Definition["kind"], result: Expr | Type): string[] {
  if (kind === "const" && result.kind === "constant" && typeof result.constant === "bigint")
    return [valueText(result.constant)];
  if (kind !== "primitive") return [];
  const size =
    "bits" in result && result.kind !== "varint" ? [`size ${amountText(result.bits)}`] : [];
  const range =
    result.value.kind === "int" ? [`from ${result.value.min} to ${result.value.max}`] : [];
  return [[...size, ...range].join(", ")].filter(Boolean);
}
