import { ON_A_BYTE, onlyPhase } from "../facts/bits.js";
import { bitOrderOf, type NumberForm } from "../facts/settings.js";
import { isBitField } from "../facts/sizes.js";
import { membersOf } from "../facts/uses.js";
import { Flaw, TooEarly } from "../flaw.js";
import { type Attribute, keyOf, mentions, type Order, type Struct } from "../schema.js";
import { laterField } from "./ahead.js";
import { parameterType } from "./codecs.js";
import type { Draft } from "./draft.js";
import { byteOrderLines, restLines } from "./edges.js";
import { termOf } from "./expressions.js";
import { commentOf, type Member, memberOf } from "./members.js";
import { valueOf } from "./placement.js";
import { type Body, type Door, type Moment, Scope } from "./scope.js";
import { atom, LENGTH, type Term, ZERO } from "./terms.js";
import { traitsOf } from "./traits.js";

export const DOOR: Door = { term: termOf, value: valueOf, traits: traitsOf, later: laterField };

/** Some lines of the spec, and what they were made from. */
export interface Passage {
  text: string;
  struct?: Struct;
  scope?: Scope;
}

/** Writes out a struct. An instance comes after `seq`, or else just before what first needs it. */
export class StructWriter implements Body {
  readonly prologue = new Map<string, string>();
  keepsSize = false;
  progress: Term | undefined = ZERO;
  phases: number;
  isAfterSeq = false;
  private readonly members: (Member & { scope?: Scope })[] = [];
  private readonly done = new Set<Attribute>();
  private readonly underway: Attribute[] = [];
  private bitOrder: Order | undefined;
  /** Stands for the struct itself where a member is asked for. */
  private readonly scope: Scope;

  constructor(
    private readonly struct: Struct,
    private readonly draft: Draft,
  ) {
    this.phases = draft.ground.positions.startOf(struct);
    this.scope = new Scope(draft, DOOR, draft.ground.headOf(struct), this);
  }

  write(): Passage[] {
    const { struct, draft } = this;
    const { uses, positions, relative } = draft.ground;
    this.attempt(this.scope.member, () => this.lines(byteOrderLines(this.scope)));
    for (const instance of struct.instances)
      if (instance.comesFirst) this.attempt(instance, () => this.add(instance, "before"));
    for (const field of struct.seq) this.field(field);
    this.isAfterSeq = true;
    if (uses.ownsStream(struct)) this.skipBits(positions.endOf(struct), "the end");
    if (struct.seq.length > 0 && struct.instances.length > 0) this.line("");
    const tellers = [...draft.tellers.keys()].filter(({ owner }) => owner === struct);
    for (const instance of [...struct.instances, ...tellers])
      if (
        !instance.tells ||
        (instance.tells.of ? instance.tells.of.role !== "seq" : draft.tellers.get(instance))
      )
        this.attempt(instance, () => this.add(instance, this.lateMoment()));
    for (const member of membersOf(struct)) this.noteIfDropped(member);
    this.lines(restLines(this.scope, this.phases));

    const parameters = this.parameters();
    const head = `${relative.get(struct) ? "relative " : ""}struct ${draft.typeName(struct)}`;
    const opening = [
      ...commentOf([...struct.doc, ...this.parameterDocs()]),
      `${head}${parameters.length > 0 ? `(${parameters.join(", ")})` : ""} {`,
      ...this.prologue.values(),
    ];
    return [{ text: opening.join("\n"), struct }, ...this.passages(), { text: "}", struct }];
  }

  require(member: Attribute, scope: Scope): void {
    if (member.role === "param" || this.done.has(member)) return;
    if (member === scope.member && scope.moment === "after") return;
    const field = member.tells?.of?.role === "seq" ? member.tells.of : member;
    if (this.underway.includes(field))
      throw new TooEarly(`\`${field.id}\` is needed while it is still being read`);
    if (field.role === "seq" && !this.done.has(field))
      throw new TooEarly(`\`${field.id}\` is needed before it has been read`);
    // It comes right after its field, from the next pass on.
    if (field !== member) return;
    // Kaitai works out an instance when it is first asked for, which has to be just here.
    const isHere = !scope.isOnBehalf && /before|type/.test(scope.moment);
    if (isHere && !this.isAfterSeq) this.keepUnderGuards(member, scope);
    const isSure = isHere && (scope.guards.length === 0 || member.isGuarded);
    try {
      this.add(member, this.isAfterSeq ? this.lateMoment() : isSure ? "before" : "unknown");
    } catch (error) {
      if (error instanceof TooEarly || !(error instanceof Flaw)) throw error;
      this.draft.drop(member, error);
      scope.traitsOf(member);
    }
  }

  /** A position that is asked for only under some conditions is known only under them. */
  private keepUnderGuards(member: Attribute, { guards }: Scope): void {
    const isPosition = member.value && /\b_io\.(pos|eof)\b/.test(keyOf(member.value));
    if (!isPosition || member.condition || guards.length === 0) return;
    if (guards.some((guard) => mentions(guard, "_io"))) return;
    const { span } = member;
    member.condition = guards.reduce((left, right) => ({
      kind: "binary",
      operator: "and",
      left,
      right,
      span,
    }));
    member.isGuarded = this.draft.isStale = true;
  }

