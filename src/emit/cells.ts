import type { Node, NodeOf } from "../layout/plan.js";
import { typedArrayOf } from "../model/containers.js";
import type { Expr } from "../model/model.js";
import { contentOf } from "../model/walk.js";
import { armTest, subjectOf } from "./branches.js";
import { ExprPrinter } from "./expressions.js";
import { kindName } from "./numbers.js";
import type { Routine } from "./routine.js";

type Match = NodeOf<"match">;
type Cell = NodeOf<"int" | "float">;

/** The `for` of a row whose cells the data declares. */
export function loopOf(columns: NodeOf<"columns">): NodeOf<"for"> {
  return contentOf(columns.row) as NodeOf<"for">;
}

/** Emits a loop that binds the `for`'s variable. `count` is the length of a range. */
export function eachItem(
  routine: Routine,
  loop: NodeOf<"for">,
  path: string,
  count: string,
  body: (index: string) => void,
): void {
  const { code } = routine;
  const { source, variable } = loop;
  const printer = new ExprPrinter(routine, path);
  const list = code.named(
    "list",
    source.kind === "list" ? printer.print(source.list) : printer.number(source.from),
  );
  const index = code.fresh("index");
  code.block(
    `for (let ${index} = 0; ${index} < ${source.kind === "list" ? `${list}.length` : count}; ${index}++)`,
    () => {
      const item =
        source.kind === "list" ? `${list}[${index}]!` : list === "0" ? index : `${list} + ${index}`;
      routine.alias(variable, code.local(variable.name, item));
      body(index);
    },
  );
}

/** The key of the present item of a keyed `for`. */
export function keyOf(routine: Routine, key: Expr, path: string): string {
  const code = new ExprPrinter(routine, path).print(key);
  return routine.code.local(
    "key",
    key.value.kind === "string" ? code : `String(${code})`,
    "string",
  );
}

/** Emits the list of `ColumnPlan`s, which describe a row to the runtime. Gives it and its keys. */
export function columnPlans(
  routine: Routine,
  loop: NodeOf<"for">,
  path: string,
  count: string,
): { plans: string; keys: string } {
  const { code } = routine;
  const plans = code.local("plans", "[]", "ColumnPlan[]");
  const keys = code.local("keys", "new Set<string>()");
  eachItem(routine, loop, path, count, (index) => {
    const name = loop.key ? keyOf(routine, loop.key, path) : index;
    if (loop.key)
      code.line(`${keys}.add(freshKey(${name}, ${keys}.has(${name}), ${routine.blame(path)}));`);
    code.line(`${plans}.push(${columnPlan(routine, loop.item, name, path)});`);
  });
  return { plans, keys };
}

function columnPlan(routine: Routine, node: Node, name: string, path: string): string {
  if (isNumber(node)) return `{ name: ${name}, cell: ${cellPlan(routine, node, path)} }`;
  if (node.kind === "array")
    return `{ name: ${name}, cell: ${cellPlan(routine, node.item, path)}, count: ${countPlan(routine, node, path)} }`;
  const match = node as Match;
  const lists = match.arms.map((arm) => arm.type);
  // `Number(t)[Count(c)]` is an array in every arm. Choosing the two apart keeps the code short.
  if (
    lists.every((list) => list.kind === "array") &&
    lists.every((list) => list.span === lists[0]!.span)
  ) {
    const items = {
      ...match,
      arms: match.arms.map((arm, index) => ({ ...arm, type: lists[index]!.item })),
    };
    return `{ name: ${name}, cell: ${cellPlan(routine, items, path)}, count: ${countPlan(routine, lists[0]!, path)} }`;
  }
  return choose(routine, match, path, (arm) => columnPlan(routine, arm, name, path));
}

function isNumber(node: Node): boolean {
  return node.kind === "match"
    ? node.arms.every((arm) => isNumber(arm.type))
    : node.kind !== "array";
}

function countPlan(routine: Routine, { length }: NodeOf<"array">, path: string): string {
  return length.kind === "prefix"
    ? cellPlan(routine, length.type, path)
    : new ExprPrinter(routine, path).amount((length as { expr: Expr }).expr);
}

function cell(node: Cell, little: string): string {
  return `cellOf(${typedArrayOf(node)}, ${kindName(node)}, ${little})`;
}

function cellPlan(routine: Routine, node: Node, path: string): string {
  if (node.kind !== "match")
    return cell(node as Cell, routine.isLittle(node.context, (node as Cell).order));
  const subject = subjectOf(new ExprPrinter(routine, path), node.subject);
  const isTable = node.arms.every(
    ({ type, patterns }) =>
      type.kind !== "match" &&
      type.context.order === node.context.order &&
      patterns.every(({ from, to }) => from === to && typeof from !== "object"),
  );
  if (!isTable) return choose(routine, node, path, (arm) => cellPlan(routine, arm, path));

  const cases = node.arms.map(({ patterns, type }) => {
    const { order } = type as Cell;
    const labels =
      patterns.map(({ from }) => `case ${subject.literal(from)}:`).join(" ") || "default:";
    return `${labels} return ${cell(type as Cell, order ? String(order === "little") : "little")};`;
  });
  const { output } = routine;
  // Keyed by its text, so that every use of one alias shares one function.
  const lookUp = output.request(
    `${subject.type} ${cases.join()}`,
    "cellFor",
    node.value.alias?.name ?? (/^[A-Z]/.test(subject.type) ? subject.type : "type"),
    (name) => {
      const code = output.newCode();
      code.block("switch (value)", () => cases.forEach((line) => code.line(line)));
      if (node.arms.at(-1)!.patterns.length > 0)
        code.line('throw unlisted(path, at, value, "the match");');
      const parameters = [
        { name: "value", type: subject.type },
        { name: "little", type: "boolean" },
        { name: "path", type: "string" },
        { name: "at", type: "number" },
      ];
      output.add(name, { parameters, returns: "CellPlan" }, code);
    },
  );
  return `${lookUp}(${subject.code}, ${routine.isLittle(node.context)}, ${routine.blame(path)})`;
}

/** A match as one expression. */
function choose(
  routine: Routine,
  match: Match,
  path: string,
  valueOf: (arm: Node) => string,
): string {
  const subject = subjectOf(new ExprPrinter(routine, path), match.subject);
  const tested =
    subject.type === "boolean" && match.subject.kind === "call"
      ? subject.code
      : `(${subject.code} as ${subject.type})`;
  const isComplete =
    match.arms.at(-1)!.patterns.length === 0 ||
    (subject.type === "boolean" && match.arms.length === 2);
  const last = isComplete
    ? valueOf(match.arms.at(-1)!.type)
    : `noArm(${routine.blame(path)}, ${subject.code})`;
  return (isComplete ? match.arms.slice(0, -1) : match.arms).reduceRight(
    (rest, arm) => `(${armTest(arm, tested, subject)} ? ${valueOf(arm.type)} : ${rest})`,
    last,
  );
}

/** The size of each row's window, or `undefined`, unless the writer derives it. */
export function rowWindow(routine: Routine, { row }: NodeOf<"columns">, path: string): string {
  if (row.kind !== "framed" || row.frame.kind !== "window" || row.frame.size.kind !== "count")
    return "undefined";
  return new ExprPrinter(routine, path).amount(row.frame.size.expr);
}
