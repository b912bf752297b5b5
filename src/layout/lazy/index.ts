import type { Report, Span } from "../../diagnostics/report.js";
import type { Variable } from "../../model/model.js";
import { allMembers, partsOf, typesIn, usesOf, variablesIn } from "../../model/walk.js";
import { type Node, type Step, type StepOf, type StructPlan, Trait } from "../plan.js";
import { keepsUnread, labelOf } from "../traverse.js";
import { hasKnownEnd, isList, isListValue, openTypes } from "./shapes.js";

/** What comes after something, from the least demanding to the most. */
const After = { nothing: 0, measuring: 1, bytes: 2 } as const;
type After = number;

/** A list that cannot be larger than this is read at once, unless the spec says otherwise. */
const SMALL_BITS = 4096 * 8;

/** Where opening a file stops. */
export class Laziness {
  /** Lists that are read a part at a time. */
  readonly lists = new Set<Node>();
  /** What is read as a whole, but later. */
  readonly values = new Set<Node>();
  readonly groups = new Set<Step>();
  /** Those of the above whose end is needed, and so has to be found by reading. */
  readonly walked = new Set<Node>();
  private readonly holders = new Set<StructPlan>();
  private readonly after = new Map<StructPlan, After>();
  private readonly marks = new Map<Node, Span>();

  /** `everywhere`: every list that may be large is lazy, and nothing else that need not be. */
  constructor(
    structs: StructPlan[],
    private readonly report: Report,
    readonly everywhere: boolean,
  ) {
    for (const plan of structs) this.markSteps(plan, plan.steps);
    if (this.lists.size + this.values.size + this.groups.size === 0 && !everywhere) return;
    for (let count = -1; count !== this.holders.size;) {
      count = this.holders.size;
      for (const plan of structs)
        if (this.holdsAny(plan.steps) || (everywhere && keepsUnread(plan))) this.holders.add(plan);
    }
    // Users come before what they use, but for recursion.
    for (let known = ""; known !== (known = [...this.after.values()].join() + ".");)
      for (const plan of structs.toReversed())
        this.follow(plan, plan.steps, plan.declaration.relative ? 0 : (this.after.get(plan) ?? 0));
  }

  /** Whether the value of this has a lazy member, or is one. */
  holds(part: Node | StructPlan): boolean {
    if (!("kind" in part)) return this.holders.has(part);
    if (this.lists.has(part) || this.values.has(part)) return true;
    if (part.kind === "struct") return this.holders.has(part.target);
    return openTypes(part).some((inner) => this.holds(inner));
  }

  holdsAny(steps: Step[]): boolean {
    return allMembers(steps).some(
      (step) => this.groups.has(step) || (step.kind === "field" && this.holds(step.type)),
    );
  }

  /** The variables of a struct that hold lazy members. What is left `unread` depends on them all. */
  variablesOf(plan: StructPlan): Set<Variable> {
    const holding = allMembers(plan.steps).flatMap((step) => {
      if (this.groups.has(step)) return [...variablesIn([step])];
      if (step.kind !== "field") return [];
      const isLazy = step.type.kind === "unread" ? this.holds(plan) : this.holds(step.type);
      return isLazy ? [step.variable] : [];
    });
    return new Set(holding);
  }

  /** Whether some lazy member may be passed without finding its end. */
  get hasLooseEnds(): boolean {
    return [...this.lists, ...this.values].some(
      (node) => !this.walked.has(node) && (!hasKnownEnd(node) || node.kind === "columns"),
    );
  }

  private markSteps(plan: StructPlan, steps: Step[], isDeferred = false): void {
    for (const step of steps) {
      if (step.kind === "field") this.mark(step.type, undefined, isDeferred);
      else if (step.kind === "if") this.markSteps(plan, [...step.then, ...step.otherwise]);
      else if (step.kind === "group") {
        const isOwn = this.markGroup(plan, step);
        this.markSteps(plan, step.members, isOwn && step.members.length === 1);
      }
    }
  }

  private markGroup(plan: StructPlan, group: StepOf<"group">): boolean {
    const { lazy, members } = group;
    const isField = members.length === 1 && members[0]!.kind === "field";
    // With no member to ask for, it would never be checked.
    const isEmpty = ![...variablesIn(members)].some(({ origin }) => origin === "member");
    if (!lazy || isEmpty || (this.everywhere && isField)) return false;
    const inside = allMembers(members);
    const outside = allMembers(plan.steps).filter((step) => !inside.includes(step));
    const own = variablesIn(members);
    const isMeasured = outside
      .flatMap(usesOf)
      .flatMap(({ expr }) => partsOf(expr))
      .some((part) => part.kind === "extent" && (own.has(part.from!) || own.has(part.to!)));
    const isAwaited = outside.some(({ thenCheck }) => thenCheck.some((s) => inside.includes(s)));
    if (!isMeasured && !isAwaited) this.groups.add(group);
    else if (!isField)
      this.report.error(
        lazy,
        "this group cannot be lazy, as members outside it need the place of one inside",
        "move the `sizeof`, `raw`, `offsetof` or `=` into the group, or mark only its large fields",
      );
    return this.groups.has(group);
  }

