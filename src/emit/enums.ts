import type { Enum } from "../model/model.js";
import type { IntValue } from "../model/values.js";
import { bigintLiteral, numberLiteral, quote } from "./literals.js";
import type { Output } from "./output.js";

const BLAME = [
  { name: "path", type: "string" },
  { name: "at", type: "number" },
];

function storageOf({ base }: Enum): IntValue & { literal: (value: bigint) => string } {
  const value = base!.value as IntValue;
  return { ...value, literal: value.holder === "bigint" ? bigintLiteral : numberLiteral };
}

/** `(number, path, at)` to the enum. */
function enumFromNumber(output: Output, declaration: Enum): string {
  return output.request(declaration, "to", declaration.name, (name) => {
    const { holder, literal } = storageOf(declaration);
    const code = output.newCode();
    code.block("switch (value)", () => {
      for (const item of declaration.items)
        code.line(`case ${literal(item.number)}: return ${quote(item.name)};`);
    });
    code.line(
      declaration.open
        ? "return value;"
        : `throw unlisted(path, at, value, ${quote(declaration.name)});`,
    );
    output.add(
      name,
      {
        parameters: [{ name: "value", type: holder }, ...(declaration.open ? [] : BLAME)],
        returns: declaration.name,
      },
      code,
    );
  });
}

/** `(unchecked value, path, at)` to the enum's number. */
export function enumToNumber(output: Output, declaration: Enum): string {
  return output.request(declaration, "from", declaration.name, (name) => {
    const { holder, literal, min, max } = storageOf(declaration);
    const code = output.newCode();
    code.block("switch (value)", () => {
      for (const item of declaration.items)
        code.line(`case ${quote(item.name)}: return ${literal(item.number)};`);
    });
    if (declaration.open) {
      code.line(
        `if (typeof value === "${holder}") return ${holder === "bigint" ? "asBigInteger" : "asInteger"}(value, ${literal(min)}, ${literal(max)}, path, at);`,
      );
    }
    code.line(`throw unlisted(path, at, asString(value, path, at), ${quote(declaration.name)});`);
    output.add(
      name,
      { parameters: [{ name: "value", type: "unknown" }, ...BLAME], returns: holder },
      code,
    );
  });
}

/** `(unchecked value, path, at)` to the enum itself. In text an open enum's number is its digits. */
export function enumFromName(output: Output, declaration: Enum): string {
  return output.request(declaration, "as", declaration.name, (name) => {
    const code = output.newCode();
    code.block("switch (value)", () =>
      code.line(
        `${declaration.items.map((item) => `case ${quote(item.name)}:`).join(" ")} return value;`,
      ),
    );
    if (declaration.open) {
      const { holder } = storageOf(declaration);
      code.declare(
        "number",
        `typeof value === "string" && /^-?\\d{1,40}$/.test(value) ? ${holder === "bigint" ? "BigInt" : "Number"}(value) : value`,
      );
      code.line(
        `return ${enumFromNumber(output, declaration)}(${enumToNumber(output, declaration)}(number, path, at));`,
      );
    } else
      code.line(`throw unlisted(path, at, asString(value, path, at), ${quote(declaration.name)});`);
    output.add(
      name,
      { parameters: [{ name: "value", type: "unknown" }, ...BLAME], returns: declaration.name },
      code,
    );
  });
}

/** A call that turns the enum's stored number into its value. */
export function nameNumber(
  output: Output,
  declaration: Enum,
  number: string,
  blame: string,
): string {
  return `${enumFromNumber(output, declaration)}(${number}${declaration.open ? "" : `, ${blame}`})`;
}
