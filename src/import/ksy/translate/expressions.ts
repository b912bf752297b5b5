import { chooseFrom } from "../../../diagnostics/suggest.js";
import { bitsOfForm, bitsOfMember, bitsOfStruct } from "../facts/sizes.js";
import { Flaw, Mistake } from "../flaw.js";
import { builtInForm } from "../read/attributes.js";
import { type Expr, keyOf, type Struct } from "../schema.js";
import { fieldOfNextItem } from "./ahead.js";
import { itemTerm } from "./enums.js";
import { decimalOf, itemAt, methodTerm } from "./methods.js";
import { binaryTerm, choiceTerm, unaryTerm } from "./operators.js";
import {
  kindAt,
  memberPlace,
  parentPlace,
  type Place,
  placeOfTerm,
  rootPlace,
  SELF,
  termAt,
} from "./places.js";
import type { Scope } from "./scope.js";
import { isAtEnd, positionOf, type Stream, streamAt, streamHolder } from "./streams.js";
import {
  atom,
  BOOL,
  bracketed,
  BYTES,
  bytesLiteral,
  call,
  describe,
  FLOAT,
  infix,
  integerTerm,
  isNumber,
  type Kind,
  merged,
  plain,
  Rank,
  type Term,
  TEXT,
  textLiteral,
} from "./terms.js";

type Of<Kind> = Expr & { kind: Kind };

/** One of Kaitai's expressions, in the language. */
export function termOf(expr: Expr, scope: Scope): Term {
  try {
    return translate(expr, scope);
  } catch (error) {
    // The innermost expression is the best place for what has none yet.
    if (error instanceof Flaw && !error.span) Object.assign(error, { span: expr.span });
    throw error;
  }
}

function translate(expr: Expr, scope: Scope): Term {
  switch (expr.kind) {
    case "int":
      return integerTerm(expr.value, expr.digits);
    case "float":
      return atom(expr.digits, FLOAT);
    case "text":
      return textLiteral(expr.value);
    case "bool":
      return atom(String(expr.value), BOOL);
    case "item":
      return enumItem(expr, scope);
    case "list":
      return literalBytes(expr) ?? listTerm(expr, scope);
    case "format":
      return formatTerm(expr, scope);
    case "name":
    case "member":
    case "cast":
      return termAt(locate(expr, scope), scope);
    case "index":
      if (
        scope.previous &&
        keyOf(expr.object) === scope.member.id &&
        keyOf(expr.index) === "(_index - 1)"
      )
        return scope.previous;
      return itemAt(scope.term(expr.object), scope.termOf("int", expr.index), scope);
    case "sizeof": {
      const { type, span } = expr;
      const form = builtInForm(type.path.join("::"), span);
      const struct = (): Struct => scope.ground.project.struct(type.path, scope.struct, span);
      return sizeTerm(form ? bitsOfForm(form) : bitsOfStruct(struct()), expr.inBits);
    }
    case "unary":
      return unaryTerm(expr, scope);
    case "binary":
      return binaryTerm(expr, scope);
    case "choice":
      return choiceTerm(expr, scope);
  }
}

export function streamOf(expr: Expr, scope: Scope): Stream {
  const holder = streamHolder(expr, scope, locate);
  if (!holder)
    throw new Flaw("a stream has to be the `_io` of a type that is named here", expr.span);
  return streamAt(holder, scope);
}

function locate(expr: Expr, scope: Scope): Place {
  if (expr.kind === "cast") return cast(expr, scope);
  if (expr.kind === "name") {
    if (expr.name !== "_" && expr.name !== "_index") return step(SELF, expr, scope);
    const term = expr.name === "_" ? scope.item : scope.index?.();
    if (!term) throw new Mistake(`\`${expr.name}\` stands for nothing here`, expr.span);
    return placeOfTerm(term);
  }
  if (expr.kind !== "member") return placeOfTerm(scope.loose(expr));
  const holder = streamHolder(expr.object, scope, locate);
  if (holder) return placeOfTerm(streamProperty(holder, expr, scope));
  if (expr.object.kind === "index" && expr.object.object.kind === "member") {
    const next = fieldOfNextItem(
      locate(expr.object.object, scope),
      expr.object.index,
      expr.name,
      scope,
    );
    if (next) return placeOfTerm(next);
  }
  const object = locate(expr.object, scope);
  if (expr.name.startsWith("_")) return step(object, expr, scope);
  const kind = kindAt(object, scope);
  if (kind.is === "struct") return step(object, expr, scope);
  // To Kaitai, a switch between cases of one type has that type.
  const arms = kind.is === "union" ? [...kind.arms.values()] : [];
  const [only, other] = arms.filter((arm) => arm.is === "struct" || arms.length === 1);
  const term = scope.present(termAt(object, scope));
  if (!only || other) return placeOfTerm(methodTerm(term, expr, scope));
  const content = armOf(term, only, scope);
  return only.is === "struct"
    ? step(placeOfTerm(content), expr, scope)
    : placeOfTerm(methodTerm(content, expr, scope));
}

