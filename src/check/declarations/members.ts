import { Report } from "../../diagnostics/report.js";
import { constant } from "../../model/constant.js";
import type { Expr, Field, Member, Struct, Type, Value, Variable } from "../../model/model.js";
import {
  describe,
  describeBoth,
  INVALID,
  isNumericList,
  itemOf,
  merge,
} from "../../model/values.js";
import {
  alwaysRefuses,
  asksGiven,
  contentOf,
  isChecksum,
  looksAhead,
  onlyRefuses,
  partsOf,
  typesIn,
} from "../../model/walk.js";
import type * as ast from "../../syntax/ast.js";
import { constantInteger } from "../expressions/coerce.js";
import {
  computable,
  literalBytes,
  reasonOf,
  resolveAs,
  resolveKind,
  stationary,
} from "../expressions/demands.js";
import { resolveFold } from "../expressions/folds.js";
import { invalid, Scope } from "../scope.js";
import { fixedSetting, littleEndianWhen } from "../settings.js";
import { LARGEST_CONSTANT_SIZE, resolveAmount, resolveFrame } from "../types/lengths.js";
import { Memory } from "./memory.js";

export function resolveMembers(struct: Struct, members: ast.Member[], scope: Scope): void {
  const tryOut = (memory: Memory): Map<string, Variable> => {
    const resolver = new MemberResolver({ ...struct, variables: [] });
    const trial = Object.assign(new Scope(scope.declarations, scope.module), {
      memory,
      report: new Report(),
    });
    for (const variable of struct.parameters)
      trial.bindings.set(variable.name, { variable, sure: true });
    resolver.resolve(members, trial);
    return resolver.variables;
  };
  scope.memory = new Memory(struct, tryOut);
  new MemberResolver(struct).resolve(members, scope);
  scope.memory.finish(scope);
}

function conditionOf(syntax: ast.Member & { kind: "if" }, scope: Scope): Expr {
  const inner = onlyRefuses(syntax) ? Object.assign(scope.child(), { onlyRefuses: true }) : scope;
  const expr = resolveKind(syntax.condition, "bool", inner);
  if (!asksGiven(expr) || !looksAhead(expr)) return expr;
  return scope.refuse(
    expr.span,
    "only the writer knows what is `given`, and only the reader looks ahead",
    "make two conditions of it",
  );
}

class MemberResolver {
  readonly variables = new Map<string, Variable>();
  private readonly declared = new Set<Variable>();
  /** Each `=`, which waits until the later members that it may name are known. */
  private readonly equations: (() => void)[] = [];

  constructor(private readonly struct: Struct) {}

  resolve(members: ast.Member[], scope: Scope): void {
    this.announce(members);
    scope.later = this.variables;
    this.struct.members = this.block(members, scope);
    for (const [name, variable] of this.variables) {
      const binding = scope.find(name);
      variable.optional = !(binding && "sure" in binding && binding.sure);
    }
    for (const resolveEquation of this.equations) resolveEquation();
  }

  /** Creates each variable before its member is reached, so that a use too early is explained. */
  private announce(members: ast.Member[]): void {
    for (const member of members) {
      if (member.kind === "if") this.announce([...member.then, ...member.otherwise]);
      else if (member.kind === "group") this.announce(member.members);
      else if (
        (member.kind === "field" || member.kind === "let") &&
        member.name.text !== "_" &&
        !this.variables.has(member.name.text)
      ) {
        const { text: name, span } = member.name;
        const origin = member.kind === "let" && member.isLocal ? "local" : "member";
        this.variables.set(name, { name, span, value: INVALID, origin, optional: true });
      }
    }
  }

  private block(members: ast.Member[], scope: Scope): Member[] {
    return members.flatMap((member) => this.member(member, scope) ?? []);
  }

