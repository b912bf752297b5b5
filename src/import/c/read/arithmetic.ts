// Constant expressions, with C's promotions and wrapping. They serve `#if` and declarations alike.
import { refusal } from "../findings.js";
import { characterLiteral, integerLiteral, type Value, type Widths, wrapped } from "./literals.js";
import { child, type Node, spanOfNode } from "./syntax.js";

export interface Arithmetic extends Widths {
  /** Names, casts and `sizeof`. `isLive` is false in the arm of a `?:` that is not taken. */
  other(node: Node, isLive: boolean): Value;
}

type Operation<Result> = (a: bigint, b: bigint) => Result;

// prettier-ignore
const OPERATIONS: Record<string, Operation<bigint | boolean>> = {
  "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b, "/": (a, b) => a / b,
  "%": (a, b) => a % b, "&": (a, b) => a & b, "|": (a, b) => a | b, "^": (a, b) => a ^ b,
  "==": (a, b) => a === b, "!=": (a, b) => a !== b, "<": (a, b) => a < b, "<=": (a, b) => a <= b,
  ">": (a, b) => a > b, ">=": (a, b) => a >= b,
};

/** Both values in the type that C brings them to. */
function balanced(a: Value, b: Value): [Value, Value] {
  const bits = Math.max(a.bits, b.bits);
  const isSigned = [a, b].every((value) => value.isSigned || value.bits < bits);
  return [wrapped(a.number, bits, isSigned), wrapped(b.number, bits, isSigned)];
}

export function calculate(node: Node, rules: Arithmetic, isLive = true): Value {
  const part = (field: string, live = true): Value =>
    calculate(child(node, field)!, rules, isLive && live);
  const truth = (holds: boolean): Value => wrapped(BigInt(holds), rules.int, true);
  const operator = child(node, "operator")?.type ?? "";
  const { token } = node.first;
  if (node.type === "number_literal" && token.kind === "number")
    return integerLiteral(token, rules);
  if (node.type === "number_literal" && token.kind === "char")
    return characterLiteral(token, rules);
  if (node.type === "parenthesized_expression") return calculate(node.children[0]!, rules, isLive);
  if (node.type === "conditional_expression") {
    const condition = part("condition");
    const holds = condition.number !== 0n;
    const yes = child(node, "consequence") ? part("consequence", holds) : condition;
    return balanced(yes, part("alternative", !holds))[holds ? 0 : 1];
  }
  if (node.type === "unary_expression") {
    const { number, bits, isSigned } = part("argument");
    if (operator === "!") return truth(number === 0n);
    return wrapped(
      operator === "-" ? -number : operator === "~" ? ~number : number,
      bits,
      isSigned,
    );
  }
  if (node.type !== "binary_expression") {
    const value = rules.other(node, isLive);
    return value.bits < rules.int ? wrapped(value.number, rules.int, true) : value;
  }

  const left = part("left");
  if (operator === "&&") return truth(left.number !== 0n && part("right").number !== 0n);
  if (operator === "||") return truth(left.number !== 0n || part("right").number !== 0n);
  const right = part("right");
  const undefinedResult = (message: string, type: Value): Value => {
    if (isLive) throw refusal(spanOfNode(node), message);
    return type;
  };
  if (operator === "<<" || operator === ">>") {
    if (right.number < 0n || right.number >= left.bits)
      return undefinedResult(`this shifts a value of ${left.bits} bits by ${right.number}`, left);
    const number = operator === "<<" ? left.number << right.number : left.number >> right.number;
    return wrapped(number, left.bits, left.isSigned);
  }
  const [a, b] = balanced(left, right);
  if (b.number === 0n && "/%".includes(operator)) return undefinedResult("this divides by zero", a);
  const result = OPERATIONS[operator]!(a.number, b.number);
  return typeof result === "boolean" ? truth(result) : wrapped(result, a.bits, a.isSigned);
}
