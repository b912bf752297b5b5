import { basename } from "node:path";
import std from "../check/std.fmt?raw";
import { type Edit, edited, Source } from "./source.js";
import { Spec } from "./spec.js";

/** All that the features know of the world. */
export interface Files {
  /** The text at `path`, saved or not, with the one path that stands for that file. */
  read(path: string, importer?: string): { path: string; text: string } | undefined;
  /** The specs of the project that has the one at `path`. */
  list(path: string): string[];
  /** Where an editor finds a copy of `std`. */
  stdPath: string;
}

/** Keeps what is known of each spec until its text, or that of an import, changes. */
export class Workspace {
  readonly std: Source;
  private readonly sources = new Map<string, Source>();
  private readonly specs = new Map<string, Spec>();

  /** `readOnly`: specs that cannot be written are accepted. */
  constructor(
    private readonly files: Files,
    readonly readOnly = false,
  ) {
    this.std = new Source(files.stdPath, std);
  }

  source(path: string, importer?: string): Source | undefined {
    const file = this.files.read(path, importer);
    if (!file) return undefined;
    if (this.sources.get(file.path)?.raw !== file.text)
      this.sources.set(file.path, new Source(file.path, file.text));
    return this.sources.get(file.path);
  }

  spec(path: string): Spec | undefined {
    const source = this.source(path);
    return source && this.specOf(source);
  }

  specOf(source: Source): Spec {
    const known = this.specs.get(source.path);
    if (known?.source === source && known.hasCurrentImports()) return known;
    const spec = new Spec(this, source);
    this.specs.set(source.path, spec);
    return spec;
  }

  /** The spec of `source`, and every spec near `asker` that may import it, directly or not. */
  dependents(source: Source, asker: Spec): Spec[] {
    const paths = [asker.source.path, ...this.files.list(asker.source.path)];
    const others = paths.map((path) => ({ path, other: this.source(path) }));
    const found = new Map([[source.path, source]]);
    // Looking for a file's name in the text spares parsing the many specs that cannot import it.
    for (const { path: own } of found.values()) {
      const links = others.filter(({ other }) => other?.path === own).map(({ path }) => path);
      const names =
        own === this.std.path ? ['"std"'] : [own, ...links].map((path) => basename(path));
      for (const { other } of others)
        if (other && !found.has(other.path) && names.some((name) => other.text.includes(name)))
          found.set(other.path, other);
    }
    if (!found.has(asker.source.path)) found.set(asker.source.path, asker.source);
    const specs = [...found.values()].map((each) => this.specOf(each));
    // The error may be in the very `import`.
    return specs.filter((spec) => spec.uses(source) || spec.checked().errors.length > 0);
  }

  /** The same files as they would be after `edits`. */
  after(edits: Edit[]): Workspace {
    const sources = new Set(edits.map(({ source }) => source));
    const texts = new Map([...sources].map((source) => [source.path, edited(source, edits)]));
    const { files } = this;
    const read: Files["read"] = (path, importer) => {
      const own = texts.has(path) ? { path, text: "" } : files.read(path, importer);
      return own && { path: own.path, text: texts.get(own.path) ?? own.text };
    };
    return new Workspace(
      { read, list: (path) => files.list(path), stdPath: files.stdPath },
      this.readOnly,
    );
  }

  /** Frees the memory of what has been looked at. */
  forget(): void {
    this.sources.clear();
    this.specs.clear();
  }
}
