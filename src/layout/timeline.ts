import type { Variable } from "../model/model.js";
import { blocksOf, exclusionIn, variablesOf } from "../model/walk.js";
import type { Step } from "./plan.js";

/** A member's place in its struct. Ticks count up at each member's start and end. */
export interface Place {
  step: Step;
  enter: number;
  exit: number;
  parent: Place | undefined;
  block: Step[];
}

export class Timeline {
  readonly places: Place[] = [];
  readonly end: number;
  private readonly exits = new Map<number, Place>();
  private readonly declarations = new Map<Variable, Place[]>();

  private readonly exclusion: (a: Step, b: Step) => boolean;

  constructor(steps: Step[]) {
    this.exclusion = exclusionIn(steps);
    let tick = 0;
    const visit = (block: Step[], parent: Place | undefined): void => {
      for (const step of block) {
        const place: Place = { step, enter: ++tick, exit: 0, parent, block };
        this.places.push(place);
        for (const variable of variablesOf(step))
          this.declarations.set(variable, [...(this.declarations.get(variable) ?? []), place]);
        for (const inner of blocksOf(step)) visit(inner, place);
        this.exits.set((place.exit = ++tick), place);
      }
    };
    visit(steps, undefined);
    this.end = tick;
  }

  /** The declarations of `variable` that can occur in the same value as `from`. */
  declarationsOf(variable: Variable, from: Place): Place[] {
    return (this.declarations.get(variable) ?? []).filter(
      (place) => !this.areExclusive(place, from),
    );
  }

  areExclusive(a: Place, b: Place): boolean {
    return this.exclusion(a.step, b.step);
  }

  isDeclared(variable: Variable): boolean {
    return this.declarations.has(variable);
  }

  /** The first member that ends at or after `tick`, in a block that `owner` is in. */
  anchor(owner: Place, tick: number): Place {
    const blocks = lineage(owner).map((place) => place.block);
    let anchor = this.exits.get(Math.max(tick, owner.exit))!;
    while (!blocks.includes(anchor.block)) anchor = anchor.parent!;
    return anchor;
  }
}

/** `place`, then the members that it is inside. */
export function lineage(place: Place | undefined): Place[] {
  return place ? [place, ...lineage(place.parent)] : [];
}

/** The members that `owner` is inside and `anchor` is not. */
export function leftBehind(owner: Place, anchor: Place): Step[] {
  const inside = lineage(anchor.parent);
  return lineage(owner.parent)
    .filter((place) => !inside.includes(place))
    .map((place) => place.step);
}

/** The `at` group whose bytes hold this member, if any. */
export function pieceOf(place: Place): Place | undefined {
  return lineage(place.parent).find(
    ({ step }) => step.kind === "group" && step.frame.kind === "placement",
  );
}
