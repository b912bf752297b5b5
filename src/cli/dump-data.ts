import { csvLines } from "../inspect/csv.js";
import { jsonPieces } from "../inspect/json.js";
import { CutList, LongList, shownRanges } from "../inspect/long-lists.js";
import { selectValue, type Typed } from "../inspect/paths.js";
import { isList, type Limits, shownIndices } from "../inspect/rows.js";
import { type DumpOptions, limitsOf, stepsOf } from "./dump-options.js";
import { usageError } from "./failure.js";

/** The part of `root` that the options select, as JSON or CSV. */
export function dataPieces(
  root: Typed,
  options: DumpOptions,
): { pieces: Iterable<string>; separator: string } {
  const selected = selectValue(root, stepsOf(options));
  const limits = limitsOf(options);
  return options.csv
    ? { pieces: csvLines(selected, limits), separator: "\n" }
    : { pieces: endingLine(jsonPieces(limited(selected, limits), "")), separator: "" };
}

function* endingLine(pieces: Iterable<string>): Generator<string> {
  yield* pieces;
  yield "\n";
}

/** JSON is whole, unless `--head` or `--tail` asks for part of the selected array. */
function limited({ value, type }: Typed, limits: Limits): Typed {
  if (limits.head === Infinity) return { value, type };
  if (value instanceof LongList)
    return { value: new CutList(value, shownRanges(value, limits)), type };
  if (!isList(value))
    throw usageError(
      "with --json, --head and --tail cut the selected array",
      "select one with --path",
    );
  const items = [...shownIndices(value.length, limits)].flatMap((index) =>
    index === undefined ? [] : [value[index]],
  );
  return { value: type.kind === "bytes" ? Uint8Array.from(items as number[]) : items, type };
}
