import { openTypes } from "../../layout/lazy/shapes.js";
import type { Node, StructPlan } from "../../layout/plan.js";
import { targetsIn } from "../../layout/traverse.js";
import { allMembers, variablesIn } from "../../model/walk.js";
import { arrow } from "../code/body.js";
import { identifier, type Js, js, Local } from "../code/js.js";
import { any } from "../code/operators.js";
import { rt } from "../module/helpers.js";
import { type Output, parameter } from "../module/output.js";
import { lazyNameOf } from "./declarations.js";

/** The types that a value of `node` may really be of, past windows and the matches that add no wrapper. */
function choicesOf(output: Output, node: Node): Node[] {
  const { laziness } = output.plan;
  if (!laziness.holds(node)) return node.kind === "unread" ? [node] : [];
  const isClear = node.kind === "framed" || (node.kind === "match" && !node.wrapped);
  return isClear && !laziness.values.has(node)
    ? openTypes(node).flatMap((inner) => choicesOf(output, inner))
    : [node];
}

/** The tests that `value`, which is of one of these types, has a lazy member. Each part is tested once. */
function testsOf(output: Output, types: Node[], value: Js): Js[] {
  const { laziness } = output.plan;
  const all = types.flatMap((type) => choicesOf(output, type));
  const nodes = all.filter(
    (node) => node.kind !== "unread" && !laziness.lists.has(node) && !laziness.values.has(node),
  );
  const structs = new Map(targetsIn(nodes).map((plan) => [plan.declaration, plan]));
  const items = nodes.flatMap((node) => ("item" in node ? [node.item] : []));
  const arms = nodes.flatMap((node) => (node.kind === "match" ? node.arms : []));
  const [item, fields] = [new Local("item", "entry"), rt.fieldsOf.call(value)];
  const armTests = [...new Set(arms.map(({ name }) => name))].flatMap((kind) => {
    const own = arms.filter(({ name }) => name === kind).map(({ type }) => type);
    const tests = testsOf(output, own, fields.dot("value"));
    return tests.length > 0 ? [js`(${fields}.kind === ${kind} && ${any(tests)})`] : [];
  });
  return [
    ...(nodes.length < all.length ? [rt.isLazy.call(value)] : []),
    ...[...structs.values()].map((plan) => finderOf(output, plan).call(value)),
    ...(items.length > 0
      ? [rt.someOf.call(value, arrow([item], any(testsOf(output, items, item))))]
      : []),
    ...armTests,
  ];
}

/** The function that tells whether a writer's input has a lazy member. Most have none, and it is quick. */
function finderOf(output: Output, plan: StructPlan): Js {
  const { declaration } = plan;
  return output.request(declaration, "hasLazy", declaration.name, (code) => {
    const input = parameter("value", js`unknown`);
    const fields = code.local("fields", rt.fieldsOf.call(input.local));
    const steps = allMembers(plan.steps);
    const grouped = variablesIn(steps.filter((step) => output.plan.laziness.groups.has(step)));
    const tests = declaration.variables.flatMap((variable) => {
      const value = js`${fields}[${variable.name}]`;
      const types = steps.flatMap((step) =>
        step.kind === "field" && step.variable === variable ? [step.type] : [],
      );
      return grouped.has(variable) ? [rt.isLazy.call(value)] : testsOf(output, types, value);
    });
    code.return(tests.length > 0 ? any(tests) : rt.isLazy.call(input.local));
    return { parameters: [input], returns: js`boolean` };
  });
}

/** What the writers of `plan` take, and how they get plain data from that. */
export function writerInput(output: Output, plan: StructPlan): { type: Js; plain(value: Js): Js } {
  const { declaration } = plan;
  const type = identifier(`${declaration.name}Input`);
  if (!output.plan.laziness.holds(plan)) return { type, plain: (value) => value };
  return {
    type: js`${type} | ${identifier(`${lazyNameOf(output.plan, declaration)}Input`)}`,
    plain: (value) =>
      js`(${finderOf(output, plan).call(value)} ? ${rt.withoutLazy.call(value)} : ${value})`.as(
        type,
      ),
  };
}
