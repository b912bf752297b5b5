import { Refusal, refusal } from "../findings.js";
import type { Token } from "../tokens.js";
import { type CType, integerOf, isRecord, namedFields, resolved } from "../types.js";
import { calculate } from "./arithmetic.js";
import { describedType } from "./declarators.js";
import { bytesOf, type Value, wrapped } from "./literals.js";
import { DEFINE_IT, type Scope } from "./scope.js";
import { child, type Node, spanOfNode } from "./syntax.js";

const notConstant = (node: Node): Refusal =>
  refusal(spanOfNode(node), "this is not an integer constant that fmtc can work out");

/** The condition of an `#if`, in which every name is 0. */
export function condition(tokens: Token[], onName: (name: Token) => void, scope: Scope): boolean {
  const names = new Map<Token["span"], Token>();
  const numbers = tokens.map((token): Token => {
    if (token.kind !== "name") return token;
    const span = { ...token.span };
    names.set(span, token);
    return { ...token, span, text: "x" };
  });
  const other = (node: Node, isLive: boolean): Value => {
    const name = node.first === node.last && names.get(node.first.token.span);
    if (!name) throw notConstant(node);
    if (isLive) onName(name);
    return wrapped(0n, 64, true);
  };
  const rules = { int: 64, long: 64, isCharSigned: scope.target.isCharSigned, other };
  return calculate(scope.expression(numbers, tokens[0]!), rules).number !== 0n;
}

export function evaluate(node: Node, scope: Scope): Value {
  const { int, long, isCharSigned } = scope.target;
  const other = (inner: Node): Value => evaluateOther(inner, scope);
  return calculate(node, { int: int * 8, long: long * 8, isCharSigned, other });
}

function evaluateOther(node: Node, scope: Scope): Value {
  const span = spanOfNode(node);
  const size = (number: number): Value => wrapped(BigInt(number), scope.target.pointer * 8, false);
  switch (node.type) {
    case "identifier":
    case "number_literal":
      return named(node.first.token, scope);
    case "call_expression":
      if (node.first.token.kind === "name") named(node.first.token, scope);
      break;
    case "sizeof_expression": {
      const type = child(node, "type");
      const operand = type ? describedType(type, scope) : locate(child(node, "value")!, scope).type;
      return size(scope.measure(operand, span).size);
    }
    case "alignof_expression":
      return size(alignOf(describedType(child(node, "type")!, scope), node, scope));
    case "pointer_expression":
      if (node.first.spelling === "&") return size(locate(child(node, "argument")!, scope).offset);
      break;
    case "cast_expression": {
      const type = describedType(child(node, "type")!, scope);
      scope.measure(type, span);
      const integer = integerOf(type);
      if (!integer) break;
      const { number } = evaluate(child(node, "value")!, scope);
      const kept = integer.role === "bool" ? BigInt(number !== 0n) : number;
      return wrapped(kept, integer.size * 8, integer.isSigned);
    }
  }
  throw notConstant(node);
}

function named({ text, span, expansion }: Token, scope: Scope): Value {
  const constant = scope.constants.get(text);
  if (!constant) {
    const user = expansion && expansion.name !== text ? `, which \`${expansion.name}\` uses,` : "";
    throw refusal(span, `\`${text}\`${user} is not defined`, DEFINE_IT.replace("NAME", text));
  }
  scope.origin.uses.add(constant.origin);
  if (constant.value instanceof Refusal) throw constant.value;
  return constant.value;
}

/** On 32-bit x86, `__alignof__(double)` is 8, though a struct and `_Alignof` make do with 4. */
function alignOf(type: CType, node: Node, scope: Scope): number {
  const { alignment, required } = scope.measure(type, spanOfNode(node));
  if (!node.first.token.text.startsWith("__") || scope.target.alignment !== 4 || required > 1)
    return alignment;
  let item = resolved(type);
  while (item.kind === "array") item = resolved(item.item);
  return !isRecord(item) && scope.measure(item, spanOfNode(node)).size === 8 ? 8 : alignment;
}

/** The type of an expression such as `((T *)0)->a[1].b`, and its offset from that null. */
function locate(node: Node, scope: Scope): { type: CType; offset: number } {
  const part = (field: string): ReturnType<typeof locate> => locate(child(node, field)!, scope);
  switch (node.type) {
    case "parenthesized_expression":
      return locate(node.children[0]!, scope);
    case "concatenated_string":
    case "string_literal": {
      const item = { kind: "integer", size: 1, isSigned: false } as const;
      const parts = node.type === "string_literal" ? [node] : node.children;
      if (parts.some(({ type }) => type !== "string_literal")) break;
      const count = parts.flatMap(({ first }) => [...bytesOf(first.token)]).length + 1;
      return { type: { kind: "array", item, count }, offset: 0 };
    }
    case "cast_expression": {
      const offset = Number(evaluate(child(node, "value")!, scope).number);
      return { type: describedType(child(node, "type")!, scope), offset };
    }
    case "subscript_expression":
    case "pointer_expression": {
      const [outer, index] = [part("argument"), child(node, "index")];
      const type = resolved(outer.type);
      const item = type.kind === "array" ? type.item : type.kind === "pointer" && type.to;
      if (!item || node.first.spelling === "&") break;
      const count = index ? Number(evaluate(index, scope).number) : 0;
      return {
        type: item,
        offset: outer.offset + count * scope.measure(item, spanOfNode(node)).size,
      };
    }
    case "field_expression": {
      const outer = part("argument");
      const holder = resolved(outer.type);
      const type = holder.kind === "pointer" ? holder.to : outer.type;
      scope.measure(type, spanOfNode(node));
      const [record, { text, span }] = [resolved(type), node.last.token];
      const field = isRecord(record) && namedFields(record).find(({ name }) => name === text);
      if (!field) throw refusal(span, `there is no field \`${text}\``);
      if (field.width !== undefined) break;
      return { type: field.type, offset: outer.offset + field.offset / 8 };
    }
    case "identifier": {
      const { text, span } = node.first.token;
      // The parser takes a name in `sizeof(name)` for a value unless it is a typedef.
      const type = scope.tags.get(text);
      if (type) return { type, offset: 0 };
      if (!scope.constants.has(text))
        throw refusal(span, `\`${text}\` is not a known type`, DEFINE_IT.replace("NAME", text));
    }
  }
  throw notConstant(node);
}
