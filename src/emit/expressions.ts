import type { Span } from "../diagnostics/report.js";
import type { Constant, Expr, Holder, Value } from "../model/model.js";
import { capitalised } from "../model/names.js";
import { isNumeric, isSafe, itemOf, signature } from "../model/values.js";
import { integerOperation } from "./arithmetic.js";
import { namesIn } from "./code.js";
import { enumToNumber } from "./enums.js";
import { bigintLiteral, numberLiteral, quote } from "./literals.js";
import type { Routine } from "./routine.js";
import { encodedSize } from "./strings.js";
import { typeOf } from "./type-names.js";

type Of<Kind> = Expr & { kind: Kind };

/** A number is in hexadecimal if the spec has it so at `span`. */
export function constantCode(constant: Constant, value: Value, span?: Span): string {
  if (typeof constant === "string") return quote(constant);
  if (Array.isArray(constant))
    return value.kind === "bytes" ? `Uint8Array.of(${constant.join(", ")})` : "[]";
  if (typeof constant === "boolean") return String(constant);
  const stored = value.kind === "enum" ? value.declaration.base!.value : value;
  if (typeof constant === "number") return numberLiteral(constant);
  const isBig = isNumeric(stored) && stored.holder === "bigint";
  const isHex =
    constant > 9n &&
    span !== undefined &&
    /^0x\w+$/i.test(span.file.text.slice(span.start, span.end));
  if (isHex) return `0x${constant.toString(16)}${isBig ? "n" : ""}`;
  return isBig ? bigintLiteral(constant) : numberLiteral(constant);
}

/** Prints expressions for one place in a routine. Compound results come in parentheses. */
export class ExprPrinter {
  /** Inside `a == 1 || a == 2`, where one test does not narrow `a` against the next. */
  private alternatives: Map<string, Set<string>> | undefined;

  constructor(
    private readonly routine: Routine,
    private readonly path: string,
    private readonly position = routine.cursor.position(),
  ) {}

  get blame(): string {
    return this.routine.blame(this.path, this.position);
  }

  /** As a `number`, which is exact when the range is safe and still too large when it is not. */
  number(expr: Expr): string {
    return this.as(expr, "number");
  }

  as(expr: Expr, holder: Holder): string {
    if (!isNumeric(expr.value) || holder === "mixed") return this.print(expr);
    if (
      expr.kind === "constant" &&
      (holder === "bigint" || expr.value.kind === "float" || isSafe(expr.value))
    )
      return constantCode(expr.constant, { ...expr.value, holder }, expr.span);
    return expr.value.holder === holder
      ? this.print(expr)
      : `${holder === "number" ? "Number" : "BigInt"}(${this.print(expr)})`;
  }

  /** As a value of the type `target`. */
  typed(expr: Expr, target: Value): string {
    return isNumeric(target) ? this.as(expr, target.holder) : this.print(expr);
  }

  /** A count, size or offset. */
  amount(expr: Expr): string {
    const mayBeNegative = expr.value.kind === "int" && expr.value.min < 0n;
    return mayBeNegative ? `wholeCount(${this.number(expr)}, ${this.blame})` : this.number(expr);
  }

  negated(expr: Expr): string {
    return expr.kind === "unary" && expr.operator === "!"
      ? this.condition(expr.operand)
      : `(!${this.condition(expr)})`;
  }

  condition(expr: Expr): string {
    const code = this.print(expr);
    // TypeScript does not narrow types in code that it sees to be unreachable.
    if (expr.kind === "constant") return `(${code} as boolean)`;
    if (expr.kind === "variable" || expr.kind === "member")
      this.routine.code.narrowed.add(code.replace(/!/g, ""));
    return code;
  }

  /** Prints `expr` for an equality test, cast so that no earlier test makes this one an error. */
  tested(expr: Expr, code: string, type: string, against?: string): string {
    const key = code.replace(/!/g, "");
    const { narrowed } = this.routine.code;
    const siblings = this.alternatives?.get(key);
    const isFirst =
      !narrowed.has(key) || (against !== undefined && siblings?.has(against) === false);
    if (
      !narrowed.has(key) &&
      against !== undefined &&
      ["number", "string", "bigint"].includes(type)
    )
      this.alternatives?.set(key, new Set());
    if (against !== undefined) this.alternatives?.get(key)?.add(against);
    narrowed.add(key);
    const hasLiteralType =
      expr.kind === "constant" ||
      expr.kind === "choice" ||
      expr.kind === "fit" ||
      (expr.kind === "binary" && ["??", "&&", "||"].includes(expr.operator)) ||
      expr.kind === "unary";
    return isFirst && !hasLiteralType ? code : `(${code} as ${type})`;
  }

