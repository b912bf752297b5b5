import type { Node, NodeOf, StepOf } from "../../layout/plan.js";
import type { Source } from "../../model/model.js";
import { capitalised } from "../../model/names.js";
import { isNumeric } from "../../model/values.js";
import { allMembers, contentOf, integerConstant } from "../../model/walk.js";
import { constantCode, ExprPrinter } from "../expressions.js";
import { quote } from "../literals.js";
import { encodedSize, encodingOf } from "../strings.js";
import { inputOf, type Writer, type WriteSite } from "./writer.js";

type Field = StepOf<"field">;

/** Where the writer gets a field's value: an unchecked expression, and how to treat it. */
export function sourceOf(writer: Writer, step: Field): [source: string, site: Partial<WriteSite>] {
  const { variable, source, type } = step;
  const given = inputOf(variable);
  const printer = new ExprPrinter(writer, variable.name);
  switch (source.kind) {
    case "computed":
      return [printer.typed(source.expr, type.value), {}];
    case "length":
      return [lengthOf(writer, source), { isCount: true, path: source.of.name }];
    case "measured": {
      const { name } = writer.lengthFor(variable);
      const user = allMembers(writer.plan.steps).find((member) => member.span === source.last);
      const path = source.always && user?.kind === "field" ? user.variable.name : variable.name;
      return [source.always ? name : `${name} ?? narrowed(${given} ?? 0)`, { isCount: true, path }];
    }
    case "tag":
      return [
        `${tagFunction(writer, step, source)}(${inputOf(source.of)}, ${given}, ${writer.cursor.position()})`,
        {},
      ];
    case "offset":
      return [`(${given} === undefined ? 0 : ${given})`, { isLoose: true }];
    case "input":
      break;
  }
  const fallback = step.default && printer.typed(step.default, type.value);
  if (variable.origin === "dropped")
    return [fallback ?? emptyValue(writer, type), { isLoose: true }];
  let value = fallback ? `(${given} === undefined ? ${fallback} : ${given})` : given;
  for (const { path, count, key, of, unit } of step.fills) {
    value = `withCounts(${value}, [${path.map(quote).join(", ")}], ${quote(count)}, ${key ? quote(key) : "undefined"}, ${inputOf(of)}, ${unit}Of)`;
  }
  return [value, {}];
}

function lengthOf(
  writer: Writer,
  { of, derivation, encoded }: Source & { kind: "length" },
): string {
  const blame = writer.blame(of.name);
  const user = allMembers(writer.plan.steps).find(
    (step) =>
      step.kind === "field" && step.variable === of && typeWithLength(step.type, derivation),
  ) as Field;
  const length = encoded
    ? encodedSize(
        encodingOf(typeWithLength(user.type, derivation) as NodeOf<"string">),
        `asString(${inputOf(of)}, ${blame})`,
      )
    : `asList(${inputOf(of)}, ${blame}).length`;
  return writer.solve(derivation, length, "undefined", blame);
}

function typeWithLength(type: Node, derivation: unknown): Node | undefined {
  // After `text if`, a field is a match between its two forms, which have one length.
  const content = contentOf(type.kind === "match" ? type.arms[0]!.type : type);
  return "length" in content &&
    content.length.kind === "count" &&
    content.length.derives === derivation
    ? content
    : undefined;
}

/** `(union, given tag, at)` to the tag. */
function tagFunction(
  { output, plan }: Writer,
  { type }: Field,
  source: Source & { kind: "tag" },
): string {
  const { of, tags } = source;
  return output.request(source, "tagOf", plan.declaration.name + capitalised(of.name), (name) => {
    const code = output.newCode();
    code.block("switch (kindOf(union))", () => {
      for (const [kind, tag] of tags)
        code.line(
          `case ${quote(kind)}: return ${tag === undefined ? "given" : constantCode(tag, type.value)};`,
        );
    });
    if (of.optional) code.line("if (union === undefined) return given;");
    code.line(
      `throw badKind(${quote(of.name)}, at, union, ${quote(`one of ${tags.map(([kind]) => kind).join(", ")}`)});`,
    );
    const parameters = [
      { name: "union", type: "unknown" },
      { name: "given", type: "unknown" },
      { name: "at", type: "number" },
    ];
    output.add(name, { parameters, returns: "unknown" }, code);
  });
}

/** The value of a `_` field, which is written as zeros. */
function emptyValue(writer: Writer, node: Node): string {
  if (node.kind === "framed") return emptyValue(writer, node.inner);
  if (node.kind === "match") return emptyValue(writer, node.arms[0]!.type);
  if (node.kind === "bool") return "false";
  if (isNumeric(node.value)) return "0";
  const length =
    "length" in node && node.length.kind === "count" && writer.knows(node.length.expr)
      ? node.length.expr
      : undefined;
  const count =
    length && integerConstant(length) !== 0n
      ? new ExprPrinter(writer, "_").amount(length)
      : undefined;
  if (node.kind === "string" || node.kind === "token")
    return count
      ? `"\\0".repeat(${count}${encodingOf(node).startsWith("utf16") ? " / 2" : ""})`
      : '""';
  if (!count) return "[]";
  return node.kind === "array" && isNumeric(node.item.value) && node.item.value.holder === "bigint"
    ? `new BigInt64Array(${count})`
    : `new Uint8Array(${count})`;
}
