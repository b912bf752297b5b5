import type { Value } from "../model/model.js";
import { isNumeric, itemOf, merge, optionsOf } from "../model/values.js";
import { chooseFrom } from "../diagnostics/suggest.js";
import { LongList, opened } from "./long-lists.js";
import { InspectError, partOf, pathText, type Step, type Typed } from "./paths.js";
import { isList, scalarText } from "./rows.js";

const PIECE = 4096;
/** Inherits nothing, as a field may be called `constructor`. Objects with no prototype are large. */
const NO_FIELDS = Object.create(null) as object;

export function hexText(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("hex");
}

function scalarJson(value: unknown): string {
  const isQuoted =
    typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value));
  return isQuoted ? `"${value}"` : scalarText(value);
}

/** A long list in pieces, none of them empty. */
function* runsOf(list: ArrayLike<unknown> | LongList): Generator<ArrayLike<unknown>> {
  if (list instanceof LongList) return yield* list.runs();
  for (let at = 0; at < list.length; at += PIECE) yield (list as unknown[]).slice(at, at + PIECE);
}

/** The parts of an object or a list, each with the key to print, if any. */
function* partsIn(whole: Typed): Generator<[key: string | undefined, part: Typed]> {
  const { value, type } = whole;
  if (value instanceof LongList)
    for (const item of value.items())
      yield [undefined, { value: opened(item), type: itemOf(type)! }];
  else if (Array.isArray(value))
    for (const index of value.keys()) yield [undefined, partOf(whole, index)];
  else
    for (const [key, part] of Object.entries(value!))
      yield [key, typeof part === "object" ? partOf(whole, key) : { value: part, type }];
}

/** JSON that loses nothing, in pieces. With no `indent` it is one line. */
export function* jsonPieces(whole: Typed, indent?: string): Generator<string> {
  const { value, type } = whole;
  if (typeof value !== "object") return yield scalarJson(value);
  const list = isList(value) || value instanceof LongList ? value : undefined;
  if (type.kind === "bytes") {
    yield '"';
    for (const run of runsOf(list!)) yield hexText(run as Uint8Array);
    return yield '"';
  }
  const comma = indent === undefined ? "," : ", ";
  if (list && typeof (list instanceof LongList ? list.at(0) : list[0]) !== "object") {
    let before = "[";
    for (const run of runsOf(list)) {
      yield before + Array.from(run, scalarJson).join(comma);
      before = comma;
    }
    return yield before === "[" ? "[]" : "]";
  }
  const inner = indent === undefined ? undefined : indent.length < 120 ? `${indent}  ` : indent;
  let text = list ? "[" : "{";
  let isFirst = true;
  for (const [key, part] of partsIn(whole)) {
    if (part.value === undefined) continue;
    text += `${isFirst ? "" : ","}${inner === undefined ? "" : `\n${inner}`}`;
    if (key !== undefined) text += `${scalarText(key)}:${inner === undefined ? "" : " "}`;
    isFirst = false;
    if (typeof part.value !== "object") text += scalarJson(part.value);
    else {
      yield text;
      text = "";
      yield* jsonPieces(part, inner);
    }
  }
  yield `${text}${indent === undefined || isFirst ? "" : `\n${indent}`}${list ? "]" : "}"}`;
}

export function jsonText(whole: Typed): string {
  return [...jsonPieces(whole)].join("");
}

/** The reverse. What is of the wrong type passes through, for the writer to refuse with its path. */
export function fromJson(json: unknown, declared: Value, path: Step[] = []): unknown {
  const refuse = (problem: string): InspectError =>
    new InspectError(`${pathText(path) || "the value"}: ${problem}`);
  const part = (value: unknown, type: Value, step: Step): unknown => {
    path.push(step);
    const result = fromJson(value, type, path);
    path.pop();
    return result;
  };
  const options = optionsOf(declared);
  const ragged = options.find((option) => option.kind === "ragged");
  const lists = options.filter((option) => option.kind === "list");
  if (Array.isArray(json)) {
    const item =
      ragged && (lists.length === 0 || Array.isArray(json[0]))
        ? ragged.values
        : itemOf(merge(lists));
    if (!item) return json;
    // A long array of numbers is right as it is, and so is not copied.
    let items: unknown[] = json;
    for (let index = 0; index < json.length; index++) {
      const value = part(json[index], item, index);
      if (value !== json[index]) (items === json ? (items = json.slice()) : items)[index] = value;
    }
    return items;
  }
  const type = ragged ?? options[0]!;
  const number = type.kind === "enum" ? type.declaration.base?.value : type;
  if (number && isNumeric(number)) return numberFromJson(json, number, refuse);
  if (type.kind === "bytes" && typeof json === "string") {
    const digits = json.replace(/\s/g, "");
    if (digits.length % 2 !== 0 || /[^\da-f]/i.test(digits))
      throw refuse("bytes are written as pairs of hexadecimal digits");
    const { buffer, byteOffset, length } = Buffer.from(digits, "hex");
    return new Uint8Array(buffer, byteOffset, length);
  }
  if (typeof json !== "object" || json === null) return json;

  const fields = fieldsOf(type, json);
  if (!fields && type.kind !== "record") return json;
  const result = Object.create(type.kind === "record" ? null : NO_FIELDS) as Record<
    string,
    unknown
  >;
  for (const [key, value] of Object.entries(json)) {
    const fieldType = type.kind === "record" ? type.item : fields!.get(key);
    if (!fieldType)
      throw refuse(`there is no field ${scalarText(key)}; ${chooseFrom(key, [...fields!.keys()])}`);
    result[key] = part(value, fieldType, key);
  }
  return result;
}

function fieldsOf(type: Value, json: object): Map<string, Value> | undefined {
  const anything: Value = { kind: "string" };
  switch (type.kind) {
    case "struct":
      return new Map(type.declaration.variables.map(({ name, value }) => [name, value]));
    case "table":
      return new Map(type.columns.map(({ variable, value }) => [variable.name, value]));
    case "ragged":
      return new Map([
        ["offsets", anything],
        ["values", type.values],
      ]);
    case "union":
      return new Map([
        ["kind", anything],
        [
          "value",
          type.arms.find(({ name }) => name === (json as { kind?: unknown }).kind)?.value ??
            anything,
        ],
      ]);
    default:
      return undefined;
  }
}

function numberFromJson(
  json: unknown,
  { kind, holder }: Value & { holder: string },
  refuse: (problem: string) => Error,
): unknown {
  if (typeof json === "string" && kind === "float" && /^(NaN|-?Infinity)$/.test(json))
    return Number(json);
  if (typeof json === "number" && !Number.isFinite(json))
    throw refuse("the number is too large for a 64-bit float");
  if (holder === "number") return json;
  if (typeof json === "string" && /^-?\d{1,1000}$/.test(json)) return BigInt(json);
  if (typeof json !== "number" || kind === "float" || !Number.isInteger(json)) return json;
  if (!Number.isSafeInteger(json))
    throw refuse("JSON rounds a number this large; write it as a string of digits");
  return holder === "bigint" ? BigInt(json) : json;
}
