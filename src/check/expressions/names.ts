import type { Span } from "../../diagnostics/report.js";
import { nearest } from "../../diagnostics/suggest.js";
import type { Expr, Variable } from "../../model/model.js";
import { BYTES, SIZE } from "../../model/values.js";
import { partsOf } from "../../model/walk.js";
import { invalid, type Scope } from "../scope.js";

export function reference(variable: Variable, sure: boolean, span: Span): Expr {
  variable.referenced = true;
  return { kind: "variable", variable, sure, value: variable.value, span };
}

export function resolveName(name: string, span: Span, scope: Scope): Expr {
  const binding = scope.find(name);
  if (binding && "argument" in binding) {
    scope.declarations.spend(partsOf(binding.argument).length, span);
    return { ...binding.argument };
  }
  if (binding) return reference(binding.variable, binding.sure, span);
  const later = scope.looksForward ? scope.later?.get(name) : undefined;
  if (later) return reference(later, !later.optional, span);
  const entry = scope.later?.has(name) ? undefined : scope.module.names.get(name);
  if (entry?.syntax.kind === "const")
    return scope.declarations.functions.constant(entry.syntax, entry.module, span);
  if (entry?.syntax.kind === "broken") return invalid(span);
  if (name === "remaining") return { kind: "remaining", value: SIZE, span };
  if (name === "whole" && scope.looksForward) return { kind: "whole", value: BYTES, span };
  const previous = name === "previous" ? scope.previous?.() : undefined;
  if (previous) return reference(previous, false, span);
  if (!isOwnPrevious(name, scope)) return unknownName(name, span, scope);
  return scope.refuse(
    span,
    "`previous` is not a value here",
    "name one of its fields, as in `previous.time ?? 0`, or ask `has(previous)`",
  );
}

/** Whether `name` stands for the item before the one that this struct is. */
export function isOwnPrevious(name: string, scope: Scope): boolean {
  const isTaken =
    scope.find(name) ||
    scope.later?.has(name) ||
    scope.module.names.get(name)?.syntax.kind === "const";
  return name === "previous" && !isTaken && scope.memory !== undefined && !scope.previous?.();
}

export function unknownName(name: string, span: Span, scope: Scope): Expr {
  if (scope.later?.has(name) || scope.current?.name === name) {
    return scope.refuse(
      span,
      `\`${name}\` has not been read at this point`,
      "an expression sees earlier fields, and not those of another branch; only `=` may look forward",
    );
  }
  const special: Record<string, string> = {
    _parent: "pass what you need as a parameter: `struct Row(cols: u32)`",
    _root: "pass what you need as a parameter: `struct Row(cols: u32)`",
    it: "`it` is the latest item in `[until …]`, and the value in `as … back …`",
    previous:
      "`previous` is the item before this one, in a struct or in the arguments of an array's struct",
    whole: "`whole` is the whole file, after `=`",
  };
  const near = nearest(name, [...scope.names(), ...scope.namesOf("const")]);
  const hint = Object.hasOwn(special, name)
    ? special[name]
    : near
      ? `did you mean \`${near}\`?`
      : scope.module.names.has(name)
        ? scope.namesOf("fn").includes(name)
          ? `that is a function: write \`${name}(…)\``
          : "that is a type; a value of an enum is written `Role.writer`"
        : "declare it as an earlier field or a parameter";
  return scope.refuse(span, `unknown name \`${name}\``, hint);
}
