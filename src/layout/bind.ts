import type { Report, Span } from "../diagnostics/report.js";
import type {
  Expr,
  Length as ModelLength,
  Member,
  Placement,
  Settings,
  SizeOf,
  Struct,
  Type,
  Variable,
  WindowOf,
} from "../model/model.js";
import { BOOL } from "../model/values.js";
import { withPadding } from "./alignment.js";
import type { Context, Frame, Layout, Length, Node, Step, StepLayout, StructPlan } from "./plan.js";
import { spaceTokens } from "./text.js";

type Choices = Partial<Omit<Context, "text">>;

/** What a statement inside a struct set beats the defaults of the file that declares a type. */
interface Inherited {
  defaults: Choices;
  chosen: Choices;
  text: boolean;
  /** Set after `text if`. */
  textWhen?: Expr;
}

function choicesOf({ endian, bitorder, encoding }: Settings): Choices {
  return {
    ...(typeof endian === "string" && { order: endian }),
    ...(bitorder && { bitorder }),
    ...(encoding && { encoding }),
  };
}

function layoutOf({ defaults, chosen, text }: Inherited): Layout {
  return {
    context: {
      encoding: chosen.encoding ?? defaults.encoding ?? "utf8",
      order: chosen.order ?? defaults.order,
      bitorder: chosen.bitorder ?? defaults.bitorder,
      text,
    },
    phases: 0,
    endPhases: 0,
    minBits: 0,
    traits: 0,
  };
}

function stepLayout(inherited: Inherited): StepLayout {
  const schedule = { timing: "now" as const, thenCheck: [], thenFill: [], guarded: {} };
  return Object.assign(layoutOf(inherited), schedule);
}

/** As `{ ...layout, ...own, ...changes }`, which takes several times as long. */
function laid<L extends Layout, O extends object, C extends object = object>(
  layout: L,
  own: O,
  changes?: C,
): L & (O extends unknown ? Omit<O, keyof C> : never) & C {
  return Object.assign(layout, own, changes) as never;
}

function hiddenFlag(name: string, span: Span): Variable {
  return { name, span, value: BOOL, origin: "local", optional: false, referenced: true };
}

