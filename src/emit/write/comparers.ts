import type { Column, Member, Struct, Type, Value, Variable } from "../../model/model.js";
import { capitalised } from "../../model/names.js";
import { blocksOf, looksAhead, typesIn, variablesOf } from "../../model/walk.js";
import type { Body } from "../code/body.js";
import { type Js, js, toJs } from "../code/js.js";
import { all, isDefined } from "../code/operators.js";
import { enumFromName } from "../common/enums.js";
import { rt } from "../module/helpers.js";
import { type Output, parameter } from "../module/output.js";

// The functions that hold what was read back against what the caller gave.

/** `always`, or only if the field is `given`, or for a `let` only if it is there on `both` sides. */
type Rule = "always" | "given" | "both" | "never";

const PRIMITIVES: Value["kind"][] = ["int", "float", "bool", "string", "enum"];
const STRENGTHS: Rule[] = ["never", "both", "given", "always"];

function ruleFor(member: Member, variable: Variable, isChosenByValue: boolean): Rule {
  if (member.kind === "let")
    return looksAhead(member.expr) || (isChosenByValue && member.expr.kind === "constant")
      ? "both"
      : "never";
  if (member.kind !== "field" || member.variable !== variable || member.source.kind !== "input")
    return "never";
  return variable.filled || member.type.kind === "unread"
    ? "never"
    : member.default
      ? "given"
      : "always";
}

/** For each variable of `struct`, the weakest rule of its declarations, and whether its numbers may change. */
function rulesOf(struct: Struct): Map<Variable, { rule: Rule; isRough: boolean }> {
  const rules = new Map<Variable, { rule: Rule; isRough: boolean }>();
  const computed = new Set<Variable>();
  const visit = (members: Member[], isChosenByValue: boolean): void => {
    for (const member of members) {
      if (
        member.kind === "let" &&
        isChosenByValue &&
        ruleFor(member, member.variable, true) === "never"
      ) {
        computed.add(member.variable);
        continue;
      }
      for (const variable of variablesOf(member)) {
        const [own, before] = [ruleFor(member, variable, isChosenByValue), rules.get(variable)];
        const rule =
          before && STRENGTHS.indexOf(before.rule) < STRENGTHS.indexOf(own) ? before.rule : own;
        rules.set(variable, {
          rule,
          isRough:
            !!before?.isRough ||
            (member.kind === "field" && typesIn(member.type).some(changesNumbers)),
        });
      }
      for (const block of blocksOf(member))
        visit(block, isChosenByValue || (member.kind === "if" && looksAhead(member.condition)));
    }
  };
  visit(struct.members, false);
  // What one branch computes and another takes from the caller must not be edited in vain.
  for (const variable of computed) {
    const other = rules.get(variable) ?? { rule: "never", isRough: false };
    rules.set(variable, { ...other, rule: other.rule === "always" ? "given" : other.rule });
  }
  return rules;
}

function changesNumbers(type: Type): boolean {
  if (type.kind === "converted") return type.value.kind === "float";
  return (
    (type.kind === "float" && type.bits === 16) || (type.kind === "int" && type.isMovable === true)
  );
}

function define(
  output: Output,
  key: object,
  noun: string,
  body: (code: Body, given: Js, read: Js) => void,
): Js {
  return output.request(key, "compare", noun, (code) => {
    const parameters = [parameter("input", js`unknown`), parameter("result", js`unknown`)];
    const [given, read] = parameters.map(({ local }, index) =>
      code.local(index ? "read" : "given", local.as(rt.AnyFields)),
    );
    body(code, given!, read!);
    return { parameters, returns: js`void` };
  });
}

export function structComparer(output: Output, struct: Struct): Js {
  return define(output, struct, struct.name, (code, given, read) =>
    compareFields(
      output,
      code,
      struct,
      struct.variables.map((variable) => ({ variable, value: variable.value })),
      [given, read],
    ),
  );
}

function compareFields(
  output: Output,
  code: Body,
  struct: Struct,
  fields: Column[],
  sides: Js[],
): void {
  const rules = rulesOf(struct);
  for (const { variable, value } of fields) {
    const { name } = variable;
    const { rule, isRough } = rules.get(variable)!;
    if (rule === "never") continue;
    const [given, read] = sides.map((side) =>
      name in Object.prototype ? rt.ownField.call(side, name) : js`${side}[${name}]`,
    ) as [Js, Js];
    const compare = (): void =>
      code.do(
        rt.compareField.call(
          given,
          read,
          name,
          comparerOf(output, value, struct.name + capitalised(name), isRough),
        ),
      );
    const needed = { always: [], given: [given], both: [given, read] }[rule];
    // Most fields are settled by `===`, which spares the call.
    const mayBeSame = variable.optional || PRIMITIVES.includes(value.kind);
    const tests = [...needed.map(isDefined), ...(mayBeSame ? [js`(${given} !== ${read})`] : [])];
    if (tests.length === 0) compare();
    else code.if(all(tests), compare);
  }
}

function comparerOf(output: Output, value: Value, noun: string, isRough: boolean): Js {
  const plain = isRough ? rt.compareOutline : rt.comparePlain;
  switch (value.kind) {
    case "int":
      return isRough ? plain : rt.compareInteger;
    case "bytes":
      return rt.compareBytes;
    case "struct":
      return structComparer(output, value.declaration);
    case "enum": {
      // An open enum takes the number of an item for its name.
      const { declaration } = value;
      if (!declaration.open) return rt.comparePlain;
      return define(output, declaration, declaration.name, (code, given, read) =>
        code.do(rt.comparePlain.call(enumFromName(output, declaration).call(given, "", 0), read)),
      );
    }
    case "list":
    case "record": {
      const item = comparerOf(output, value.item, `${noun}Item`, isRough);
      return item === plain || item === rt.compareInteger
        ? plain
        : define(output, value, noun, (code, given, read) =>
            code.do(rt.compareItems.call(given, read, item)),
          );
    }
    case "table":
      return define(output, value, noun, (code, given, read) =>
        compareFields(output, code, value.row, value.columns, [given, read]),
      );
    case "union":
      return define(output, value, noun, (code, given, read) => {
        const kinds = [js`${given}["kind"]`, js`${read}["kind"]`];
        code.if(js`${kinds[0]} !== ${kinds[1]}`, () =>
          code.do(rt.compareField.call(kinds, "kind", rt.comparePlain)),
        );
        const cases = value.arms.map((arm) => ({
          labels: [toJs(arm.name)],
          body: () =>
            code.do(
              rt.compareField.call(
                js`${given}["value"]`,
                js`${read}["value"]`,
                "value",
                comparerOf(output, arm.value, noun + capitalised(arm.name), isRough),
              ),
            ),
        }));
        code.switch(js`${read}["kind"]`, cases);
      });
    default:
      return plain;
  }
}