  print(expr: Expr): string {
    const { alternatives } = this;
    const isChain = expr.kind === "binary" && (expr.operator === "||" || expr.operator === "==");
    this.alternatives = isChain ? (alternatives ?? new Map()) : undefined;
    const code = this.printKind(expr);
    this.alternatives = alternatives;
    return code;
  }

  private printKind(expr: Expr): string {
    switch (expr.kind) {
      case "constant":
        return constantCode(expr.constant, expr.value, expr.span);
      case "variable":
      case "member":
        return this.reference(expr);
      case "arm":
        return `armOf<${typeOf(expr.value)}>(${this.print(expr.object)}, ${quote(expr.name)}, ${this.blame})`;
      case "index": {
        const [object, type] = [this.print(expr.object), typeOf(expr.value)];
        if (expr.object.value.kind !== "record")
          return `itemIn<${type}>(${object}, ${this.number(expr.index)}, ${this.blame})`;
        return `present(ownField(${object}, ${this.print(expr.index)}) as ${type} | undefined, ${this.print(expr.index)}, ${this.blame})`;
      }
      case "unary":
        return expr.operator === "!"
          ? this.negated(expr.operand)
          : `(-${this.number(expr.operand)})`;
      case "binary":
        return this.binary(expr);
      case "choice":
        return `(${this.condition(expr.condition)} ? ${this.typed(expr.then, expr.value)} : ${this.typed(expr.otherwise, expr.value)})`;
      case "call":
        return this.call(expr);
      case "each": {
        const name = this.routine.alias(expr.variable, this.routine.code.fresh(expr.variable.name));
        const item = this.print(expr.item);
        const parameter = namesIn(item).includes(name) ? name : "";
        return `Array.from(${this.print(expr.list)} as ArrayLike<${typeOf(expr.variable.value)}>, (${parameter}): ${typeOf(expr.item.value)} => ${item})`;
      }
      case "extent":
        return this.extent(expr);
      case "fit":
        return this.fit(expr);
      default:
        return this.routine.surroundings(expr, this.path);
    }
  }

  private reference(expr: Of<"variable" | "member">): string {
    const { variable } = expr;
    let code =
      expr.kind === "variable"
        ? this.routine.nameOf(variable)
        : `${this.print(expr.object)}.${variable.name}`;
    if (expr.kind === "variable" ? !expr.sure : variable.optional) {
      code = `present<${typeOf(variable.value)}>(${code}, ${quote(variable.name)}, ${this.blame})`;
    } else if (variable.optional) code += "!";
    // Another branch may declare the same name with a wider type.
    return signature(expr.value) === signature(variable.value)
      ? code
      : `(${code} as ${typeOf(expr.value)})`;
  }

  /** A field that may be absent, as `undefined` rather than an error. */
  private orUndefined(expr: Expr): string {
    if (expr.kind === "variable")
      return `(${this.routine.nameOf(expr.variable)}${expr.value.kind === "struct" ? ` as ${typeOf(expr.value)} | undefined` : ""})`;
    if (expr.kind !== "member") return this.print(expr);
    const { object } = expr;
    const isSure = object.kind === "variable" && object.sure;
    return isSure
      ? `${this.print(object)}.${expr.variable.name}`
      : `${this.orUndefined(object)}?.${expr.variable.name}`;
  }

  private binary(expr: Of<"binary">): string {
    const { operator, left, right, value } = expr;
    if (operator === "&&" || operator === "||")
      return `(${this.condition(left)} ${operator} ${this.condition(right)})`;
    if (operator === "??") {
      const either = `(${this.orUndefined(left)} ?? ${this.typed(right, value)})`;
      const needsConversion =
        isNumeric(value) && isNumeric(left.value) && left.value.holder !== value.holder;
      return needsConversion
        ? `${value.holder === "bigint" ? "BigInt" : "Number"}(${either})`
        : either;
    }
    if (value.kind === "bool") return this.comparison(expr);
    if (value.kind === "int") return integerOperation(this, expr);
    if (value.kind === "string") return `(${this.print(left)} + ${this.print(right)})`;
    return operator === "%"
      ? `floorRemainder(${this.number(left)}, ${this.number(right)})`
      : `(${this.number(left)} ${operator} ${this.number(right)})`;
  }

