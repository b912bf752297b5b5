import type { Frame, NodeOf, Window } from "../../layout/plan.js";
import type { Placement } from "../../model/model.js";
import { ExprPrinter } from "../expressions.js";
import { quote } from "../literals.js";
import type { Site } from "../routine.js";
import { expectByte } from "../shared.js";
import { typeOf } from "../type-names.js";
import type { Reader } from "./reader.js";
import { readCount } from "./sequences.js";
import { read } from "./types.js";

/** `content` gives a variable, if anything. `isValue`: the frame is around one value, not a group. */
export function readFramed(
  reader: Reader,
  frame: Frame,
  site: Site,
  content: () => string | undefined,
  isValue = false,
): string | undefined {
  return frame.kind === "window"
    ? readWindow(reader, frame, site, content)
    : readPlaced(reader, frame, site, content, isValue);
}

function readWindow(
  reader: Reader,
  { size, upto }: Window,
  site: Site,
  content: () => string | undefined,
): string | undefined {
  const { code, cursor } = reader;
  const { count, start } = readCount(reader, size, site, "Size");
  if (size.kind === "prefix") expectByte(reader, size.type.endPhases, site.path, "mismatch");
  if (!upto) reader.needBytes(count, site.path, start());
  const after = `${cursor.position()} + ${count}`;
  const base = code.local(`${site.name}Base`, cursor.position());
  const end = code.local(`${site.name}Limit`, upto ? `Math.min(${after}, ${reader.end})` : after);
  const constantBits = !upto && /^\d+$/.test(count) ? Number(count) * 8 : 0;
  const coveredAfter =
    constantBits > 0 || count === "0" ? Math.max(0, cursor.coveredBits - constantBits) : 0;
  cursor.coveredBits = constantBits;
  const value = reader.using({ end, base, patient: false }, content);
  cursor.moveTo(end, coveredAfter);
  return value;
}

function readPlaced(
  reader: Reader,
  { offset }: Placement,
  { path, name }: Site,
  content: () => string | undefined,
  isValue: boolean,
): string | undefined {
  const { code, cursor, state } = reader;
  const back = code.local("back", cursor.position());
  cursor.moveTo(
    `follow(${state}, ${back}, ${new ExprPrinter(reader, path).amount(offset)}, ${quote(path)})`,
  );
  const base = code.local(`${name}Base`, cursor.name);
  const value = reader.using({ end: `${state}.end`, base }, content);
  if (reader.traced && isValue)
    code.line(`tracerOf(${state})?.move(${base}, ${cursor.position()});`);
  cursor.moveTo(`jump(${state}, ${cursor.position()}, ${back}, ${quote(path)})`);
  return value;
}

export function readVia(reader: Reader, { inner, codec, keep }: NodeOf<"via">, site: Site): string {
  const { code, cursor, state: outer, end } = reader;
  const start = code.local(`${site.name}At`, cursor.position());
  if (keep) reader.bind(keep, `bytesAt(${outer}, ${start}, ${end} - ${start})`);
  const state = code.local(
    "decoded",
    `decodedState(${outer}, ${start}, ${end}, ${quote(codec)}, ${quote(site.path)})`,
  );
  const value = code.local(site.name, "", typeOf(inner.value));
  if (inner.value.kind === "bool" || inner.value.kind === "enum") code.narrowed.add(value);
  cursor.moveTo("0");
  code.block("try", () => {
    reader.using(
      { state, bytes: `${state}.bytes`, view: `${state}.view`, end: `${state}.end`, base: "0" },
      () => {
        code.assign(value, read(reader, inner, { path: site.path, name: "plain" }));
      },
    );
    code.then("catch (error)");
    code.line(`throw relocated(error, ${start});`);
  });
  cursor.moveTo(end);
  return value;
}
