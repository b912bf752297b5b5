import type { Report } from "../diagnostics/report.js";
import type { Expr, Value } from "../model/model.js";
import {
  allMembers,
  looksAhead,
  mentions,
  partsOf,
  typesIn,
  typeUses,
  usesOf,
} from "../model/walk.js";
import { sourceText } from "../syntax/spelling.js";
import { evidenceFor } from "./branches.js";
import { type Step, type StructPlan, Trait } from "./plan.js";
import { hasStableSize } from "./sizes.js";
import { leftBehind, lineage, pieceOf, type Place, Timeline } from "./timeline.js";
import { labelOf } from "./traverse.js";

type Extent = Expr & { kind: "extent" };

/** After every struct, when offsets are settled. */
const LATE = Number.MAX_SAFE_INTEGER;
/** After that, when the file is complete. */
const LAST = Infinity;

/** Orders the work on fields that depend on later ones, and reports what no order can write. */
export function schedule(plan: StructPlan, report: Report, readOnly: boolean): void {
  new Scheduler(plan, report, readOnly).run();
}

class Scheduler {
  private readonly timeline: Timeline;
  private readonly times = new Map<Place, number>();
  private readonly underway = new Set<Place>();

  constructor(
    private readonly plan: StructPlan,
    private readonly report: Report,
    private readonly readOnly: boolean,
  ) {
    this.timeline = new Timeline(plan.steps);
  }

  run(): void {
    const { places } = this.timeline;
    for (const place of places) this.checkExtents(place);
    for (const place of places) this.scheduleCheck(place);
    if (this.readOnly) return;
    for (const place of places) this.known(place);
    for (const place of places) {
      if (!lineage(place).some(({ step }) => step.kind === "if" && step.timing === "inserted"))
        this.scheduleUses(place);
      if (place.step.timing === "inserted") this.checkInsertion(place);
    }
  }

  /** The ticks that an extent spans. */
  private range({ name, from, to }: Extent, owner: Place): [number, number] {
    const [firsts, lasts] = [from, to].map(
      (end) => end && this.timeline.declarationsOf(end, owner),
    );
    const start = firsts ? Math.min(...firsts.map((place) => place.enter)) : 0;
    const end = lasts ? Math.max(0, ...lasts.map((place) => place.exit)) : this.timeline.end;
    // The offset of a member is known as soon as it starts.
    return name === "offsetof" ? [0, start <= owner.enter ? start - 1 : end] : [start, end];
  }

  private checkExtents(owner: Place): void {
    for (const part of usesOf(owner.step).flatMap((use) => partsOf(use.expr))) {
      const refuse = (message: string, hint: string): void =>
        this.report.error(part.span, message, hint);
      const variables =
        part.kind === "variable"
          ? [part.variable]
          : part.kind === "extent"
            ? [part.from, part.to]
            : [];
      const ends = variables.map((end) =>
        end && this.timeline.isDeclared(end) ? this.timeline.declarationsOf(end, owner) : undefined,
      );
      if (ends.some((declarations) => declarations?.length === 0))
        refuse("this names a member of another branch", "only one branch of an `if` is ever there");
      if (part.kind !== "extent") continue;
      const pieces = new Set(
        ends.flatMap((declarations) => declarations?.map(pieceOf) ?? [undefined]),
      );
      const [start, end] = this.range(part, owner);
      if (ends.flat().some((place) => place && place.step.kind !== "field"))
        refuse("a `let` takes no bytes", "name a field");
      else if (part.name === "offsetof" && !pieces.has(undefined) && !this.readOnly)
        refuse(
          "this member is placed with `at`, so its offset is chosen there",
          "use the field after `at`, without `=`: the writer fills it in",
        );
      else if (pieces.size > 1)
        refuse(
          "these members are not next to each other, as one is placed with `at`",
          "measure them one by one",
        );
      else if (start > end && part.name !== "offsetof")
        refuse("this range runs backwards", "name the earlier member first");
    }
  }

  /** The reader checks an `=` as soon as it has read all that the expression names. */
  private scheduleCheck(owner: Place): void {
    const { step } = owner;
    if (step.kind !== "field" || step.source.kind !== "computed" || !step.source.checked) return;
    const ticks = partsOf(step.source.expr).flatMap((part) => {
      if (part.kind === "extent") return this.range(part, owner)[1];
      return part.kind === "variable"
        ? this.timeline.declarationsOf(part.variable, owner).map((place) => place.exit)
        : [];
    });
    const tick = Math.max(0, ...ticks);
    if (tick <= owner.exit) return;
    const anchor = this.timeline.anchor(owner, tick);
    anchor.step.thenCheck.push(step);
    step.checkedLater = true;
    step.guarded.read = leftBehind(owner, anchor).some(({ kind }) => kind === "if");
  }

