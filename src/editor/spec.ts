import { dirname, join } from "node:path";
import { check, type CheckOptions } from "../check/index.js";
import { type Finding, Report, type Span } from "../diagnostics/report.js";
import { layOut } from "../layout/index.js";
import type { StructPlan } from "../layout/plan.js";
import type { Model } from "../model/model.js";
import type * as ast from "../syntax/ast.js";
import { parse, type ParsedFile } from "../syntax/parse.js";
import { Definitions } from "./names/definitions.js";
import { type Mention, mentionsIn } from "./names/mentions.js";
import { observe } from "./names/observe.js";
import { type Place, type Source, touches } from "./source.js";
import { unlessTooDeep } from "./too-deep.js";
import type { Workspace } from "./workspace.js";

const STD = "std";

function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: make() }).value;
}

/** One version of a spec with its imports. Each stage runs when a feature first needs it. */
export class Spec {
  /** By the path that the checker asks for. Missing files count too, as they may appear. */
  private readonly imports = new Map<string, Source | undefined>();
  private readonly options: CheckOptions;

  constructor(
    readonly workspace: Workspace,
    readonly source: Source,
  ) {
    this.options = { load: (path) => this.load(path)?.raw, readOnly: workspace.readOnly };
  }

  readonly syntax = once((): ParsedFile & { errors: Finding[] } => {
    const report = new Report();
    const parsed = parse(this.source.path, this.source.raw, report);
    return { ...parsed, errors: report.findings("error") };
  });

  /** The model, with the errors up to that stage. */
  readonly checked = once((): { model?: Model; errors: Finding[]; report: Report } => {
    const report = new Report();
    const model = unlessTooDeep(() =>
      check(this.source.path, this.source.raw, this.options, report),
    );
    return { model, errors: report.findings("error"), report };
  });

  /** Unlike a build, an editor needs the plans of a spec that has errors too. */
  readonly laidOut = once((): { plans: StructPlan[]; errors: Finding[]; warnings: Finding[] } => {
    const { model, report } = this.checked();
    const plans = model && unlessTooDeep(() => layOut(model, report).structs);
    if (!plans)
      report.error(
        { file: { name: this.source.path, text: this.source.text }, start: 0, end: 0 },
        "the declarations depend on each other too deeply",
      );
    return {
      plans: plans ?? [],
      errors: report.findings("error"),
      warnings: report.findings("warning"),
    };
  });

  /** The plans, with those of structs that nothing uses yet. */
  readonly allPlans = once((): StructPlan[] => {
    const [{ model }, { plans }] = [this.checked(), this.laidOut()];
    const planned = new Set(plans.map(({ declaration }) => declaration));
    const structs = model?.declarations.filter((each) => each.kind === "struct") ?? [];
    const unused = structs.filter((struct) => !planned.has(struct) && struct.members.length > 0);
    if (!model || unused.length === 0) return plans;
    const declarations = unused.map((struct) => ({ ...struct, entry: true }));
    const more = unlessTooDeep(() => layOut({ ...model, declarations }, new Report()));
    if (!more) return plans;
    // Where one such struct uses another, that tells which settings the other has.
    const inner = more.structs.filter((plan) => !more.entries.includes(plan));
    const outer = more.entries.map((plan, index) => ({ ...plan, declaration: unused[index]! }));
    const used = new Set(inner.map(({ declaration }) => declaration));
    return [...plans, ...inner, ...outer.filter(({ declaration }) => !used.has(declaration))];
  });

  readonly definitions = once((): Definitions => {
    const { path, raw } = this.source;
    return new Definitions(observe(path, raw, this.options), (span) => this.placeOf(span));
  });

  /** Every name in this file, in the order written. */
  readonly mentions = once((): Mention[] => mentionsIn(this.definitions()));

  mentionAt(offset: number): Mention | undefined {
    return this.mentions().findLast((mention) => touches(mention, offset));
  }

  placeOf({ file: { name }, start, end }: Span): Place {
    const source = name === STD ? this.workspace.std : (this.imports.get(name) ?? this.source);
    return { source, start, end };
  }

  /** The file that the path of an `import` names. */
  imported(path: ast.Expr): Source | undefined {
    if (path.kind !== "text") return undefined;
    if (path.value === STD) return this.workspace.std;
    const isSpec = /^\.\.?\/.*\.fmt$/.test(path.value);
    return isSpec ? this.load(join(dirname(this.source.path), path.value)) : undefined;
  }

  /** Whether this spec is, or imports, `source`. Any spec may use `std`. */
  uses({ path }: Source): boolean {
    if (path === this.source.path || path === this.workspace.std.path) return true;
    this.definitions();
    return [...this.imports.values()].some((source) => source?.path === path);
  }

  hasCurrentImports(): boolean {
    return [...this.imports].every(
      ([path, source]) => this.workspace.source(path, this.source.path) === source,
    );
  }

  private load(path: string): Source | undefined {
    if (!this.imports.has(path))
      this.imports.set(path, this.workspace.source(path, this.source.path));
    return this.imports.get(path);
  }
}