/** Copies each struct that the entries use, once for each set of settings that it inherits. */
export class Binder {
  readonly plans: StructPlan[] = [];
  private readonly known = new Map<Struct, Map<string, StructPlan>>();
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly report: Report) {}

  entry(struct: Struct): StructPlan {
    const plan = this.instance(struct, { defaults: {}, chosen: {}, text: false });
    for (let next = this.waiting.pop(); next; next = this.waiting.pop()) next();
    return plan;
  }

  private instance(declaration: Struct, outer: Inherited): StructPlan {
    const chosen = { ...outer.chosen };
    if (typeof chosen.order === "object") chosen.order = hiddenFlag("little", declaration.span);
    const defaults = { ...outer.defaults, ...choicesOf(declaration.defaults) };
    const inherited = { defaults, chosen, text: outer.text || declaration.text };
    const describe = ({ order, bitorder, encoding }: Choices): string =>
      [typeof order === "object" ? "data" : order, bitorder, encoding].join();
    const key = `${describe({ ...defaults, ...chosen })} ${describe(chosen)} ${inherited.text}`;
    const instances = this.known.get(declaration) ?? new Map<string, StructPlan>();
    this.known.set(declaration, instances);
    if (instances.has(key)) return instances.get(key)!;

    const plan: StructPlan = {
      ...layoutOf(inherited),
      declaration,
      steps: [],
      recursive: false,
      direct: false,
      yields: false,
      waits: new Map(),
    };
    instances.set(key, plan);
    this.plans.push(plan);
    this.waiting.push(() => (plan.steps = this.block(withPadding(declaration), inherited, true)));
    return plan;
  }

  private block(members: Member[], inherited: Inherited, isWholeStruct = false): Step[] {
    const steps: Step[] = [];
    for (const member of members) {
      if (member.kind !== "setting") {
        steps.push(this.step(member, inherited));
        continue;
      }
      if (!isWholeStruct && member === members.at(-1)) {
        this.report.error(
          member.span,
          "a setting ends with its block, so this one does nothing",
          "to let the data choose, write `endian condition ? little : big`",
        );
      }
      const settings = { ...member.settings };
      inherited = { ...inherited, chosen: { ...inherited.chosen, ...choicesOf(settings) } };
      const choice = typeof settings.endian === "object" ? settings.endian : settings.text;
      if (choice) {
        const variable = hiddenFlag(settings.text ? "isText" : "little", member.span);
        const flag: Expr = {
          kind: "variable",
          variable,
          sure: true,
          value: BOOL,
          span: choice.span,
        };
        steps.push({
          ...stepLayout(inherited),
          kind: "let",
          variable,
          expr: choice,
          span: { ...member.span },
        });
        if (settings.text) inherited = { ...inherited, textWhen: (settings.text = flag) };
        else [inherited.chosen.order, settings.endian] = [variable, flag];
      }
      steps.push({ ...stepLayout(inherited), ...member, settings });
    }
    return spaceTokens(steps);
  }

  private step(member: Member, inherited: Inherited): Step {
    const layout = stepLayout(inherited);
    switch (member.kind) {
      case "field":
        return laid(layout, member, { type: this.fieldType(member.type, inherited) });
      case "if":
        return laid(layout, member, {
          then: this.block(member.then, inherited),
          otherwise: this.block(member.otherwise, inherited),
        });
      case "group":
        return laid(layout, member, {
          frame: this.frame(member.frame, inherited),
          members: this.block(member.members, inherited),
        });
      case "constant": {
        const { textWhen: condition } = inherited;
        if (!condition) return laid(layout, member);
        const [then, otherwise] = [true, false].map((text) => [
          this.step(member, { ...inherited, text, textWhen: undefined }),
        ]);
        return {
          ...layout,
          kind: "if",
          condition,
          then: then!,
          otherwise: otherwise!,
          span: { ...member.span },
        };
      }
      default:
        return laid(layout, member);
    }
  }

  /** After `text if`, a field is a choice between its text form and its binary form. */
  private fieldType(type: Type, inherited: Inherited): Node {
    const { textWhen: subject } = inherited;
    if (!subject) return this.node(type, inherited);
    const arms = [true, false].map((text) => ({
      patterns: text ? [{ from: true, to: true, span: subject.span }] : [],
      name: text ? "text" : "binary",
      type: this.node(type, { ...inherited, text, textWhen: undefined }),
    }));
    return {
      ...layoutOf(inherited),
      kind: "match",
      subject: { ...subject },
      arms,
      wrapped: false,
      value: type.value,
      span: type.span,
    };
  }

  private node(type: Type, outer: Inherited): Node {
    const inherited = type.defaults
      ? { ...outer, defaults: { ...outer.defaults, ...choicesOf(type.defaults) } }
      : outer;
    const layout = layoutOf(inherited);
    const bind = (inner: Type): Node => this.node(inner, inherited);
    switch (type.kind) {
      case "enum":
        // An enum's integer has no place of its own in the spec, so errors point at its use.
        return laid(layout, type, {
          base: type.base && !inherited.text ? bind({ ...type.base, span: type.span }) : undefined,
        });
      case "bytes":
      case "string":
        return laid(layout, type, { length: this.length(type.length, inherited) });
      case "array":
        return laid(layout, type, {
          item: bind(type.item),
          length: this.length(type.length, inherited),
        });
      case "columns":
        return laid(layout, type, {
          row: bind(type.row),
          length: this.length(type.length, inherited),
        });
      case "struct":
        return laid(layout, type, { target: this.instance(type.target, inherited) });
      case "match":
        return laid(layout, type, {
          arms: type.arms.map((arm) => ({ ...arm, type: bind(arm.type) })),
        });
      case "framed":
        return laid(layout, type, {
          inner: bind(type.inner),
          frame: this.frame(type.frame, inherited),
        });
      case "via":
        return laid(layout, type, { inner: bind(type.inner) });
      case "converted": {
        const { inner, conversion } = type;
        // Digits are ASCII in every encoding but EBCDIC.
        const encoding = layout.context.encoding === "cp037" ? "cp037" : "latin1";
        return laid(layout, type, {
          inner: bind(
            conversion.kind === "printed" && inner.kind === "string"
              ? { ...inner, encoding }
              : inner,
          ),
        });
      }
      case "for":
        return laid(layout, type, { item: bind(type.item) });
      default:
        return laid(layout, type);
    }
  }

  private size(size: SizeOf<Type>, inherited: Inherited): SizeOf<Node> {
    return size.kind === "prefix"
      ? { kind: "prefix", type: this.node(size.type, inherited) }
      : size;
  }

  private length(length: ModelLength, inherited: Inherited): Length {
    return length.kind === "prefix" ? this.size(length, inherited) : length;
  }

  private frame(frame: WindowOf<Type> | Placement, inherited: Inherited): Frame {
    if (frame.kind !== "window") return frame;
    return {
      ...frame,
      size: frame.size.kind === "term" ? frame.size : this.size(frame.size, inherited),
    };
  }
}