  private member(syntax: ast.Member, scope: Scope): Member | undefined {
    const { span } = syntax;
    switch (syntax.kind) {
      case "field":
        return this.field(syntax, scope);
      case "let":
        return this.computed(syntax, scope);
      case "constant": {
        const bytes = literalBytes(syntax.value, scope);
        return bytes && { kind: "constant", bytes, span };
      }
      case "pad":
        return { kind: "pad", amount: resolveAmount(syntax.amount, scope), span };
      case "align": {
        const amount = computable(resolveKind(syntax.amount, "int", scope), "an alignment", scope);
        const isWrong =
          amount.kind === "constant" &&
          !constantInteger(amount, 1, LARGEST_CONSTANT_SIZE, "an alignment", scope);
        const fill =
          syntax.fill && constantInteger(scope.expr(syntax.fill), 0, 255, "a fill byte", scope);
        return {
          kind: "align",
          amount: isWrong ? invalid(span) : amount,
          from: "window",
          fill,
          span,
        };
      }
      case "if":
        return this.conditional(syntax, scope);
      case "group": {
        const frame = resolveFrame(syntax.frame, scope);
        const members = this.block(syntax.members, scope);
        return { kind: "group", frame, members, lazy: syntax.lazy, span };
      }
      case "setting": {
        if (syntax.name !== "endian" || syntax.value.kind !== "choice") {
          const settings = fixedSetting(syntax, scope.report);
          scope.encoding = settings.encoding ?? scope.encoding;
          return { kind: "setting", settings, span };
        }
        const endian = computable(
          scope.expr(littleEndianWhen(syntax.value, scope.report)),
          "`endian`",
          scope,
        );
        return { kind: "setting", settings: { endian }, span };
      }
      case "refusal":
        return { kind: "refusal", reason: reasonOf(syntax.reason), span };
      case "textIf":
        return {
          kind: "setting",
          settings: {
            text: computable(resolveKind(syntax.condition, "bool", scope), "`text if`", scope),
          },
          span,
        };
      case "spacing":
        return { kind: "spacing", form: syntax.form, span };
    }
  }

  private computed(
    { name, value, isLocal, doc, span }: ast.Member & { kind: "let" },
    scope: Scope,
  ): Member {
    let expr =
      value.kind === "each" ? resolveFold("list", value, value.span, scope) : scope.expr(value);
    const isScalar = ["int", "float", "bool", "invalid"].includes(expr.value.kind);
    if (!isScalar && !isLocal)
      expr = computable(expr, `a \`let\` of ${describe(expr.value)}`, scope);
    expr = scope.memory!.bounded(name.text, expr, scope);
    const variable = this.declare(name, expr.value, doc, scope, isLocal ? "local" : "member");
    variable.isUnwritten ||= isLocal && looksAhead(expr);
    variable.isChecksum ||= isChecksum(expr);
    return { kind: "let", variable, expr, span };
  }

  private conditional(syntax: ast.Member & { kind: "if" }, scope: Scope): Member {
    const condition = conditionOf(syntax, scope);
    const branches = [scope.child(), scope.child()] as const;
    const then = this.block(syntax.then, branches[0]);
    const otherwise = this.block(syntax.otherwise, branches[1]);
    // What follows is reached only through a branch that does not refuse.
    const passable = branches.filter((_, index) => !alwaysRefuses(index === 0 ? then : otherwise));
    for (const [name, binding] of branches.flatMap((branch) => [...branch.bindings])) {
      const sure =
        passable.length > 0 &&
        passable.every(
          (branch) => (branch.bindings.get(name) as { sure: boolean } | undefined)?.sure,
        );
      scope.bindings.set(name, { ...binding, sure });
    }
    return { kind: "if", condition, then, otherwise, span: syntax.span };
  }

  private declare(
    name: ast.Word,
    value: Value,
    doc: string | undefined,
    scope: Scope,
    origin: Variable["origin"] = "member",
    made?: Variable,
  ): Variable {
    const dropped: Variable = {
      name: "_",
      span: name.span,
      value,
      origin: "dropped",
      optional: false,
    };
    if (name.text === "_") return dropped;
    if (scope.find(name.text) || (made && this.variables.has(name.text))) {
      scope.report.error(
        name.span,
        `\`${name.text}\` is declared twice`,
        "rename one; only the branches of one `if` may share a name, and `_` drops a field",
      );
      return dropped;
    }
    if (made) this.variables.set(name.text, made);
    const variable = this.variables.get(name.text)!;
    const isRepeat = this.declared.has(variable);
    if (variable.origin !== origin)
      scope.report.error(
        name.span,
        `\`${name.text}\` is a \`local\` in one branch only`,
        "make it a `let` there, or rename it",
      );
    // In a trial, what depends on an earlier item is not known yet.
    const known = [...(isRepeat ? [variable.value] : []), value].filter(
      ({ kind }) => !scope.isTrial || kind !== "invalid",
    );
    const merged = known.length === 1 ? known[0]! : merge(known);
    const isAlike = merged.kind !== "either" || isNumericList(merged);
    if (isRepeat && !isAlike) {
      const [here, there] = describeBoth(value, variable.value);
      scope.report.error(
        name.span,
        `\`${name.text}\` is ${here} here, but ${there} in the other branch`,
        "give them two names, or use `match` to make a union",
      );
    }
    variable.value = isAlike || !isRepeat ? merged : INVALID;
    variable.doc ??= doc;
    if (!isRepeat && origin === "member") this.struct.variables.push(variable);
    this.declared.add(variable);
    scope.bindings.set(name.text, { variable, sure: true });
    return variable;
  }

