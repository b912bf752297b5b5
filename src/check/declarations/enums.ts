import type { Enum } from "../../model/model.js";
import { integerConstant } from "../../model/walk.js";
import type * as ast from "../../syntax/ast.js";
import { isHexadecimal } from "../../syntax/spelling.js";
import { resolveKind } from "../expressions/demands.js";
import type { Scope } from "../scope.js";

export function resolveEnum(declaration: Enum, syntax: ast.Enum, scope: Scope): void {
  const { report } = scope;
  let base = syntax.base && scope.type(syntax.base);
  if (
    base &&
    !["int", "varint", "synchsafe", "invalid"].includes(base.kind) &&
    !(base.kind === "converted" && base.value.kind === "int")
  ) {
    base = scope.refuse(base.span, "an enum is stored as an integer", "use a type like `u8`");
  }
  declaration.base = base;
  const range = base?.value.kind === "int" ? base.value : undefined;
  const names = new Set<string>();
  const numbers = new Map<bigint, string>();
  let number = -1n;
  for (const { name, value, span, doc } of syntax.items) {
    if (declaration.open)
      report.error(span, "`..` is the last item of an enum", "move it to the end");
    if (!name) {
      if (!base)
        report.error(
          span,
          "an enum that lets other numbers through needs an integer type",
          `write \`enum ${declaration.name}: u8\``,
        );
      declaration.open = base !== undefined;
      continue;
    }
    const expr = value && resolveKind(value, "int", scope);
    if (expr && expr.kind !== "constant" && expr.kind !== "invalid")
      report.error(expr.span, "an enum's number is a constant", "write it like `writer = 1`");
    number = (expr && integerConstant(expr)) ?? number + 1n;
    if (range && (number < range.min || number > range.max)) {
      report.error(
        span,
        `${number} does not fit in ${range.min} to ${range.max}`,
        "give the enum a wider type",
      );
    }
    if (names.has(name.text))
      report.error(name.span, `\`${name.text}\` is listed twice`, "rename or remove one of them");
    else if (numbers.has(number)) {
      report.error(
        span,
        `\`${numbers.get(number)}\` is ${number} too, so \`${name.text}\` would never be read`,
        "keep one name for each number",
      );
    }
    names.add(name.text);
    numbers.set(number, name.text);
    declaration.items.push({
      name: name.text,
      number,
      isHex: value && isHexadecimal(value.span),
      doc,
    });
  }
  if (declaration.items.length === 0 && !report.failed) {
    report.error(
      declaration.span,
      `the enum \`${declaration.name}\` lists nothing`,
      "add an item, like `none = 0`",
    );
  }
}