function step(place: Place, expr: Of<"name" | "member">, scope: Scope): Place {
  const last = place.path.at(-1);
  switch (expr.name) {
    case "_parent":
      return parentPlace(place, scope);
    case "_root":
      return rootPlace(scope);
    case "_io":
      throw new Flaw("a stream is not a value", expr.span);
    case "_sizeof": {
      if (last?.role === "seq") return placeOfTerm(sizeTerm(bitsOfMember(last)));
      const kind = kindAt(place, scope);
      return placeOfTerm(sizeTerm(kind.is === "struct" ? bitsOfStruct(kind.target) : undefined));
    }
    default:
      return memberPlace(place, expr, scope);
  }
}

function streamProperty(holder: Place, { name, span }: Of<"member">, scope: Scope): Term {
  if (name === "size") return streamAt(holder, scope).size();
  if (name !== "pos" && name !== "eof")
    throw new Mistake(`a stream has no \`${name}\``, span, "choose from `size`, `pos`, `eof`");
  if (holder.from !== "self" || holder.path.length > 0)
    throw new Flaw("the position in another type's `_io` is not known here", span);
  return name === "pos" ? positionOf(scope) : isAtEnd(scope);
}

function sizeTerm(bits: bigint | undefined, inBits = false): Term {
  if (bits === undefined) throw new Flaw("this has no fixed size");
  return integerTerm(inBits ? bits : (bits + 7n) / 8n);
}

function cast({ object, type, span }: Of<"cast">, scope: Scope): Place {
  const name = type.path.join("::");
  if (object.kind === "list" && type.dimensions > 0) return placeOfTerm(listTerm(object, scope));
  if (object.kind === "list" && name === "bytes") {
    const parts = (): Term[] =>
      object.items.map((item) =>
        call("bytesOf", [atom("u8", TEXT), scope.termOf("int", item)], BYTES),
      );
    const joined = (): Term => scope.risky(parts().reduce((a, b) => infix(a, "++", b, BYTES)));
    return placeOfTerm(literalBytes(object) ?? joined());
  }
  const place = locate(object, scope);
  if (type.dimensions > 0 || name === "struct" || name === "any") return place;
  const kind = kindAt(place, scope);
  const form = name === "bytes" || name === "bool" ? name : builtInForm(name, span)?.kind;
  const wanted: Kind = form
    ? ({ is: form === "bits" ? "int" : form } as Kind)
    : { is: "struct", target: scope.ground.project.struct(type.path, scope.struct, span) };
  // A cast between numbers changes nothing in Kaitai's JavaScript.
  if (isOfKind(kind, wanted) || (isNumber(kind) && wanted.is === "float")) return place;
  return placeOfTerm(armOf(scope.present(termAt(place, scope)), wanted, scope));
}

function isOfKind(kind: Kind, wanted: Kind): boolean {
  if (kind.is !== "struct" || wanted.is !== "struct") return kind.is === wanted.is;
  return (kind.target.original ?? kind.target) === (wanted.target.original ?? wanted.target);
}

/** The content of a union, which has to be of this kind. */
export function armOf(union: Term, wanted: Kind, scope: Scope): Term {
  const arms = union.kind.is === "union" ? [...union.kind.arms] : [];
  const [arm, other] = arms.filter(([, kind]) => isOfKind(kind, wanted));
  if (!arm || other)
    throw new Flaw(`${describe(union.kind)} cannot be taken as ${describe(wanted)}`);
  return scope.risky(atom(`${bracketed(union, Rank.primary)}.${arm[0]}`, arm[1]));
}

function enumItem({ path, name, span }: Of<"item">, scope: Scope): Term {
  const declaration = scope.ground.project.enum(path, scope.struct, span);
  const item = declaration.items.find(({ id }) => id === name);
  if (item) return itemTerm(declaration, item, scope);
  const hint = chooseFrom(
    name,
    declaration.items.map(({ id }) => id),
  );
  throw new Mistake(`\`${declaration.id}\` has no \`${name}\``, span, hint);
}

/** To Kaitai, a list of nothing but small numbers is bytes. */
function literalBytes({ items }: Of<"list" | "format">): Term | undefined {
  const bytes = items.map((item) => (item.kind === "int" ? Number(item.value) : -1));
  return bytes.every((byte) => byte >= 0 && byte <= 255) ? bytesLiteral(bytes) : undefined;
}

function listTerm({ items }: Of<"list" | "format">, scope: Scope): Term {
  if (items.length === 0) throw new Flaw("the language has no empty list");
  const terms = items.map((item) => plain(scope.term(item)));
  const item = terms.map(({ kind }) => kind).reduce(merged);
  const code = `[${terms.map((term) => term.code).join(", ")}]`;
  return atom(code, { is: "list", item, least: BigInt(terms.length) });
}

function formatTerm({ items }: Of<"list" | "format">, scope: Scope): Term {
  const parts = items.map((item) => {
    const term = scope.term(item);
    return term.kind.is === "text" ? term : decimalOf(term, scope);
  });
  return parts.length > 0 ? parts.reduce((a, b) => infix(a, "+", b, TEXT)) : textLiteral("");
}
