import { Global, Js, js, type Piece } from "../code/js.js";
import { builtin } from "../code/platform.js";
import catalogue from "./catalogue.json" with { type: "json" };

/** A helper's text, cut at each name that the module may have to spell otherwise, or leave out. */
export type Part =
  | string
  | { helper: string }
  | { builtin: string; isType: boolean }
  /** The declaration of an optional field, or with `text` its place in an object literal. */
  | { field: string; text?: string };

/** A declaration in `src/runtime`, as `src/tools/catalogue.ts` found it. */
export interface Entry {
  space: "type" | "value" | "both" | "field";
  comment: string;
  parts: Part[];
  /** The optional fields of interfaces that it uses, as `ReadOptions.skip`. */
  fields: string[];
  canFail: boolean;
}

export class Helper extends Global {
  constructor(
    key: string,
    readonly entry: Entry,
  ) {
    super(
      key.slice(key.indexOf(".") + 1),
      entry.space === "field" ? "value" : entry.space,
      entry.canFail,
    );
  }

  /** The helpers and builtins that it names. */
  get needs(): Global[] {
    const named = this.entry.parts.flatMap((part) =>
      typeof part === "string" || "field" in part ? [] : [globalFor(part)],
    );
    return [...named, ...this.entry.fields.map((key) => HELPERS.get(key)!)];
  }

  /** Its declaration, with those optional fields that are among `kept`. */
  code(kept: ReadonlySet<Global>): Js {
    const pieces = this.entry.parts.flatMap((part): Piece[] => {
      if (typeof part === "string") return [part];
      if (!("field" in part)) return [globalFor(part)];
      const field = HELPERS.get(part.field)!;
      if (!kept.has(field)) return [];
      return part.text === undefined ? field.code(kept).pieces : [part.text];
    });
    const isField = this.entry.space === "field";
    return new Js([
      isField ? "\n" : "",
      this.entry.comment,
      EXPORTED.has(this) ? "export " : "",
      ...pieces,
    ]);
  }
}

function globalFor(part: { helper: string } | { builtin: string; isType: boolean }): Global {
  return "helper" in part
    ? HELPERS.get(part.helper)!
    : builtin(part.builtin, part.isType ? "type" : "value");
}

/** In the order that a module has them. */
export const HELPERS: ReadonlyMap<string, Helper> = new Map(
  Object.entries(catalogue as Record<string, Entry>).map(([key, entry]) => [
    key,
    new Helper(key, entry),
  ]),
);

/** The runtime, as emitters refer to it. A module gets a copy of what its code still names at the end. */
export const rt = Object.fromEntries(HELPERS) as Record<keyof typeof catalogue, Helper>;

// prettier-ignore
const EXPORTED = new Set([
  rt.ByteInput, rt.ByteSource, rt.NewBytes, rt.ExternCodec, rt.ExternCodecs, rt.ExternFunctions, rt.RecordEncoder, rt.FormatError, rt.FormatErrorCode, rt.ListColumn,
  rt.ReadOptions, rt.RecordDecoder, rt.SkippedRange, rt.StreamOptions, rt.WriteOptions,
  rt.FileSource, rt.AsyncFileSource, rt.LazyValue, rt.LazyTable, rt.LazyList,
]);

/** A field of the state that a module has only if it is used. */
export function stateField(state: Js, field: Helper): Js {
  return js`${state}.${field}`;
}