  private comparison({ operator, left, right }: Of<"binary">): string {
    const isEquality = operator === "==" || operator === "!=";
    if (left.value.kind === "bytes")
      return `${operator === "==" ? "" : "!"}sameBytes(${this.print(left)}, ${this.print(right)})`;
    const holder = commonHolder(left.value, right.value);
    const [a, b] = [this.as(left, holder), this.as(right, holder)];
    if (!isEquality) return `(${a} ${operator} ${b})`;
    const type = isNumeric(left.value) ? holder : typeOf({ ...left.value, alias: undefined });
    const side = (expr: Expr, code: string, other: Expr, otherCode: string): string =>
      expr.kind === "constant"
        ? code
        : this.tested(
            expr,
            code,
            type,
            other.kind === "constant" && operator === "==" ? otherCode : undefined,
          );
    return `(${side(left, a, right, b)} ${operator}= ${side(right, b, left, a)})`;
  }

  private fit({ operand, value }: Of<"fit">): string {
    if (value.kind !== "int" || operand.value.kind !== "int") return this.number(operand);
    let code = this.print(operand);
    if (operand.value.min < value.min || operand.value.max > value.max) {
      const literal = isSafe(value) ? numberLiteral : bigintLiteral;
      code = `fitted(${code}, ${literal(value.min)}, ${literal(value.max)}, ${this.blame})`;
    }
    return value.holder === operand.value.holder || value.holder === "mixed"
      ? code
      : `${value.holder === "number" ? "Number" : "BigInt"}(${code})`;
  }

  private extent({ name, from, to }: Of<"extent">): string {
    const { routine } = this;
    const [first, last] = [from, to].map((end) => (end ? routine.extentOf(end) : routine.own));
    if (name === "offsetof") return routine.offsetOf(first!.start);
    return name === "raw"
      ? `${first!.state}.bytes.subarray(${first!.start}, ${last!.end})`
      : `(${last!.end} - ${first!.start})`;
  }

  private call({ name, args, value }: Of<"call">): string {
    const first = args[0]!;
    const isBig = value.kind === "int" && value.holder === "bigint";
    switch (name) {
      case "has":
        return `isPresent(${this.orUndefined(first)})`;
      case "len":
        return first.value.kind === "string"
          ? `(${encodedSize(first.value.encoding ?? "utf8", this.print(first))})`
          : `${this.print(first)}.length`;
      case "kind":
        return `String(${this.print(first)}.kind)`;
      case "ordinal":
        return `${enumToNumber(this.routine.output, (first.value as Value & { kind: "enum" }).declaration)}(${this.print(first)}, ${this.blame})`;
      case "min":
      case "max":
      case "abs": {
        const list = args
          .map((argument) => this.as(argument, isBig ? "bigint" : "number"))
          .join(", ");
        return `${isBig ? `big${capitalised(name)}` : `Math.${name}`}(${list})`;
      }
      case "sum": {
        const item = itemOf(first.value)!;
        if (isBig) return `bigSumOf(${this.print(first)})`;
        return isNumeric(item) && item.holder === "number"
          ? `sumOf(${this.print(first)})`
          : `Number(bigSumOf(${this.print(first)}))`;
      }
      case "log2":
        return `((${this.number(first)}).toString(2).length - 1)`;
      case "stringAt":
        return this.routine.charged(
          `stringAt(${this.print(first)}, ${this.number(args[1]!)}, ${this.blame})`,
          this.blame,
        );
      case "product":
        return `productOf(${this.print(first)}, ${this.blame})`;
      case "crc":
        return this.crc(args, isBig);
      case "sum32be":
      case "sum32le":
        return `wordSumOf(${this.print(first)}, ${name === "sum32le"})`;
      default:
        return `${name}Of(${this.print(first)})`;
    }
  }

  private crc([data, ...parameters]: Expr[], isBig: boolean): string {
    const [width, poly, init, reflect, xorout] = parameters.map(
      (parameter) => (parameter as Of<"constant">).constant as bigint,
    );
    const hex = (value: bigint | undefined): string =>
      `0x${value!.toString(16)}${width! > 32n ? "n" : ""}`;
    const rest = `${width}, ${hex(poly)}, ${hex(init)}, ${reflect}, ${hex(xorout)}`;
    if (width! <= 32n)
      return `crcOf(${this.print(data!)}, "crc${width}_${poly!.toString(16)}${reflect ? "_reflected" : ""}", ${rest})`;
    return `${isBig ? "" : "Number"}(wideCrcOf(${this.print(data!)}, ${rest}))`;
  }
}

/** How two numbers are best compared: as `number` unless that could round an integer. */
export function commonHolder(a: Value, b: Value): "number" | "bigint" {
  return a.kind === "int" &&
    b.kind === "int" &&
    ((!isSafe(a) && !isSafe(b)) || a.holder === "bigint" || b.holder === "bigint")
    ? "bigint"
    : "number";
}
