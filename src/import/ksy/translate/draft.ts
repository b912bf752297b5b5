import type { Range } from "../../../model/model.js";
import { BitPositions } from "../facts/bits.js";
import { restateIdioms } from "../facts/idioms.js";
import { Settings } from "../facts/settings.js";
import { closure, Uses } from "../facts/uses.js";
import type { Flaw } from "../flaw.js";
import type { Project } from "../read/link.js";
import type { Attribute, Enum, Struct } from "../schema.js";
import type { Helper } from "./helpers.js";
import { Names, nameTypes } from "./names.js";
import type { Kind } from "./terms.js";

/** What a struct takes as a parameter, since it cannot see beyond itself. */
export type Need = { key: string; wishes: string[]; isOffset?: boolean } & (
  | {
      /** A member of the nearest of `anchors` around it. An empty path asks only for its offsets. */
      from: "outer";
      anchors: Struct[];
      path: Attribute[];
      /** What may be absent comes as two parameters. */
      form: "value" | "presence" | "orZero";
      kind: Kind | undefined;
    }
  | { from: "site"; what: "start" | "size" | "index" | "isSized"; kind: Kind }
);

/** What is known of a member before it is translated. */
export interface Traits {
  kind: Kind;
  /** It stands in a `try`. */
  isTried: boolean;
  /** It is absent when no case of its switch fits. */
  maySkip: boolean;
}

/** What holds for every draft of one spec, and what they have found out so far. */
export class Groundwork {
  readonly uses: Uses;
  readonly positions: BitPositions;
  readonly settings: Settings;
  readonly typeNames: Map<Struct | Enum, string>;
  /** The members that cannot be translated. */
  readonly dropped = new Map<Attribute, Flaw>();
  readonly given = new Set<Attribute>();
  /** The parameters that other structs ask for, which Kaitai has as members. */
  readonly shown = new Set<Attribute>();
  /** True for a `relative struct`, and false where an offset has to cross its border. */
  readonly relative = new Map<Struct, boolean>();
  /** Structs that say `remaining` for `..`, as something may follow them. */
  readonly measured = new Set<Struct>();
  private readonly added = new Map<Struct | Attribute, Map<string, Attribute>>();

  /** All the types of the main file, and the imported ones that they read. */
  readonly structs: Struct[];

  constructor(readonly project: Project) {
    const { root } = project;
    this.uses = new Uses(project);
    const own = project.structs.filter(({ file }) => file === root.file);
    const read = closure(own, (struct) => [...this.uses.inside(struct)]);
    this.structs = project.structs.filter((struct) => read.has(struct));
    for (const struct of this.structs) restateIdioms(struct, this.uses);
    this.positions = new BitPositions(this.structs);
    this.settings = new Settings(this.structs, this.uses, this.positions);
    const enums = project.structs.flatMap((struct) => [...struct.enums.values()]);
    const others = project.structs.filter((struct) => !read.has(struct));
    this.typeNames = nameTypes([...new Set([...this.structs, ...enums, ...others])]);
  }

  /** A type that the root does not use is left out if it cannot be read. */
  isOmitted(declaration: Struct | Enum): boolean {
    if ("items" in declaration || this.uses.live.has(declaration)) return false;
    const inside = this.uses.inside(declaration);
    return [...this.dropped.keys()].some(
      ({ role, owner }) => role !== "instance" && (owner === declaration || inside.has(owner)),
    );
  }

  /** Stands for what a struct does before its first member, such as to choose the byte order. */
  headOf(owner: Struct): Attribute {
    const known = cached(this.added, owner, () => new Map<string, Attribute>());
    return cached(known, "head", () => ({
      role: "seq",
      owner,
      span: owner.span,
      doc: [],
      cases: [],
    }));
  }

