import { openTypes } from "../../layout/lazy/shapes.js";
import type { Node, Step, StructPlan } from "../../layout/plan.js";
import type { Variable } from "../../model/model.js";
import { blocksOf, variablesIn } from "../../model/walk.js";
import { arrow } from "../code/body.js";
import { identifier, type Js, js, Local } from "../code/js.js";
import { any } from "../code/operators.js";
import { rt } from "../module/helpers.js";
import { type Output, parameter } from "../module/output.js";
import { lazyNameOf } from "./declarations.js";

/** The tests that `value`, as a caller gave it, has a lazy member where `node` may. */
function testsOf(output: Output, node: Node, value: Js): Js[] {
  const { laziness } = output.plan;
  if (node.kind === "unread" || laziness.lists.has(node) || laziness.values.has(node))
    return [rt.isLazy.call(value)];
  if (!laziness.holds(node)) return [];
  if (node.kind === "struct") return [finderOf(output, node.target).call(value)];
  if (node.kind === "array" || node.kind === "for") {
    const item = new Local("item", "entry");
    return [rt.someOf.call(value, arrow([item], any(testsOf(output, node.item, item))))];
  }
  const inner =
    node.kind === "match" && node.wrapped ? rt.fieldsOf.call(value).dot("value") : value;
  const types = openTypes(node);
  const isOwn = (type: Node): boolean => laziness.lists.has(type) || laziness.values.has(type);
  // Arms that are lazy themselves share one test.
  return types
    .filter((type) => !isOwn(type) || type === types.find(isOwn))
    .flatMap((type) => testsOf(output, type, inner));
}

/** The function that tells whether a writer's input has a lazy member. Most have none, and it is quick. */
function finderOf(output: Output, plan: StructPlan): Js {
  const { laziness } = output.plan;
  return output.request(plan, "hasLazy", plan.declaration.name, (code) => {
    const input = parameter("value", js`unknown`);
    const fields = code.local("fields", rt.fieldsOf.call(input.local));
    const field = ({ name }: Variable): Js => js`${fields}[${name}]`;
    const tests = new Map<Variable | Step, Js[]>();
    const visit = (step: Step): void => {
      if (laziness.groups.has(step))
        for (const variable of variablesIn([step]))
          tests.set(
            variable,
            variable.origin === "member" ? [rt.isLazy.call(field(variable))] : [],
          );
      else if (step.kind !== "field") blocksOf(step).flat().forEach(visit);
      else if (step.variable.origin === "member") {
        const isOwn = laziness.lists.has(step.type) || laziness.values.has(step.type);
        tests.set(isOwn ? step.variable : step, testsOf(output, step.type, field(step.variable)));
      }
    };
    plan.steps.forEach(visit);
    const all = [...tests.values()].flat();
    code.return(all.length > 0 ? any(all) : false);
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
