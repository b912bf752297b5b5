import arithmetic from "../runtime/arithmetic.ts?raw";
import arrays from "../runtime/arrays.ts?raw";
import bits from "../runtime/bits.ts?raw";
import cells from "../runtime/cells.ts?raw";
import checksums from "../runtime/checksums.ts?raw";
import codecs from "../runtime/codecs.ts?raw";
import columnWriter from "../runtime/column-writer.ts?raw";
import columns from "../runtime/columns.ts?raw";
import decimals from "../runtime/decimals.ts?raw";
import errors from "../runtime/errors.ts?raw";
import floats from "../runtime/floats.ts?raw";
import pieces from "../runtime/pieces.ts?raw";
import pointers from "../runtime/pointers.ts?raw";
import reader from "../runtime/reader.ts?raw";
import search from "../runtime/search.ts?raw";
import stream from "../runtime/stream.ts?raw";
import strings from "../runtime/strings.ts?raw";
import textColumns from "../runtime/text-columns.ts?raw";
import text from "../runtime/text.ts?raw";
import tracing from "../runtime/tracing.ts?raw";
import validate from "../runtime/validate.ts?raw";
import varints from "../runtime/varints.ts?raw";
import waiting from "../runtime/waiting.ts?raw";
import writer from "../runtime/writer.ts?raw";
import { namesIn } from "./code.js";

// prettier-ignore
const SOURCES = [
  errors, reader, writer, validate, search, bits, floats, varints, arrays, strings, arithmetic,
  checksums, codecs, pointers, pieces, text, decimals, cells, columns, textColumns, columnWriter,
  waiting, stream, tracing,
];

// prettier-ignore
const EXPORTED = new Set([
  "ByteSource", "ExternCodec", "FormatError", "FormatErrorCode", "ListColumn", "ReadOptions",
  "RecordDecoder", "SkippedRange", "StreamOptions", "WriteOptions",
]);

/** Fields of shared interfaces that a module keeps only if its code names them. */
const OPTIONAL_FIELDS = [
  "maxPointedBytes",
  "maxDecodedBytes",
  "codecs",
  "skip",
  "spent",
  "growing",
  "work",
];

interface Helper {
  name: string;
  text: string;
}

// Prettier has laid the sources out, so a declaration starts where a blank line meets the margin.
export const HELPERS: ReadonlyMap<string, Helper> = new Map(
  SOURCES.flatMap((source) => source.replaceAll("\r", "").split(/\n\n(?=\S)/)).flatMap(
    (block): [string, Helper][] => {
      const name =
        /^(?:export|declare) (?:async )?(?:function\*?|const|let|class|interface|type) (\w+)/m.exec(
          block,
        )?.[1];
      return name
        ? [
            [
              name,
              {
                name,
                text: EXPORTED.has(name) ? block.trim() : block.trim().replace(/^export /m, ""),
              },
            ],
          ]
        : [];
    },
  ),
);

/** Names in a helper, with those inside its template literals. */
function needsOf(source: string): string[] {
  const withoutTemplates = source.replace(/`(?:[^`\\$]|\\.|\$(?!\{)|\$\{[^}]*\})*`/g, (template) =>
    (template.match(/\$\{[^}]*\}/g) ?? []).join(" ").replaceAll("$", ""),
  );
  return namesIn(withoutTemplates.replace(/\/\*[\s\S]*?\*\/|^\s*\/\/.*/gm, "")).filter((name) =>
    HELPERS.has(name),
  );
}

/** The helpers that `names` need, directly or through others. `code` is what will use them. */
export function helpersFor(names: Iterable<string>, code: string): string[] {
  const unused = new Set(OPTIONAL_FIELDS);
  const textOf = ({ text }: Helper): string => {
    if (!/^(export )?interface (Read|Write)(Options|State) /m.test(text)) return text;
    return [...unused].reduce(
      (rest, field) => rest.replace(new RegExp(`(  /\\*\\*.*\\*/\\n)?  ${field}\\?:.*;\\n`), ""),
      text,
    );
  };
  for (;;) {
    const needed = new Set([...names].filter((name) => HELPERS.has(name)));
    for (const name of needed)
      for (const other of needsOf(textOf(HELPERS.get(name)!))) needed.add(other);
    const texts = [...HELPERS.values()].filter(({ name }) => needed.has(name)).map(textOf);
    const used = [...unused].filter((field) =>
      [code, ...texts].some((part) => new RegExp(`\\.${field}\\b|\\{ ${field} \\}`).test(part)),
    );
    if (used.length === 0) return texts;
    for (const field of used) unused.delete(field);
  }
}
