import type { Target } from "../../abi.js";
import type { Comment } from "../tokens.js";
import type { CType, EnumType, RecordType } from "../types.js";
import { Names } from "./names.js";

/** A type as the spec has it, and what is worth saying beside it. */
export interface Spelling {
  text: string;
  note?: string;
  /** The doc comment that a union without a name leaves to its field. */
  doc?: string[];
}

export interface Use {
  /** The name for a struct or an enum that C gives none. */
  name: string;
  /** Whether nothing follows, so that a flexible array can take the rest. */
  isLast?: boolean;
  /** Whether it gets functions of its own. */
  isExported?: boolean;
}

export interface Declaration {
  name: string;
  /** What it stands for. */
  source: CType | string;
  isExported: boolean;
  /** Called when all that is exported is known. */
  lines: () => string[];
}

/** What one draft finds out too late, and the next knows from the start. */
export interface Lessons {
  /** Names that no type can have. */
  refused: Set<string>;
  /** Names of fields, which would hide a constant. */
  hidden: Set<string>;
  /** Enums that are stored at their own size. That form gets the plain name. */
  whole: Set<EnumType>;
}

/** The declarations of a spec, while they are gathered. */
export class Draft {
  readonly declarations: Declaration[] = [];
  readonly constants = new Map<string, { value: number; comments: readonly Comment[] }>();
  /** Names for types that the user has chosen. */
  readonly chosen = new Map<RecordType | EnumType, string>();
  readonly needs = { text: false, x87: false };
  private readonly variants = new Map<CType | string, Map<string, Declaration>>();
  private readonly names: Names;

  constructor(
    readonly target: Target,
    readonly lessons: Lessons,
    /** The door into recursion. */
    readonly spell: (type: CType, use: Use, draft: Draft) => Spelling,
  ) {
    this.names = new Names(lessons.refused);
  }

  nameOf(type: RecordType | EnumType, { name }: Use): string {
    return this.chosen.get(type) ?? type.alias ?? type.tag ?? name;
  }

  has(source: CType): boolean {
    return this.variants.has(source);
  }

  /** Declares one `variant` of `source` the first time that it is asked for. */
  declare(
    source: CType | string,
    variant: string,
    wanted: string,
    write: (declaration: Declaration) => Declaration["lines"],
  ): Declaration {
    const variants = this.variants.get(source) ?? new Map<string, Declaration>();
    this.variants.set(source, variants);
    const known = variants.get(variant);
    if (known) return known;
    const stem = /^_*[A-Za-z]/.test(wanted) ? wanted : `T${wanted}`;
    const name = this.names.claim(stem);
    const declaration: Declaration = { name, source, isExported: false, lines: () => [] };
    variants.set(variant, declaration);
    this.declarations.push(declaration);
    declaration.lines = write(declaration);
    return declaration;
  }

  /** Whether `name` can be a constant for `value`. A macro may have had several values. */
  constant(name: string, value: number, comments: readonly Comment[]): boolean {
    // Lower-case words may mean something in a count, as `u8` and `remaining` do.
    if (/^\w*[A-Z]\w*$/.test(name) && !this.names.has(name) && !this.lessons.hidden.has(name))
      this.constants.set(this.names.claim(name), { value, comments });
    return this.constants.get(name)?.value === value;
  }
}