  /** The tick at which the writer can compute `expr`. */
  private computable(expr: Expr, owner: Place, within?: Place): number {
    let tick = 0;
    const needs = (place: Place): void => {
      if (!within || !lineage(place).includes(within)) tick = Math.max(tick, this.known(place));
    };
    for (const part of partsOf(expr)) {
      if (part.kind === "whole") return LAST;
      if (part.kind === "variable")
        this.timeline.declarationsOf(part.variable, owner).forEach(needs);
      if (part.kind !== "extent") continue;
      const [start, end] = this.range(part, owner);
      const piece = part.from && this.timeline.declarationsOf(part.from, owner).map(pieceOf)[0];
      tick = Math.max(tick, end);
      for (const place of this.timeline.places) {
        const { step } = place;
        if (
          place.enter < start ||
          place.exit > end ||
          pieceOf(place) !== piece ||
          this.timeline.areExclusive(place, owner)
        )
          continue;
        const mayGrow = step.kind === "if" || (step.kind === "field" && !hasStableSize(step.type));
        // A field computed from the whole file counts as zero until the very end.
        const sumsFile =
          step.kind === "field" &&
          step.source.kind === "computed" &&
          partsOf(step.source.expr).some(({ kind }) => kind === "whole");
        if (mayGrow || (part.name === "raw" && step.kind === "field" && !sumsFile)) needs(place);
        if (part.name === "raw" && step.kind === "field" && step.type.traits & Trait.late)
          tick = Math.max(tick, LATE);
      }
    }
    return tick;
  }

  /** The tick at which the writer has this member's value and has written it. */
  private known(place: Place): number {
    const done = this.times.get(place);
    if (done !== undefined) return done;
    const { step, parent } = place;
    if (this.underway.has(place)) {
      this.report.error(
        step.span,
        `${labelOf(step)} cannot be written, because its value depends on itself`,
        "leave it out of what it is computed from: a checksum cannot cover its own bytes, nor a variable-length size count itself; if it decides where its own data goes, mark it as `given`",
      );
      return place.exit;
    }
    const holder = lineage(parent).find(
      (outer) =>
        this.mayBeInserted(outer) && !this.underway.has(outer) && this.known(outer) > outer.exit,
    );
    if (holder) return this.known(holder);

    this.underway.add(place);
    const needed = this.needed(place);
    this.underway.delete(place);
    const tick = needed > place.enter ? this.defer(place, needed) : place.exit;
    this.times.set(place, tick);
    return tick;
  }

  /** An `if` that no field of the value decides, such as one around a longer length. */
  private mayBeInserted({ step }: Place): boolean {
    return step.kind === "if" && !looksAhead(step.condition) && !evidenceFor(step, false);
  }

  private needed(place: Place, within?: Place): number {
    const { step } = place;
    if (step.kind === "let")
      return looksAhead(step.expr) ? 0 : this.computable(step.expr, place, within);
    if (step.kind === "if") {
      const tick = this.mayBeInserted(place) ? this.computable(step.condition, place, within) : 0;
      if (tick <= place.enter) return 0;
      const inner = this.timeline.places.filter(
        (other) => other !== place && lineage(other).includes(place),
      );
      return Math.max(tick, ...inner.map((other) => this.needed(other, within ?? place)));
    }
    if (step.kind !== "field") return 0;
    const { source } = step;
    if (source.kind === "computed")
      return this.computable(source.early ?? source.expr, place, within);
    if (source.kind === "measured")
      return this.timeline.places.find((other) => other.step.span === source.last)!.exit;
    return source.kind === "offset" ? LATE : 0;
  }

  private defer(place: Place, needed: number): number {
    const { step } = place;
    const grows = step.kind === "if" || (step.kind === "field" && !hasStableSize(step.type));
    if (needed >= LATE && grows) {
      this.report.error(
        step.span,
        `${labelOf(step)} is known only when all offsets are settled, but its size depends on its value`,
        this.adviceFor(step) ?? "give it a fixed size",
      );
    }
    const anchor = this.timeline.anchor(place, Math.min(needed, this.timeline.end));
    step.timing =
      needed === LAST ? "last" : needed === LATE ? "late" : grows ? "inserted" : "patched";
    const left = leftBehind(place, anchor);
    step.guarded.write = left.some(({ kind }) => kind === "if");
    anchor.step.thenFill.push(step);
    if (
      left.some(
        (outer) =>
          outer.kind === "group" &&
          outer.frame.kind === "window" &&
          outer.frame.size.kind === "term",
      )
    )
      this.report.error(
        step.span,
        `${labelOf(step)} is known only after its group, and might then hold the group's terminator`,
        "move it out of the group",
      );
    if (step.timing === "inserted" && left.some(({ kind }) => kind === "group")) {
      this.report.error(
        step.span,
        `${labelOf(step)} is known only after its group, but its size depends on its value`,
        "give it a fixed size",
      );
    }
    return needed >= LATE ? needed : anchor.exit;
  }

