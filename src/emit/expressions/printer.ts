import type { Constant, Expr, Holder, Value } from "../../model/model.js";
import { contains, type IntValue, isNumeric, isSafe, signature } from "../../model/values.js";
import { mayBeAbsent } from "../../model/walk.js";
import { sourceText } from "../../syntax/spelling.js";
import { identifier, type Js, js, type Local } from "../code/js.js";
import { infix, not } from "../code/operators.js";
import { type Blame, boundsOf, constantCode, inHolder } from "../common/scalars.js";
import { plainTypeOf, typeOf } from "../common/type-names.js";
import { rt } from "../module/helpers.js";
import { integerOperation, toBeChecked } from "./arithmetic.js";
import { printCall, printExternCall } from "./calls.js";
import type { Environment } from "./environment.js";
import { printApply, printLifted } from "./lifting.js";
import { printBytesOf, slicesOf, wholeOf } from "./slices.js";

type Of<Kind> = Expr & { kind: Kind };

const OPPOSITES: Record<string, string> = {
  "===": "!==",
  "!==": "===",
  "<": ">=",
  "<=": ">",
  ">": "<=",
  ">=": "<",
};

/** Prints expressions for one place in a routine. */
export class ExprPrinter {
  /** Inside `a == 1 || a == 2`, where one test does not narrow `a` against the next. */
  private alternatives: { root: Local; path: string; against: Set<Constant> }[] | undefined;

  constructor(
    readonly environment: Environment,
    readonly blame: Blame,
  ) {}

  /** A printer for another function. */
  within(environment: Environment, blame: Blame): ExprPrinter {
    return new ExprPrinter(environment, blame);
  }

  /** As a `number`, which is exact when the range is safe and still too large when it is not. */
  number(expr: Expr): Js {
    return this.as(expr, "number");
  }

  as(expr: Expr, holder: Holder): Js {
    if (!isNumeric(expr.value) || holder === "mixed") return this.print(expr);
    if (
      expr.kind === "constant" &&
      (holder === "bigint" || expr.value.kind === "float" || isSafe(expr.value))
    )
      return constantCode(expr.constant, { ...expr.value, holder }, expr.span);
    if (expr.value.holder === holder) return this.print(expr);
    // Each side is converted as it stands, which may spare making a bigint at all.
    if (expr.kind === "choice") return this.choice(expr, { ...expr.value, holder });
    return inHolder(holder, this.print(expr));
  }

  /** As a value of the type `target`. */
  typed(expr: Expr, target: Value): Js {
    return isNumeric(target) ? this.as(expr, target.holder) : this.print(expr);
  }

  /** A count, size or offset. */
  amount(expr: Expr): Js {
    const mayBeNegative = expr.value.kind === "int" && expr.value.min < 0n;
    return mayBeNegative ? rt.wholeCount.call(this.number(expr), this.blame) : this.number(expr);
  }

  negated(expr: Expr): Js {
    return not(this.condition(expr));
  }

  condition(expr: Expr): Js {
    const code = this.print(expr);
    // TypeScript does not narrow types in code that it sees to be unreachable.
    if (expr.kind === "constant") return code.as(js`boolean`);
    const { reference } = code.facts;
    reference?.root.narrowed.add(reference.path);
    return code;
  }

  /** `code`, which is `expr`, for an equality test: cast so that no earlier test makes this one an error. */
  tested(expr: Expr | undefined, code: Js, type: Js, against?: Constant): Js {
    const hasLiteralType =
      expr !== undefined &&
      (["constant", "choice", "fit", "unary"].includes(expr.kind) ||
        (expr.kind === "binary" && ["??", "&&", "||"].includes(expr.operator)));
    if (!code.facts.reference) return hasLiteralType ? code.as(type) : code;
    const { root, path } = code.facts.reference;
    const wasNarrowed = root.narrowed.has(path);
    root.narrowed.add(path);
    const isOpenEnded =
      expr !== undefined && (isNumeric(expr.value) || expr.value.kind === "string");
    if (!wasNarrowed && isOpenEnded) this.alternatives?.push({ root, path, against: new Set() });
    const siblings = this.alternatives?.find(
      (other) => other.root === root && other.path === path,
    )?.against;
    const isFirst =
      !wasNarrowed ||
      (against !== undefined &&
        siblings !== undefined &&
        siblings.size > 0 &&
        !siblings.has(against));
    if (against !== undefined) siblings?.add(against);
    return isFirst && !hasLiteralType ? code : code.as(type);
  }

  print(expr: Expr): Js {
    const { alternatives } = this;
    const isChain = expr.kind === "binary" && (expr.operator === "||" || expr.operator === "==");
    this.alternatives = isChain ? (alternatives ?? []) : undefined;
    const code = this.printKind(expr);
    this.alternatives = alternatives;
    return code;
  }

  /** What the environment or a function of its own gives for `expr`: `undefined` if it is absent. */
  private supplied(expr: Expr): Js | undefined {
    const known = this.environment.knownValue(expr, this);
    return (
      known ?? (expr.kind === "fold" || expr.kind === "match" ? printLifted(this, expr) : undefined)
    );
  }