  private field(syntax: ast.Member & { kind: "field" }, scope: Scope): Member {
    const { span } = syntax;
    const before = scope.child();
    before.current = this.variables.get(syntax.name.text);
    const type = before.type(syntax.type);
    const written: ast.Expr | undefined =
      syntax.default ?? (type.kind === "unread" ? { kind: "emptyList", span } : undefined);
    const fallback = written && this.defaultValue(written, type.value, scope);
    const variable = this.declare(syntax.name, type.value, syntax.doc, scope);
    this.declareKept(type, scope);
    const field: Field = {
      kind: "field",
      variable,
      type,
      source: { kind: "input" },
      default: fallback,
      given: !!(syntax.given || fallback),
      fills: [],
      span,
    };

    if (syntax.where) {
      const own = scope.child();
      if (!scope.find("it")) own.bindings.set("it", { variable, sure: true });
      field.where = resolveKind(syntax.where, "bool", own);
    }
    if (syntax.equals) {
      if (field.given)
        scope.report.error(
          span,
          "a field with `=` is computed, so it cannot be `given` or have a `default`",
          "remove one of them",
        );
      const earlier = scope.names().map((name) => [name, scope.find(name)!] as const);
      this.equations.push(() => {
        field.source = {
          kind: "computed",
          expr: this.equation(syntax.equals!, field, !syntax.unchecked, scope.forward(earlier)),
          checked: !syntax.unchecked,
        };
      });
    }
    // As a group, the field's own extent is that of its bytes, wherever they are.
    if (type.kind !== "framed" || type.frame.kind !== "placement") return field;
    const { inner, frame, lazy } = type;
    field.type = { ...inner, defaults: inner.defaults ?? type.defaults, lazy: lazy ?? inner.lazy };
    return { kind: "group", members: [field], frame, lazy, span: { ...span } };
  }

  private declareKept(type: Type, scope: Scope): void {
    const around: Type[] = [];
    for (let part = type; part.kind === "framed" || part.kind === "via"; part = part.inner)
      around.push(part);
    for (const part of typesIn(type)) {
      if (part.kind !== "via" || !part.keep) continue;
      if (around.includes(part))
        this.declare(
          { text: part.keep.name, span: part.keep.span },
          part.keep.value,
          undefined,
          scope,
          "member",
          part.keep,
        );
      else
        scope.report.error(
          part.keep.span,
          "`keep` adds a field, so it cannot be inside an array or an arm",
          "put this in a struct of its own",
        );
    }
  }

  private defaultValue(syntax: ast.Expr, value: Value, scope: Scope): Expr {
    if (syntax.kind === "emptyList" && itemOf(value))
      return { ...constant([], syntax.span), value };
    return computable(resolveAs(syntax, value, scope), "a default", scope);
  }

  private equation(syntax: ast.Expr, field: Field, checked: boolean, scope: Scope): Expr {
    const { value } = contentOf(field.type);
    if (!["int", "float", "bool", "enum", "string", "bytes", "invalid"].includes(value.kind)) {
      return scope.refuse(
        syntax.span,
        `${describe(value)} cannot be computed with \`=\``,
        "`=` serves numbers, flags, enums, text and bytes",
      );
    }
    const expr = stationary(resolveAs(syntax, value, scope), "`=`", scope);
    if (checked && partsOf(expr).some((part) => part.kind === "whole")) {
      return scope.refuse(
        syntax.span,
        "`whole` covers this field too, so the reader cannot check it",
        "add `unchecked`",
      );
    }
    if (checked && asksGiven(expr))
      return scope.refuse(syntax.span, "only the writer knows what is `given`", "add `unchecked`");
    // The field's own type checks the range on write, and on read a misfit is just a mismatch.
    return expr.kind === "fit" && value.kind === "int" ? expr.operand : expr;
  }
}
