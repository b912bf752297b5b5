import { plural, type Report, type SourceFile, type Span } from "../../../diagnostics/report.js";
import { chooseFrom } from "../../../diagnostics/suggest.js";
import { Mistake } from "../flaw.js";
import {
  type Attribute,
  attributesOf,
  type Enum,
  type KsyFile,
  type Struct,
  targetsOf,
} from "../schema.js";
import { readFile } from "./types.js";
import { reporting } from "./yaml.js";

/** Gives the file that `from` imports as `path`, which has no extension, if there is one. */
export type FindImport = (path: string, from: SourceFile) => SourceFile | undefined;

/** A `.ksy` and all that it imports, with the names of types and enums resolved. */
export class Project {
  readonly root: Struct;
  readonly structs: Struct[];
  /** Stands for the root inside other types, where it cannot have the root's `unread`. */
  private nestedRoot: Struct | undefined;

  private constructor(readonly files: KsyFile[]) {
    const withInner = (struct: Struct): Struct[] => [
      struct,
      ...[...struct.types.values()].flatMap(withInner),
    ];
    this.root = files[0]!.root;
    this.structs = files.flatMap(({ root }) => withInner(root));
  }

  /** Nothing, if a mistake has been reported. */
  static async load(
    source: SourceFile,
    findImport: FindImport,
    report: Report,
  ): Promise<Project | undefined> {
    const sources = new Map([[source.name, source]]);
    const files: KsyFile[] = [];
    for (const next of sources.values()) {
      const text = next.text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n");
      const file = await readFile({ name: next.name, text }, report);
      // Two paths may lead to one file, and Kaitai knows a file by its id.
      if (!file || files.some(({ root }) => root.id === file.root.id)) continue;
      files.push(file);
      for (const { text: path, span } of file.imports) {
        const found = findImport(path, next);
        const hint = path.startsWith("/")
          ? "name the folder that holds it with --path"
          : `it is looked for from the folder of ${next.name}`;
        if (!found) report.error(span, `cannot find \`${path}.ksy\``, hint);
        else if (!sources.has(found.name)) sources.set(found.name, found);
      }
    }
    if (report.failed) return undefined;
    const project = new Project(files);
    for (const attribute of project.structs.flatMap(attributesOf))
      reporting(report, () => project.link(attribute));
    if (report.failed) return undefined;
    project.copyNestedRoot();
    return project;
  }

  struct(path: string[], from: Struct, span: Span): Struct {
    const found = this.findStruct(path, from);
    if (found) return found === this.root ? (this.nestedRoot ?? found) : found;
    const known = this.structs.map(({ id }) => id);
    const [, kind, bits] = /^([usif])(16|32|64)(?:le|be)?$/.exec(path.at(-1)!) ?? [];
    const hint = known.includes(path.at(-1)!)
      ? "name the types around it too, as in `outer::inner`"
      : kind
        ? `Kaitai counts bytes: write \`${kind === "i" ? "s" : kind}${Number(bits) / 8}\``
        : chooseFrom(path.at(-1)!, known);
    throw new Mistake(`unknown type \`${path.join("::")}\``, span, hint);
  }

  enum(path: string[], from: Struct, span: Span): Enum {
    const name = path.at(-1)!;
    const holders = path.length > 1 ? [this.findStruct(path.slice(0, -1), from)] : around(from);
    const found = holders.find((holder) => holder?.enums.has(name))?.enums.get(name);
    if (found) return found;
    const known = holders.flatMap((holder) => [...(holder?.enums.keys() ?? [])]);
    throw new Mistake(`unknown enum \`${path.join("::")}\``, span, chooseFrom(name, known));
  }

  private findStruct([first, ...rest]: string[], from: Struct): Struct | undefined {
    const starts = [
      ...around(from).flatMap((scope) => [scope.types.get(first!), scope.original ?? scope]),
      ...this.files.map(({ root }) => root),
    ];
    return starts
      .filter((start) => start?.id === first)
      .map((start) => rest.reduce((outer, name) => outer?.types.get(name), start))
      .find(Boolean);
  }

  private link(attribute: Attribute): void {
    const { cases, enumPath, owner, role } = attribute;
    attribute.enum = enumPath && this.enum(enumPath.path, owner, enumPath.span);
    for (const { result } of cases) {
      if (enumPath && result.kind !== "int" && result.kind !== "bits")
        throw new Mistake("only an integer can be an enum", enumPath.span);
      if (result.kind !== "struct") continue;
      const { id, params } = (result.target = this.struct(result.path, owner, result.span));
      if (role !== "param" && params.length !== result.args.length)
        throw new Mistake(
          `\`${id}\` takes ${plural(params.length, "argument")}, not ${result.args.length}`,
          result.span,
        );
    }
  }

  private copyNestedRoot(): void {
    const { root } = this;
    const users = this.structs.flatMap(attributesOf).filter(({ role }) => role !== "param");
    if (!users.some((user) => targetsOf(user).includes(root))) return;
    const copy: Struct = { ...root, original: root };
    for (const part of ["params", "seq", "instances"] as const)
      copy[part] = root[part].map((attribute) => ({ ...attribute, owner: copy }));
    this.structs.splice(1, 0, (this.nestedRoot = copy));
    for (const { result } of users.flatMap(({ cases }) => cases))
      if (result.kind === "struct" && result.target === root) result.target = copy;
  }
}

function around(struct: Struct | undefined): Struct[] {
  return struct ? [struct, ...around(struct.outer)] : [];
}
