// Runs Kaitai's gallery and its tests. Each function gives what went wrong, or nothing.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { parse } from "yaml";
import { INTEGER_OPERATIONS } from "../../../src/check/expressions/arithmetic.js";
import { expressionOf } from "../../../src/import/ksy/read/expressions.js";
import { camelCase } from "../../../src/import/ksy/translate/names.js";
import { differences, kaitaiReader, leftOutOf } from "./kaitai.js";
import { importsIn, placeOf, sourceAt, translated, writeBackFault } from "./translate.js";

/** The files under `folder` with this extension, by their names without it. */
export function filesIn(folder, extension) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => path.endsWith(extension));
  return new Map(paths.sort().map((path) => [basename(path, extension), join(folder, path)]));
}

export async function galleryFault(path, gallery) {
  const {
    diagnostics,
    warnings,
    doubts = [],
  } = await translated(sourceAt(path), importsIn(gallery));
  return [...diagnostics, ...warnings, ...doubts].map(placeOf).join("; ") || undefined;
}

const content = (value) =>
  value?.kind &&
  Object.keys(value).length <= 2 &&
  !("first" in value) &&
  (value.kind === "none" || "value" in value)
    ? value.value
    : value;

/** An expression of a test, on our value. */
function valueOf(expr, root) {
  const inner = (part) => valueOf(part, root);
  switch (expr.kind) {
    case "float":
      return Number(expr.digits);
    case "item":
      return camelCase(expr.name);
    case "list":
      return expr.items.map(inner);
    case "name":
      return expr.name === "null" ? undefined : content(root[camelCase(expr.name)]);
    case "member": {
      const object = inner(expr.object);
      if (expr.name === "to_s") return String(object);
      const isList =
        typeof object === "string" || (typeof object === "object" && "length" in object);
      if (isList && /^(size|length)$/.test(expr.name)) return object.length;
      return isList && /^(first|last)$/.test(expr.name)
        ? content(object.at(expr.name === "first" ? 0 : -1))
        : content(object?.[camelCase(expr.name)]);
    }
    case "index":
      return content(inner(expr.object)?.[inner(expr.index)]);
    case "cast":
      return inner(expr.object);
    case "unary":
      return -inner(expr.operand);
    case "binary":
      return INTEGER_OPERATIONS[expr.operator](inner(expr.left), inner(expr.right));
    default:
      if (!("value" in expr)) throw new Error(`a test uses a ${expr.kind} expression`);
      return expr.value;
  }
}

function isEqual(actual, expected) {
  if (Array.isArray(expected))
    return (
      actual?.length === expected.length && expected.every((item, at) => isEqual(actual[at], item))
    );
  // The tests give floats to a few digits.
  if (typeof expected === "number")
    return Math.abs(Number(actual) - expected) <= 1e-6 * Math.max(1, Math.abs(expected));
  if (typeof expected === "bigint")
    return /^(number|bigint)$/.test(typeof actual) && actual == expected;
  return actual === expected;
}

/** `writeBack` is set if the test passes but its file does not come back. */
export async function languageFault(path, tests) {
  const test = parse(readFileSync(path, "utf8"), { schema: "failsafe" });
  const source = sourceAt(join(tests, "formats", `${test.id}.ksy`));
  const [own, gallery] = [join(tests, "formats/ks_path"), join(tests, "../formats")].map(importsIn);
  const module = await translated(
    source,
    (wanted, from) => own(wanted, from) ?? gallery(wanted, from),
  );
  if (!module.spec) return { fault: module.diagnostics.map(placeOf).join("; ") };
  const bytes = readFileSync(join(tests, "src", test.data));
  let value;
  try {
    value = module.read(bytes);
  } catch (error) {
    if (error.name !== "FormatError") throw error;
    return { fault: test.exception && error.code !== "type" ? undefined : error.message };
  }
  if (test.exception) return { fault: "WRONG: no error" };
  if (module.warnings.length > 0) return { fault: module.warnings.map(placeOf).join("; ") };
  const constants = [...source.text.matchAll(/id: (\w+)\s+contents:/g)].map(([, id]) => id);
  for (const { actual, expected = "null" } of test.asserts ?? []) {
    // A constant is checked by reading, and is not in the value.
    if (constants.includes(actual.split(".").at(-1))) continue;
    const [found, wanted] = [actual, expected].map((text) => {
      const span = { file: { name: path, text }, start: 0, end: text.length };
      return valueOf(expressionOf({ kind: "scalar", text, span }), value);
    });
    if (!isEqual(found, wanted))
      return {
        fault: `${found === undefined ? "" : "WRONG: "}${actual} is ${found}, not ${expected}`,
      };
  }
  return { writeBack: writeBackFault(module, value, bytes) };
}

/** Reads each of `files` both ways. Those that Kaitai itself cannot read are passed over. */
export async function* realFileResults(path, gallery, files) {
  const [source, texts] = [sourceAt(path), []];
  const findImport = (wanted, from) => {
    const found = importsIn(gallery)(wanted, from);
    if (found) texts.push(found.text);
    return found;
  };
  const module = await translated(source, findImport);
  const theirReader = await kaitaiReader(source, findImport);
  const isLeftOut = leftOutOf([source.text, ...texts], module.warnings);
  for (const file of files) {
    const bytes = readFileSync(file);
    let theirs, ours;
    try {
      theirs = theirReader(bytes);
    } catch {
      continue;
    }
    try {
      ours = module.read(bytes);
    } catch (error) {
      yield { file, refusal: module.spec ? error.message : "no spec" };
      continue;
    }
    const type = { kind: "struct", declaration: module.root };
    const { found, compared } = differences(ours, type, theirs, isLeftOut);
    yield {
      file,
      compared,
      difference: found.slice(0, 3).join("; "),
      writeBack: writeBackFault(module, ours, bytes),
    };
  }
}

/** The real files in `folder`, in a subfolder for each spec of the gallery. */
export function realFilesIn(folder) {
  return (existsSync(folder) ? readdirSync(folder) : []).map((name) => [
    name,
    readdirSync(join(folder, name)).map((file) => join(folder, name, file)),
  ]);
}