  /** `outer` is a mark on what is around `node`. With `isDeferred`, that is read later already. */
  private mark(node: Node, outer: Span | undefined, isDeferred: boolean): void {
    const span = node.lazy ?? outer;
    const isPlaced = node.kind === "framed" && node.frame.kind === "placement";
    let passed: Span | undefined;
    if (this.everywhere) {
      if (isList(node) && mayBeLarge(node)) this.lists.add(node);
    } else if (!span) {
      // Nothing to do here, though there may be further in.
    } else if (isList(node)) this.lists.add(node);
    else if (node.kind === "framed" || (node.kind === "match" && isPassedOn(node))) {
      passed = span;
      if (isPlaced && !isDeferred) this.values.add(node);
      isDeferred ||= isPlaced;
    } else if (!isDeferred && this.canWait(node, span, outer !== undefined)) this.values.add(node);
    if (span && !this.everywhere) this.marks.set(node, span);
    for (const inner of openTypes(node)) this.mark(inner, passed, isDeferred && !!passed);
  }

  private canWait(node: Node, span: Span, isFramed: boolean): boolean {
    if (typesIn(node).some((part) => part.kind === "via" && part.keep))
      this.report.error(
        span,
        "`keep` adds a field, so this cannot be lazy by itself",
        "put it in a group: `lazy { content: T via codec keep stored } within n`",
      );
    else if (!isFramed && ["int", "float", "bool", "enum", "varint"].includes(node.kind))
      this.report.error(
        span,
        "a single number cannot be lazy",
        "`lazy` goes before an array, bytes, a window or data at an offset",
      );
    else return node.kind !== "unread" && node.kind !== "empty";
    return false;
  }

  /** Finds what comes after each lazy member of these steps, and after each struct that they use. */
  private follow(plan: StructPlan, steps: Step[], last: After): void {
    const measured = allMembers(plan.steps)
      .flatMap(usesOf)
      .flatMap(({ expr }) => partsOf(expr))
      .flatMap((part) => (part.kind === "extent" && part.name !== "offsetof" ? [part.to] : []));
    let after = last;
    let next: Step | undefined;
    for (const step of steps.toReversed()) {
      if (step.kind === "field") {
        const isMeasured = measured.some((to) => !to || to === step.variable);
        this.followType(step.type, Math.max(after, Number(isMeasured)), next);
      } else if (step.kind === "group") this.follow(plan, step.members, After.nothing);
      else if (step.kind === "if")
        for (const block of [step.then, step.otherwise]) this.follow(plan, block, after);
      if (demandOf(step) >= after && demandOf(step) > 0) [after, next] = [demandOf(step), step];
    }
  }

  private followType(node: Node, after: After, next?: Step): void {
    const isLazy = this.lists.has(node) || this.values.has(node);
    if (isLazy && after > After.nothing && !hasKnownEnd(node)) {
      this.walked.add(node);
      if (after === After.bytes) this.refuse(node, next);
    }
    if (node.kind === "struct")
      this.after.set(node.target, Math.max(after, this.after.get(node.target) ?? 0));
    const inner =
      node.kind === "framed" ? After.nothing : node.kind === "match" ? after : undefined;
    for (const type of openTypes(node))
      this.followType(type, inner ?? After.bytes, node.kind === "match" ? next : undefined);
  }

  /** Reports a lazy member that opening would have to read through after all. */
  private refuse(node: Node, next: Step | undefined): void {
    const span = this.marks.get(node);
    // Whether the rows that a file declares are even is up to the file.
    if (!span || (node.kind === "columns" && node.row.kind !== "struct")) return;
    this.marks.delete(node);
    this.report.error(
      span,
      `only reading this tells where it ends, and ${next ? labelOf(next) : "more"} comes after it`,
      "a lazy member needs a size, as in `within n`, items of one size, or nothing after it",
    );
  }
}

/** A match of lists is itself a list. */
function isPassedOn(node: Node & { kind: "match" }): boolean {
  return !node.wrapped && (isListValue(node.value) || node.arms.some(({ type }) => type.lazy));
}

function demandOf(step: Step): After {
  if (step.kind === "if")
    return Math.max(demandOfTraits(step), ...[...step.then, ...step.otherwise].map(demandOf));
  const isAside =
    ["let", "setting", "refusal"].includes(step.kind) ||
    (step.kind === "group" && step.frame.kind === "placement") ||
    (step.kind === "field" && step.type.kind === "unread");
  return isAside ? demandOfTraits(step) : After.bytes;
}

function demandOfTraits({ traits }: Step): After {
  return traits & (Trait.measures | Trait.looks) ? After.measuring : After.nothing;
}

function mayBeLarge(node: Node): boolean {
  if (node.traits & Trait.places) return true;
  if (node.fixedBits !== undefined) return node.fixedBits > SMALL_BITS;
  if (node.kind !== "bytes" && node.kind !== "array") return true;
  const { length } = node;
  const { value } =
    length.kind === "count" ? length.expr : length.kind === "prefix" ? length.type : {};
  const bits = node.kind === "bytes" ? 8 : node.item.fixedBits;
  return value?.kind !== "int" || bits === undefined || Number(value.max) * bits > SMALL_BITS;
}