  /** After `seq`, only a stream that is the struct's own stays where it is. */
  private lateMoment(): Moment {
    return this.draft.ground.uses.ownsStream(this.struct) ? "before" : "unknown";
  }

  private attempt(member: Attribute, translate: () => void): void {
    if (this.done.has(member) || this.draft.ground.dropped.has(member)) return;
    try {
      translate();
    } catch (error) {
      if (!(error instanceof Flaw)) throw error;
      this.draft.drop(member, error);
    }
  }

  private add(member: Attribute, moment: Moment): void {
    const scope = new Scope(this.draft, DOOR, member, this);
    scope.moment = moment;
    this.underway.push(member);
    try {
      const translated = memberOf(scope);
      this.stateBitOrder(member);
      this.members.push({ ...translated, scope });
      this.done.add(member);
    } finally {
      this.underway.pop();
    }
  }

  private field(field: Attribute): void {
    const { draft } = this;
    const { positions } = draft.ground;
    this.skipBits(positions.skipBefore(field), draft.nameOf(field));
    this.attempt(field, () => this.add(field, "before"));
    this.phases = positions.endOf(field);
    const name = draft.nameOf(field);
    const last = this.members.at(-1);
    const isField = !last?.condition && last?.lines.at(-1)?.startsWith(`${name}:`);
    if (last?.lines.length !== 0)
      this.progress =
        isField && this.phases === ON_A_BYTE ? atom(`sizeof(..${name})`, LENGTH) : undefined;
    for (const teller of draft.tellers.keys())
      if (teller.tells!.of === field) this.attempt(teller, () => this.add(teller, "before"));
  }

  private lines(lines: string[]): void {
    this.members.push({ lines });
  }

  private line(text: string): void {
    this.lines([text]);
  }

  /** Bits that Kaitai passes over get a name where their number is fixed, so that they are kept. */
  private skipBits(phases: number, next: string): void {
    if (phases === ON_A_BYTE) return;
    const phase = onlyPhase(phases);
    const name = (): string => this.scope.spare(`bits before ${next}`, "spareBits");
    const last = this.members.at(-1)?.scope?.member;
    const isOrderKnown = !this.draft.ground.settings.mixesBitOrders || (last && isBitField(last));
    this.line(phase && isOrderKnown ? `${name()}: u${8 - phase} default 0` : "align 1");
    [this.phases, this.progress] = [ON_A_BYTE, undefined];
  }

  private stateBitOrder({ cases }: Attribute): void {
    const form = cases.find(({ result }) => result.kind === "bits")?.result;
    if (!form || !this.draft.ground.settings.mixesBitOrders) return;
    const order = bitOrderOf(form as NumberForm, this.struct);
    if (order !== this.bitOrder) this.line(`bitorder ${order === "be" ? "msb" : "lsb"}`);
    this.bitOrder = order;
  }

  private noteIfDropped(member: Attribute): void {
    const flaw = this.draft.ground.dropped.get(member);
    if (flaw)
      this.line(commentOf([`not translated: ${member.id}: ${flaw.message}`], "//").join("\n"));
  }

  private parameters(): string[] {
    const { struct, draft, scope } = this;
    const own: string[] = [];
    for (const parameter of struct.params)
      this.attempt(parameter, () => {
        const name = draft.nameOf(parameter);
        const given = draft.ground.shown.has(parameter)
          ? scope.spare(`${name} given`, `${name}Argument`)
          : name;
        own.push(`${given}: ${parameterType(scope.traitsOf(parameter).kind, scope)}`);
        if (given !== name) this.prologue.set(given, `let ${name} = ${given}`);
      });
    const added = draft
      .needsOf(struct)
      .flatMap(([{ key, kind }]) =>
        kind ? `${scope.spare(key)}: ${parameterType(kind, scope)}` : [],
      );
    return [...own, ...added];
  }

  private parameterDocs(): string[] {
    return this.struct.params.flatMap((parameter) => {
      const [first, ...rest] = parameter.doc;
      return first ? [`\`${this.draft.nameOf(parameter)}\`: ${first}`, ...rest] : [];
    });
  }

  /** Neighbours with one condition share their `if`. */
  private passages(): Passage[] {
    const { struct } = this;
    const members = this.members.filter(({ lines }) => lines.length > 0);
    const shares = (a: Member | undefined, b: Member | undefined): boolean =>
      !!a?.isShareable && a.condition === b?.condition;
    return members.map(({ condition, lines, scope }, at) => {
      const opens = condition && !shares(members[at - 1], members[at]);
      const closes = condition && !shares(members[at], members[at + 1]);
      const text = [...(opens ? [`if ${condition} {`] : []), ...lines, ...(closes ? ["}"] : [])];
      return { text: text.join("\n"), struct, scope };
    });
  }
}
