import type { Node, NodeOf, StepOf } from "../../layout/plan.js";
import { unitOf } from "../../model/encodings.js";
import type { Expr, LengthSource, Source, Variable } from "../../model/model.js";
import { capitalised } from "../../model/names.js";
import { contains, isNumeric } from "../../model/values.js";
import { allMembers, contentOf, integerConstant, mayBeAbsent } from "../../model/walk.js";
import { type Js, js, toJs, ZERO } from "../code/js.js";
import { builtin } from "../code/platform.js";
import { checkedValue } from "../common/checked.js";
import { checkedScalar, constantCode } from "../common/scalars.js";
import { encodedSize, encodingOf } from "../common/strings.js";
import { typeOf } from "../common/type-names.js";
import { rt } from "../module/helpers.js";
import { parameter } from "../module/output.js";
import type { Writer, WriteSite } from "./writer.js";

type Field = StepOf<"field">;

/** Where the writer gets a field's value: an unchecked expression, and how to treat it. */
export function sourceOf(writer: Writer, step: Field): [source: Js, site: Partial<WriteSite>] {
  const { variable, source, type } = step;
  const given = writer.input(variable);
  const givenOr = (fallback: Js): Js => js`(${given} === undefined ? ${fallback} : ${given})`;
  const printer = writer.printer(variable.name);
  switch (source.kind) {
    case "computed": {
      const expr = source.early ?? source.expr;
      return [printer.typed(expr, type.value), { isChecked: surelyFits(expr, type) }];
    }
    case "length":
      return [lengthOf(writer, variable, source), { isCount: true, path: source.of.name }];
    case "measured": {
      const { local } = writer.lengthFor(variable);
      const user = allMembers(writer.plan.steps).find((member) => member.span === source.last);
      const path = source.always && user?.kind === "field" ? user.variable.name : variable.name;
      if (source.always) return [local, { isCount: true, path }];
      // With nothing to count, the field is as given, which may be wider than any count.
      const count = checkedScalar(type.value, local, writer.blame(path), { isCount: true });
      return [js`(${local} === undefined ? ${given} ?? 0 : ${count})`, { isLoose: true, path }];
    }
    case "tag":
      return [
        tagFunction(writer, step, source).call(
          writer.input(source.of),
          given,
          writer.cursor.position(),
        ),
        {},
      ];
    case "offset":
      return [givenOr(ZERO), { isLoose: true }];
    case "input":
      break;
  }
  const fallback = step.default && printer.typed(step.default, type.value);
  if (variable.origin === "dropped")
    return [fallback ?? emptyValue(writer, type), { isLoose: true }];
  let value = fallback ? givenOr(fallback) : given;
  for (const { path, count, key, of, unit } of step.fills)
    value = rt.withCounts.call(
      value,
      js`[${path}]`,
      count,
      key,
      writer.input(of),
      unit === "rows" ? rt.rowsOf : rt.itemsOf,
    );
  return [value, {}];
}

/** Whether `expr` is a constant or an earlier integer, whose range lies in that of `type`. */
function surelyFits({ kind, value }: Expr, type: Node): boolean {
  if (type.kind !== "int" || type.value.kind !== "int" || value.kind !== "int") return false;
  const isPlain = kind === "constant" || kind === "variable";
  return isPlain && type.value.holder !== "mixed" && contains(type.value, value);
}

/** A later field, for a flag that is computed from it before it is written. */
export function foreseen(writer: Writer, expr: Expr & { kind: "given" }): Js {
  const { path, fallback, length, value } = expr;
  const [first, ...inner] = path as [Variable];
  const blame = writer.blame(path.map(({ name }) => name).join("."));
  if (length)
    return checkedScalar(value, lengthOf(writer, first, length), writer.blame(length.of.name), {
      isCount: true,
    });
  const source = inner.reduce(
    (outer: Js, { name }: Variable) => rt.ownField.call(outer, name),
    writer.input(first),
  );
  if (value.kind === "nothing") return fallback ? js`true` : source;
  const isListAlone = value.kind === "list" && value.item.kind === "nothing";
  const checked = isListAlone
    ? rt.asList.call(source, blame).as(typeOf(value))
    : checkedValue(writer.output, value, source, blame);
  if (!fallback && !mayBeAbsent(expr)) return checked;
  return js`(${source} === undefined ? ${fallback && writer.printer("").typed(fallback, value)} : ${checked})`;
}

function lengthOf(
  writer: Writer,
  field: Variable,
  { of, derivation, encoded, isLeast }: LengthSource,
): Js {
  const blame = writer.blame(of.name);
  const user = allMembers(writer.plan.steps).find(
    (step) =>
      step.kind === "field" && step.variable === of && typeWithLength(step.type, derivation),
  ) as Field;
  const length = encoded
    ? encodedSize(
        writer.output,
        encodingOf(typeWithLength(user.type, derivation) as NodeOf<"string">),
        rt.asString.call(writer.input(of), blame),
      )
    : rt.asList.call(writer.input(of), blame).dot("length");
  const least = writer.solve(derivation, length, undefined, blame);
  if (!isLeast) return least;
  const given = rt.asFloat64.call(
    rt.narrowed.call(js`${writer.input(field)} ?? 0`),
    writer.blame(field.name),
  );
  return js`Math.max(${least}, ${given})`;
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
): Js {
  const { of, tags } = source;
  return output.request(source, "tagOf", plan.declaration.name + capitalised(of.name), (code) => {
    const parameters = [
      parameter("union", js`unknown`),
      parameter("given", js`unknown`),
      parameter("at", js`number`),
    ];
    const [union, given, at] = parameters.map(({ local }) => local);
    code.switch(
      rt.kindOf.call(union),
      tags.map(([kind, tag]) => ({
        labels: [toJs(kind)],
        body: () => code.return(tag === undefined ? given : constantCode(tag, type.value)),
      })),
    );
    if (of.optional) code.if(js`${union} === undefined`, () => code.return(given));
    code.throw(
      rt.badKind.call(of.name, at, union, `one of ${tags.map(([kind]) => kind).join(", ")}`),
    );
    return { parameters, returns: js`unknown` };
  });
}

/** The value of a `_` field, which is written as zeros. */
function emptyValue(writer: Writer, node: Node): Js {
  if (node.kind === "framed") return emptyValue(writer, node.inner);
  if (node.kind === "match") return emptyValue(writer, node.arms[0]!.type);
  if (node.kind === "bool") return toJs(false);
  if (isNumeric(node.value)) return ZERO;
  if ("padding" in node && node.padding) return node.kind === "string" ? toJs("") : js`[]`;
  const length =
    "length" in node && node.length.kind === "count" && writer.knows(node.length.expr)
      ? node.length.expr
      : undefined;
  const count =
    length && integerConstant(length) !== 0n ? writer.printer("_").amount(length) : undefined;
  if (node.kind === "string" || node.kind === "token")
    return count
      ? js`${"\0"}.repeat(${unitOf(encodingOf(node)) > 1 ? js`${count} / ${unitOf(encodingOf(node))}` : count})`
      : toJs("");
  if (!count) return js`[]`;
  const isBig =
    node.kind === "array" && isNumeric(node.item.value) && node.item.value.holder === "bigint";
  return js`new ${builtin(isBig ? "BigInt64Array" : "Uint8Array")}(${count})`;
}
