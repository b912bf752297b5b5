import { Flaw, Mistake } from "../flaw.js";
import type { Attribute } from "../schema.js";
import { camelCase } from "./names.js";
import type { Scope } from "./scope.js";
import {
  arithmetic,
  atom,
  BYTES,
  call,
  integerTerm,
  integerType,
  type Kind,
  type Term,
} from "./terms.js";

type Process = NonNullable<Attribute["process"]>;

const ARITIES: Record<string, number> = { zlib: 0, xor: 1, rol: 1, ror: 1 };

/** How a parameter of this kind is declared. */
export function parameterType(kind: Kind, scope: Scope): string {
  switch (kind.is) {
    case "int":
      return integerType(kind).name;
    case "float":
      return "f64";
    case "text":
      return "string";
    case "enum":
      return scope.draft.typeName(kind.declaration);
    case "struct":
      return scope.draft.typeName(kind.target);
    case "list":
      return `${kind.item.is === "text" || kind.item.is === "bytes" ? `${parameterType(kind.item, scope)}[..]` : parameterType(kind.item, scope)}[]`;
    case "union":
      throw new Flaw("a parameter cannot be the result of a switch");
    default:
      return kind.is;
  }
}

function argumentsOf({ path, args, span }: Process, scope: Scope): Term[] {
  const name = path.join(".");
  if (Object.hasOwn(ARITIES, name) && args.length !== ARITIES[name])
    throw new Mistake(`\`${name}\` takes ${ARITIES[name] ? "one argument" : "no arguments"}`, span);
  return args.map((argument) => scope.steady(scope.nameFor("Key"), () => scope.term(argument)));
}

/** The conversion that rotates bytes, which needs no codec from the caller. */
export function rotationOf(process: Process, scope: Scope): string | undefined {
  const name = process.path.join(".");
  if (name !== "rol" && name !== "ror") return undefined;
  const [bits] = argumentsOf(process, scope) as [Term];
  const [left, right] = [bits, arithmetic(integerTerm(8n), "-", bits)].map(
    (by) => scope.helper("rotated", [atom("it", BYTES), by], BYTES).code,
  );
  return name === "rol" ? `as ${left} back ${right}` : `as ${right} back ${left}`;
}

export function viaOf(process: Process, scope: Scope): string {
  const { draft, member } = scope;
  const args = argumentsOf(process, scope);
  if (process.path.join(".") === "xor") return `via ${call("xor", args, BYTES).code}`;
  const name = camelCase(process.path.at(-1)!);
  const parameters = args.map(({ kind }, at) => {
    return `${args.length > 1 ? `key${at + 1}` : "key"}: ${kind.is === "int" ? "i53" : parameterType(kind, scope)}`;
  });
  const declaration = `extern codec ${name}${args.length > 0 ? `(${parameters.join(", ")})` : ""}`;
  if ((draft.codecs.get(name) ?? declaration) !== declaration)
    throw new Flaw(`\`${name}\` has other arguments elsewhere`, process.span);
  draft.codecs.set(name, declaration);
  const via = `via ${args.length > 0 ? call(name, args, BYTES).code : name}`;
  // Encoding again need not give the same bytes. Only a field can keep the stored ones.
  if (member.repeat || /^ro[lr]$/.test(name)) return via;
  const own = draft.nameOf(member);
  return `${via} keep ${scope.spare(`${own} stored`, `${own}Stored`)}`;
}
