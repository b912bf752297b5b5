import type { Project } from "../read/link.js";
import { type Attribute, isSized, keyOf, type Struct, targetsOf } from "../schema.js";

export const membersOf = ({ seq, instances }: Struct): Attribute[] => [...seq, ...instances];

/** `first`, and all that `next` leads to from there. */
export function closure<T>(first: T[], next: (one: T) => T[]): Set<T> {
  const found = new Set(first);
  for (const one of found) for (const other of next(one)) found.add(other);
  return found;
}

/** Which type is read where. */
export class Uses {
  /** The types that reading the root may come to. */
  readonly live: Set<Struct>;
  private readonly sites = new Map<Struct, Attribute[]>();
  private readonly reached = new Map<Struct, Set<Struct>>();

  constructor(private readonly project: Project) {
    this.live = new Set([project.root, ...this.inside(project.root)]);
    for (const member of project.structs.flatMap(membersOf))
      for (const target of new Set(targetsOf(member)))
        this.sites.set(target, [...(this.sites.get(target) ?? []), member]);
  }

  /** The members that read `struct`. Those of unused types count only if there are no others. */
  of(struct: Struct): Attribute[] {
    const all = this.sites.get(struct) ?? [];
    return this.live.has(struct) ? all.filter(({ owner }) => this.live.has(owner)) : all;
  }

  /** The types that are read, at any depth, as part of `struct`. */
  inside(struct: Struct): Set<Struct> {
    const children = (outer: Struct): Struct[] => membersOf(outer).flatMap(targetsOf);
    if (!this.reached.has(struct)) this.reached.set(struct, closure(children(struct), children));
    return this.reached.get(struct)!;
  }

  leadsTo(member: Attribute, struct: Struct): boolean {
    return targetsOf(member).some((target) => target === struct || this.inside(target).has(struct));
  }

  /** Whether `struct` has a stream to itself wherever it is read. */
  ownsStream(struct: Struct): boolean {
    const sites = this.of(struct);
    return struct === this.project.root || (sites.length > 0 && sites.every(isSized));
  }

  /** `struct`, and the types around it that are read from the same stream. */
  sharers(struct: Struct): Set<Struct> {
    return closure([struct], (inner) =>
      this.of(inner).flatMap((site) => (isSized(site) || site.io ? [] : [site.owner])),
    );
  }

  /** The types at whose start the stream of `struct` may begin. Nothing if `io` chooses it. */
  streamOwners(struct: Struct): Struct[] | undefined {
    const { root } = this.project;
    const owners = new Set<Struct>();
    for (const sharer of this.sharers(struct)) {
      if (sharer === root) owners.add(root);
      for (const site of this.of(sharer)) {
        if (isSized(site)) owners.add(sharer);
        else if (
          site.io &&
          keyOf(site.io) === "_root._io" &&
          this.rootsOf(site.owner).every((one) => one === root)
        )
          owners.add(root);
        else if (site.io) return undefined;
      }
    }
    return [...owners];
  }

  /** The types that `_root` may stand for in `struct`. Kaitai starts anew in each file. */
  rootsOf({ file }: Struct): Struct[] {
    const copy = this.project.structs.find(({ original }) => original === file.root);
    const isEntered = copy && this.of(copy).some(({ owner }) => owner.file !== file);
    return isEntered ? [file.root, copy] : [file.root];
  }
}