  private printKind(expr: Expr): Js {
    const supplied = this.supplied(expr);
    if (supplied)
      return mayBeAbsent(expr)
        ? rt.present.of(typeOf(expr.value)).call(supplied, sourceText(expr.span), this.blame)
        : supplied;
    switch (expr.kind) {
      case "constant":
        return constantCode(expr.constant, expr.value, expr.span);
      case "variable":
      case "member":
        return this.reference(expr);
      case "arm":
        return rt.armOf.of(typeOf(expr.value)).call(this.print(expr.object), expr.name, this.blame);
      case "index": {
        const [object, type] = [this.print(expr.object), typeOf(expr.value)];
        if (expr.object.value.kind !== "record")
          return rt.itemIn.of(type).call(object, this.number(expr.index), this.blame);
        const key = this.print(expr.index);
        return rt.present.call(
          rt.ownField.call(object, key).as(js`${type} | undefined`),
          key,
          this.blame,
        );
      }
      case "unary":
        return expr.operator === "!"
          ? this.negated(expr.operand)
          : js`(-${this.number(expr.operand)})`;
      case "binary":
        return this.binary(expr);
      case "choice":
        return this.choice(expr, expr.value);
      case "call":
        return printCall(this, expr);
      case "apply":
        return expr.target.body ? printApply(this, expr) : printExternCall(this, expr);
      case "join":
        return wholeOf(slicesOf(this, expr));
      case "bytesOf":
        return printBytesOf(this, expr);
      case "fit":
        return this.fit(expr);
      default:
        throw new Error(`nothing here gives \`${expr.kind}\``);
    }
  }

  private choice({ condition, then, otherwise }: Of<"choice">, value: Value): Js {
    return js`(${this.condition(condition)} ? ${this.typed(then, value)} : ${this.typed(otherwise, value)})`;
  }

  private reference(expr: Of<"variable" | "member">): Js {
    const { variable } = expr;
    let code =
      expr.kind === "variable"
        ? this.environment.codeFor(variable)
        : this.print(expr.object).dot(variable.name);
    if (expr.kind === "variable" ? !expr.sure : variable.optional)
      code = rt.present.of(typeOf(variable.value)).call(code, variable.name, this.blame);
    else if (variable.optional) code = js`${code}!`.with({ reference: code.facts.reference });
    // Another branch may declare the same name with a wider type.
    return signature(expr.value) === signature(variable.value) ? code : code.as(typeOf(expr.value));
  }

  /** A field that may be absent, as `undefined` rather than an error. */
  orUndefined(expr: Expr): Js {
    if (expr.kind === "variable") {
      const code = this.environment.codeFor(expr.variable);
      return expr.value.kind === "struct" ? code.as(js`${typeOf(expr.value)} | undefined`) : code;
    }
    if (expr.kind === "index" && expr.object.value.kind === "record")
      return rt.ownField
        .call(this.orUndefined(expr.object), this.print(expr.index))
        .as(js`${typeOf(expr.value)} | undefined`);
    if ((expr.kind === "arm" || expr.kind === "index") && mayBeAbsent(expr))
      return js`(${this.orUndefined(expr.object)} && ${this.print(expr)})`;
    if (expr.kind !== "member") return this.supplied(expr) ?? this.print(expr);
    const { object, variable } = expr;
    const isSure = object.kind === "variable" && object.sure;
    return isSure
      ? this.print(object).dot(variable.name)
      : js`${this.orUndefined(object)}?.${identifier(variable.name)}`;
  }

  private binary(expr: Of<"binary">): Js {
    const { operator, left, right, value } = expr;
    if (operator === "&&" || operator === "||")
      return infix(this.condition(left), operator, this.condition(right));
    if (operator === "??") {
      const either = js`(${this.orUndefined(left)} ?? ${this.typed(right, value)})`;
      const needsConversion =
        isNumeric(value) && isNumeric(left.value) && left.value.holder !== value.holder;
      return needsConversion ? inHolder(value.holder, either) : either;
    }
    if (value.kind === "bool") return this.comparison(expr);
    if (value.kind === "int") return integerOperation(this, expr);
    if (value.kind === "string") return js`(${this.print(left)} + ${this.print(right)})`;
    const [a, b] = [this.number(left), this.number(right)];
    return operator === "%" ? rt.floorRemainder.call(a, b) : infix(a, operator, b);
  }

  private comparison({ operator, left, right }: Of<"binary">): Js {
    if (left.value.kind === "bytes") {
      const same = rt.sameBytes.call(this.print(left), this.print(right));
      return operator === "==" ? same : not(same);
    }
    const holder = commonHolder(left.value, right.value);
    let [a, b] = [this.as(left, holder), this.as(right, holder)];
    const isEquality = operator === "==" || operator === "!=";
    if (isEquality) {
      const type = isNumeric(left.value) ? identifier(holder) : plainTypeOf(left.value);
      const side = (expr: Expr, code: Js, other: Expr): Js =>
        expr.kind === "constant"
          ? code
          : this.tested(
              expr,
              code,
              type,
              other.kind === "constant" && operator === "==" ? other.constant : undefined,
            );
      [a, b] = [side(left, a, right), side(right, b, left)];
    }
    const strict = isEquality ? `${operator}=` : operator;
    // NaN is neither below a number nor at or above it.
    const hasOpposite = isEquality || (left.value.kind === "int" && right.value.kind === "int");
    return infix(a, strict, b).with({
      negation: hasOpposite ? infix(a, OPPOSITES[strict]!, b) : undefined,
    });
  }

  private fit({ operand, value }: Of<"fit">): Js {
    if (value.kind !== "int" || operand.value.kind !== "int") return this.number(operand);
    const wide = toBeChecked(operand, value);
    let code = this.print(wide);
    if (!contains(value, operand.value))
      code = rt.fitted.call(code, boundsOf(value, isSafe(value) ? "number" : "bigint"), this.blame);
    return value.holder === (wide.value as IntValue).holder || value.holder === "mixed"
      ? code
      : inHolder(value.holder, code);
  }
}

/** How two numbers are best compared: as `number` unless that could round an integer. */
export function commonHolder(a: Value, b: Value): "number" | "bigint" {
  if (a.kind !== "int" || b.kind !== "int") return "number";
  return (!isSafe(a) && !isSafe(b)) || a.holder === "bigint" || b.holder === "bigint"
    ? "bigint"
    : "number";
}
