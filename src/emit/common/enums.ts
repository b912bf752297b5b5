import type { Enum } from "../../model/model.js";
import type { IntValue } from "../../model/values.js";
import { bigintLiteral, numberLiteral } from "../code/constants.js";
import { identifier, js, type Js, toJs } from "../code/js.js";
import { rt } from "../module/helpers.js";
import { type Output, type Parameter, parameter } from "../module/output.js";
import { type Blame, checkedScalar, inHolder } from "./scalars.js";
import { plainTypeOf } from "./type-names.js";

function blameParameters(): [Parameter[], Blame] {
  const [path, at] = [parameter("path", js`string`), parameter("at", js`number`)];
  return [
    [path, at],
    [path.local, at.local],
  ];
}

function numbersOf({ base, items }: Enum): Js[] {
  const literal = (base!.value as IntValue).holder === "bigint" ? bigintLiteral : numberLiteral;
  return items.map(({ number, isHex }) => literal(number, isHex));
}

/** `(number, path, at)` to the enum. */
function enumFromNumber(output: Output, declaration: Enum): Js {
  const { name, items, open, base } = declaration;
  return output.request(declaration, "to", name, (code) => {
    const [value, [rest, blame]] = [
      parameter("value", plainTypeOf(base!.value)),
      blameParameters(),
    ];
    code.switch(
      value.local,
      numbersOf(declaration).map((number, index) => ({
        labels: [number],
        body: () => code.return(items[index]!.name),
      })),
    );
    if (open) code.return(value.local);
    else code.throw(rt.unlisted.call(blame, value.local, name));
    return { parameters: [value, ...(open ? [] : rest)], returns: identifier(name) };
  });
}

/** `(unchecked value, path, at)` to the enum's number. */
export function enumToNumber(output: Output, declaration: Enum): Js {
  const { name, items, open, base } = declaration;
  return output.request(declaration, "from", name, (code) => {
    const [value, [rest, blame]] = [parameter("value", js`unknown`), blameParameters()];
    const stored = base!.value as IntValue;
    code.switch(
      value.local,
      numbersOf(declaration).map((number, index) => ({
        labels: [toJs(items[index]!.name)],
        body: () => code.return(number),
      })),
    );
    if (open)
      code.if(js`typeof ${value.local} === ${stored.holder}`, () =>
        code.return(checkedScalar(stored, value.local, blame)),
      );
    code.throw(rt.unlisted.call(blame, rt.asString.call(value.local, blame), name));
    return { parameters: [value, ...rest], returns: plainTypeOf(stored) };
  });
}

/** `(unchecked value, path, at)` to the enum itself. In text an open enum's number is its digits. */
export function enumFromName(output: Output, declaration: Enum): Js {
  const { name, items, open, base } = declaration;
  return output.request(declaration, "as", name, (code) => {
    const [given, [rest, blame]] = [parameter("value", js`unknown`), blameParameters()];
    const value = given.local;
    code.switch(value, [
      { labels: items.map((item) => toJs(item.name)), body: () => code.return(value) },
    ]);
    if (open) {
      const parsed = inHolder((base!.value as IntValue).holder, value);
      const number = code.local(
        "number",
        js`typeof ${value} === "string" && /^-?\\d{1,40}$/.test(${value}) ? ${parsed} : ${value}`,
      );
      code.return(
        enumFromNumber(output, declaration).call(
          enumToNumber(output, declaration).call(number, blame),
        ),
      );
    } else code.throw(rt.unlisted.call(blame, rt.asString.call(value, blame), name));
    return { parameters: [given, ...rest], returns: identifier(name) };
  });
}

/** A call that turns the enum's stored number into its value. */
export function nameNumber(output: Output, declaration: Enum, number: Js, blame: Blame): Js {
  return enumFromNumber(output, declaration).call(number, declaration.open ? [] : blame);
}
