import type { Node, NodeOf } from "../../layout/plan.js";
import { typedArrayOf } from "../../model/containers.js";
import type { Count } from "../../model/model.js";
import { signature } from "../../model/values.js";
import { contentOf, storedOf, typesIn } from "../../model/walk.js";
import { type Js, js, NOTHING, toJs } from "../code/js.js";
import { builtin } from "../code/platform.js";
import { rt } from "../module/helpers.js";
import { type Output, parameter } from "../module/output.js";
import { areCases, armTest, labelsOf, type Subject, subjectOf } from "./branches.js";
import { addKey, eachItem, keyOf, keySet } from "./loops.js";
import type { Routine } from "./routine.js";

type Match = NodeOf<"match">;
type Cell = NodeOf<"int" | "float">;

/** The `for` of a row whose cells the data declares. */
export function loopOf(columns: NodeOf<"columns">): NodeOf<"for"> {
  return contentOf(columns.row) as NodeOf<"for">;
}

/** Emits the list of `ColumnPlan`s, which describe a row to the runtime. Gives it and its keys. */
export function columnPlans(
  routine: Routine,
  loop: NodeOf<"for">,
  path: string,
  count: Js | undefined,
): { plans: Js; keys: Js } {
  const { code } = routine;
  const plans = code.local("plans", js`[]`, js`${rt.ColumnPlan}[]`);
  const keys = keySet(code, loop);
  eachItem(routine, loop, path, count, (index) => {
    const name = keyOf(routine, loop, path) ?? index;
    if (loop.key) addKey(routine, keys, name, path);
    code.do(js`${plans}.push(${columnPlan(routine, loop.item, name, path)})`);
  });
  return { plans, keys };
}

function columnPlan(routine: Routine, node: Node, name: Js, path: string): Js {
  const list = (item: Node, array: NodeOf<"array">): Js =>
    js`{ name: ${name}, cell: ${cellPlan(routine, item, path)}, count: ${countPlan(routine, array, path)} }`;
  if (isNumber(node)) return js`{ name: ${name}, cell: ${cellPlan(routine, node, path)} }`;
  if (node.kind === "array") return list(node.item, node);
  const match = node as Match;
  const lists = match.arms.map((arm) => arm.type);
  // `Number(t)[Count(c)]` is an array in every arm. Choosing the two apart keeps the code short.
  if (
    lists.every((arm) => arm.kind === "array") &&
    lists.every((arm) => arm.span === lists[0]!.span)
  )
    return list(
      { ...match, arms: match.arms.map((arm, index) => ({ ...arm, type: lists[index]!.item })) },
      lists[0]!,
    );
  return choose(routine, match, path, (arm) => columnPlan(routine, arm, name, path));
}

function isNumber(node: Node): boolean {
  return node.kind === "match"
    ? node.arms.every((arm) => isNumber(arm.type))
    : node.kind !== "array";
}

function countPlan(routine: Routine, { length }: NodeOf<"array">, path: string): Js {
  return length.kind === "prefix"
    ? cellPlan(routine, length.type, path)
    : routine.printer(path).amount((length as Count).expr);
}

/** How the runtime names a number's type: `u8`, `i24`, `f32`. */
function kindName(node: Cell): string {
  return `${node.kind === "float" ? "f" : node.signed ? "i" : "u"}${node.bits}`;
}

function cell(node: Cell, little: Js): Js {
  const make =
    node.kind === "float"
      ? node.bits === 16
        ? rt.halfCellOf
        : rt.cellOf
      : node.bits > 53
        ? rt.bigCellOf
        : rt.cellOf;
  return make.call(builtin(typedArrayOf(node)!), kindName(node), little);
}

function cellPlan(routine: Routine, node: Node, path: string): Js {
  if (node.kind === "converted")
    return rt.convertedCell.call(
      cellPlan(routine, storedOf<Node>(node), path),
      builtin(typedArrayOf(node)!),
      routine.cellConversion(node),
    );
  if (node.kind !== "match")
    return cell(node as Cell, routine.isLittle(node.context, (node as Cell).order));
  const isTable =
    areCases(node.arms) &&
    node.arms.every(
      ({ type }) =>
        (type.kind === "int" || type.kind === "float") && type.context.order === node.context.order,
    );
  if (!isTable) return choose(routine, node, path, (arm) => cellPlan(routine, arm, path));
  const subject = subjectOf(routine.printer(path), node.subject);
  return cellTable(routine.output, node, subject).call(
    subject.code,
    routine.isLittle(node.context),
    routine.blame(path),
  );
}

/** `(subject, little, path, at)` to the cell. Every use of one alias shares one function. */
function cellTable(output: Output, { arms, value }: Match, subject: Subject): Js {
  const choices = arms.map(({ patterns, type }) => [
    patterns.map(({ from }) => String(from)),
    kindName(type as Cell),
    (type as Cell).order,
  ]);
  const noun =
    value.alias?.name ?? (subject.value.kind === "enum" ? subject.value.declaration.name : "type");
  return output.request(
    JSON.stringify([signature(subject.value), choices]),
    "cellFor",
    noun,
    (code) => {
      const parameters = [
        parameter("value", subject.type),
        parameter("little", js`boolean`),
        parameter("path", js`string`),
        parameter("at", js`number`),
      ];
      const [given, little, ...blame] = parameters.map(({ local }) => local);
      const cases = arms.map((arm) => {
        const type = arm.type as Cell;
        return {
          labels: labelsOf(arm, subject),
          body: () => code.return(cell(type, type.order ? toJs(type.order === "little") : little!)),
        };
      });
      // As a `default`, which TypeScript does not take for unreachable when the cases cover an enum.
      if (arms.at(-1)!.patterns.length > 0)
        cases.push({
          labels: [],
          body: () => code.throw(rt.unlisted.call(blame, given, "the match")),
        });
      code.switch(given!, cases);
      return { parameters, returns: rt.CellPlan };
    },
  );
}

/** A match as one expression. */
function choose(routine: Routine, match: Match, path: string, valueOf: (arm: Node) => Js): Js {
  const subject = subjectOf(routine.printer(path), match.subject);
  const isFlag = subject.value.kind === "bool";
  const tested =
    isFlag && match.subject.kind === "call" ? subject.code : subject.code.as(subject.type);
  const isComplete =
    match.arms.at(-1)!.patterns.length === 0 || (isFlag && match.arms.length === 2);
  const last = isComplete
    ? valueOf(match.arms.at(-1)!.type)
    : rt.noArm.call(routine.blame(path), subject.code);
  return (isComplete ? match.arms.slice(0, -1) : match.arms).reduceRight(
    (rest, arm) => js`(${armTest(arm, tested, subject)} ? ${valueOf(arm.type)} : ${rest})`,
    last,
  );
}

/** The size of each row's window, if it has one. */
export function rowWindow(routine: Routine, { row }: NodeOf<"columns">, path: string): Js {
  if (row.kind !== "framed" || row.frame.kind !== "window" || row.frame.size.kind !== "count")
    return NOTHING;
  return routine.printer(path).amount(row.frame.size.expr);
}

export function hasConvertedCells(columns: NodeOf<"columns">): boolean {
  return typesIn(loopOf(columns).item).some(({ kind }) => kind === "converted");
}