  /** For an `if` that waits for a derived field, the way out. */
  private adviceFor(step: Step): string | undefined {
    if (step.kind !== "if") return undefined;
    const derived = this.timeline.places.find(
      ({ step: other }) =>
        other.kind === "field" &&
        ["measured", "offset"].includes(other.source.kind) &&
        mentions(step.condition, other.variable),
    );
    return (
      derived &&
      `mark ${labelOf(derived.step)} as \`given\`, or compute it as in \`= len(data)\`, so that it can choose the branch`
    );
  }

  private scheduleUses(place: Place): void {
    const { step } = place;
    // A float may be rounded as it is stored, so a flag that came from one is checked at the end.
    if (step.kind === "field" && step.source.kind === "computed" && step.source.early) {
      const { early, expr } = step.source;
      if (partsOf(early).some((part) => part.kind === "given" && mayBeRounded(part.value)))
        this.plan.waits.set(expr, "end");
    }
    const shapesBytes = new Set(operandsInDisguise(step));
    for (const { expr, role, derives } of usesOf(step)) {
      if (role === "value" || role === "offset" || derives) continue;
      const tick = this.computable(expr, place);
      const isWhere = step.kind === "field" && expr === step.where;
      if (isWhere ? tick <= place.exit && step.timing === "now" : tick <= place.enter) continue;
      if (role === "check" && !shapesBytes.has(expr) && tick !== LAST)
        this.plan.waits.set(expr, tick === LATE ? "late" : "end");
      else if (!looksAhead(expr)) {
        this.report.error(
          expr.span,
          `the writer needs \`${sourceText(expr.span)}\` here, but can work it out only from what comes later`,
          "mark the field that it uses as `given`, so that the caller supplies it, or use `[..]` inside the window",
        );
      }
    }
  }

  /** Sliding a member in moves all that was written since, which some things cannot bear. */
  private checkInsertion(place: Place): void {
    const { step } = place;
    const until = this.times.get(place)!;
    const pinned = Trait.aligns | Trait.locates | Trait.late | Trait.sums;
    const moved = this.timeline.places.find((other) => {
      if (other.enter < place.exit || other.exit > until) return false;
      if (other.step.kind === "align")
        return (
          other.step.fixedBits === undefined &&
          !leftBehind(other, place).some(({ kind }) => kind === "group")
        );
      const isShielded = leftBehind(other, place).some(({ kind }) => kind === "group");
      return (
        other.step.kind === "field" &&
        (other.step.type.traits & (isShielded ? pinned & ~Trait.aligns : pinned)) !== 0
      );
    });
    if (moved) {
      this.report.error(
        step.span,
        `the size of ${labelOf(step)} depends on what follows, but ${labelOf(moved.step)} depends on where it stands`,
        "give it a fixed size",
      );
    }
    const isSimple = (inner: Step): boolean =>
      !(inner.traits & Trait.bits) &&
      inner.phases === 1 &&
      (inner.kind === "field"
        ? !["struct", "array", "for", "columns", "framed", "via"].includes(inner.type.kind)
        : ["constant", "pad", "let", "if"].includes(inner.kind));
    const awkward = allMembers([step]).find(
      (inner) => !isSimple(inner) || (inner.kind === "if" && inner.context.text),
    );
    if (awkward) {
      this.report.error(
        awkward.span,
        `${labelOf(awkward)} cannot be written, because it depends on what follows`,
        `only plain fields in whole bytes can wait for later ones; ${this.adviceFor(step) ?? "mark the field that it depends on as `given`"}`,
      );
    }
  }
}

/** Counts that the writer cannot merely check, since no value tells it how much to write. */
function operandsInDisguise(step: Step): Expr[] {
  if (step.kind !== "field") return [];
  const types = typesIn(step.type);
  const shaped =
    step.variable.origin === "dropped"
      ? types
      : types.flatMap((type) => (type.kind === "columns" ? typesIn(type.row) : []));
  return shaped.flatMap(typeUses).map((use) => use.expr);
}

function mayBeRounded(value: Value): boolean {
  if (value.kind === "list") return mayBeRounded(value.item);
  return ["float", "struct", "union"].includes(value.kind);
}