  /** The member that tells of `owner`, or of the stream of its member `of`. */
  teller(owner: Struct, what: "start" | "size" | "index", of?: Attribute): Attribute {
    const known = cached(this.added, of ?? owner, () => new Map<string, Attribute>());
    return cached(known, what, () => ({
      role: "instance",
      owner,
      span: (of ?? owner).span,
      doc: [],
      cases: [],
      condition: of?.role === "instance" ? of.condition : undefined,
      tells: { what, of },
    }));
  }
}

/**
 * One attempt at the spec. Its structs are translated again until their needs stop growing. A
 * finding that takes something back goes to the groundwork, and calls for a new draft.
 */
export class Draft {
  hasGrown = false;
  isStale = false;
  readonly helpers = new Set<Helper>();
  /** The declaration of each, by its name. */
  readonly codecs = new Map<string, string>();
  /** The structs and enums that have been named. */
  readonly named = new Set<Struct | Enum>();
  readonly traits = new Map<Attribute, Traits | undefined>();
  readonly enumBases = new Map<Enum, { name: string; range: Range }>();
  /** The added members that are used, and whether from outside their struct. */
  readonly tellers = new Map<Attribute, boolean>();
  private readonly needs = new Map<Struct, Map<string, [Need, origins: Set<Attribute>]>>();
  private readonly names = new Map<Struct | Enum, Names>();

  constructor(readonly ground: Groundwork) {}

  typeName(declaration: Struct | Enum): string {
    this.named.add(declaration);
    return this.ground.typeNames.get(declaration)!;
  }

  namesIn(declaration: Struct | Enum): Names {
    return cached(this.names, declaration, () => new Names(declaration));
  }

  nameOf(member: Attribute): string {
    return this.namesIn(member.owner).member(member);
  }

  /** Each with the members that are lost if it cannot be met. */
  needsOf(struct: Struct): [Need, origins: Set<Attribute>][] {
    return [...(this.needs.get(struct)?.values() ?? [])];
  }

  /** Gives the name of the parameter. */
  need(struct: Struct, need: Need, origins: Iterable<Attribute>): string {
    const all = cached(this.needs, struct, () => new Map<string, [Need, Set<Attribute>]>());
    this.hasGrown ||= !all.has(need.key);
    const [, known] = cached(all, need.key, (): [Need, Set<Attribute>] => [need, new Set()]);
    for (const origin of origins) {
      this.hasGrown ||= !known.has(origin);
      known.add(origin);
    }
    if (need.isOffset) this.bar(struct);
    return need.kind ? this.namesIn(struct).of(need.key, ...need.wishes) : "";
  }

  tell(teller: Attribute, isFromOutside: boolean): void {
    const known = this.tellers.get(teller);
    if (known === true || known === isFromOutside) return;
    this.tellers.set(teller, isFromOutside);
    this.hasGrown = true;
  }

  show(parameter: Attribute): void {
    this.hasGrown ||= !this.ground.shown.has(parameter);
    this.ground.shown.add(parameter);
  }

  drop(member: Attribute, flaw: Flaw): void {
    if (this.ground.dropped.has(member)) return;
    this.ground.dropped.set(member, flaw);
    this.isStale = true;
  }

  /** Whether offsets in the stream of `struct` are those of `at`. Makes them so if it can. */
  isOrigin(struct: Struct): boolean {
    const { uses, relative, project } = this.ground;
    const owners = uses.streamOwners(struct)?.filter((owner) => owner !== project.root);
    if (!owners?.every((owner) => uses.ownsStream(owner) && relative.get(owner) !== false))
      return false;
    this.isStale ||= owners.some((owner) => !relative.has(owner));
    for (const owner of owners) relative.set(owner, true);
    return true;
  }

  /** Keeps `struct` from being `relative`. */
  bar(struct: Struct): void {
    this.isStale ||= this.ground.relative.get(struct) === true;
    this.ground.relative.set(struct, false);
  }
}

export function cached<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!map.has(key)) map.set(key, make());
  return map.get(key)!;
}
