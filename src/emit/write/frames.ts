import { type Frame, type Layout, type NodeOf, Trait, type Window } from "../../layout/plan.js";
import { isExactlyDerived } from "../../layout/sizes.js";
import type { Count, Placement } from "../../model/model.js";
import { isNumeric } from "../../model/values.js";
import { ExprPrinter } from "../expressions.js";
import { pattern, quote } from "../literals.js";
import type { Site } from "../routine.js";
import { expectByte } from "../shared.js";
import { settleCount, withSizePrefix } from "./lengths.js";
import { write } from "./types.js";
import { inputOf, type Writer, type WriteSite } from "./writer.js";

type Content = Pick<Layout, "traits" | "endPhases">;

/** Traits of what is finished only when its file is put together. */
export const UNSETTLED = Trait.places | Trait.late | Trait.sums;

/** `body` writes the content, given where the window ends if that is known. */
export function writeFramed(
  writer: Writer,
  frame: Frame,
  content: Content,
  site: Site,
  body: (limit?: string) => string,
): string {
  return frame.kind === "window"
    ? writeWindow(writer, frame, content, site, body)
    : writePlaced(writer, frame, content, site, body);
}

function writeWindow(
  writer: Writer,
  { size, upto, fill }: Window,
  content: Content,
  site: Site,
  body: (limit?: string) => string,
): string {
  const { code, cursor, state } = writer;
  const { path, name } = site;
  const isOpen = (content.traits & (Trait.open | Trait.measures)) !== 0;
  let value = "";
  const close = (start: string, length: string, coveredBits = 0): void => {
    cursor.moveTo(
      `closeWindow(${state}, ${start}, ${cursor.position()}, ${length}, ${fill}, ${quote(path)})`,
      coveredBits,
    );
  };
  const asLargeAsContent = (base: string): void => {
    value = writer.using({ base }, body);
    if (content.endPhases & ~1) cursor.moveTo(`Math.ceil(${cursor.position()})`);
  };
  const forgetOpen = (): void =>
    void (isOpen && writer.output.plan.tracksOpen && code.line(`${state}.open = false;`));

  if (size.kind === "prefix") {
    withSizePrefix(writer, size.type, site, asLargeAsContent);
    forgetOpen();
    return value;
  }
  const start = code.local(`${name}Start`, cursor.position());
  const follows = size.derives && !(size.derives.checked && writer.knows(size.expr));
  if (follows || !writer.knows(size.expr)) {
    asLargeAsContent(start);
    if (size.derives && !isExactlyDerived(size))
      close(start, roundedUp(size, `${cursor.position()} - ${start}`));
    else forgetOpen();
    settleCount(writer, size, `${cursor.position()} - ${start}`, "bytes", path, start);
    return value;
  }
  const length = code.named(`${name}Size`, new ExprPrinter(writer, path).amount(size.expr));
  const constantBits = /^\d+$/.test(length) && !upto ? Number(length) * 8 : undefined;
  const coveredAfter =
    constantBits === undefined ? 0 : Math.max(0, cursor.coveredBits - constantBits);
  cursor.coveredBits = Math.min(cursor.coveredBits, constantBits ?? 0);
  value = writer.using({ base: start }, () => body(`${start} + ${length}`));
  close(
    start,
    upto && isOpen ? `Math.min(${length}, Math.ceil(${cursor.position()} - ${start}))` : length,
    coveredAfter,
  );
  return value;
}

/** The least size of the form `field * factor + addend` that holds `length`. */
function roundedUp({ derives }: Count, length: string): string {
  const { factor, addend } = derives!;
  const step = factor < 0n ? -factor : factor;
  const units = `Math.ceil((${length} - (${addend})) / ${step})`;
  return `${factor > 0n ? `Math.max(0, ${units})` : units} * ${step} + (${addend})`;
}

function writePlaced(
  writer: Writer,
  { offset, mode, alignment, fills, searched }: Placement,
  content: Content,
  { path, name }: Site,
  body: () => string,
): string {
  const { code, cursor, state } = writer;
  const printer = new ExprPrinter(writer, path);
  const floor = fills?.base ? code.local("base", printer.number(fills.base)) : "0";
  const given = searched
    ? "undefined"
    : fills
      ? `${inputOf(fills.variable)} === undefined ? undefined : ${printer.amount(offset)}`
      : printer.amount(offset);
  const back = code.local("back", cursor.position());
  let value = "";
  let piece = "";
  writer.trailing(
    true,
    quote(path),
    () =>
      (piece = code.local(
        "piece",
        `beginPiece(${state}, "${searched ? "fixed" : mode}", ${alignment}, ${given}, ${floor})`,
      )),
  );
  if (offset.kind === "last") code.line(`${piece}.marker = ${pattern(offset.patterns[0]!)};`);
  if (fills) {
    const { value: type } = fills.variable;
    const stored = floor === "0" ? "offset" : `offset - ${floor}`;
    code.block(
      `${piece}.fill = (offset) =>`,
      () =>
        code.assign(
          writer.nameOf(fills.variable),
          isNumeric(type) && type.holder === "bigint" ? `BigInt(${stored})` : stored,
        ),
      "};",
    );
  }
  // A member inside may be filled in after the branch that holds this piece has ended.
  const inner =
    code.isInBranch && !writer.isRepeating
      ? code.hoisted(`${name}State`, "", "!WriteState")
      : code.local(`${name}State`, `${piece}.state`);
  if (code.isInBranch && !writer.isRepeating) code.assign(inner, `${piece}.state`);
  cursor.moveTo("0");
  value = writer.into(inner, "0", body);
  if (content.traits & Trait.open) expectByte(writer, content.endPhases, path, "range");
  code.line(`endPiece(${piece}, ${cursor.position()});`);
  cursor.moveTo(back);
  return value;
}

/** The size of the separate file that `file` holds up to the position, once it is put together. */
function finishedSize(writer: Writer, file: string, traits: number): string {
  const end = `Math.ceil(${writer.cursor.position()})`;
  return writer.code.local("size", traits & UNSETTLED ? `assemble(${file}, ${end})` : end);
}

function putBytes(writer: Writer, bytes: string, start: string): void {
  const { code, cursor } = writer;
  cursor.moveTo(start);
  writer.needBytes(`${bytes}.length`);
  code.line(`${writer.bytes}.set(${bytes}, ${cursor.position()});`);
  cursor.moveBy(`${bytes}.length`);
}

/** Copies what was written to `file` to `start`. */
export function copyState(writer: Writer, file: string, traits: number, start: string): void {
  const size = finishedSize(writer, file, traits);
  putBytes(writer, writer.code.local("content", `${file}.bytes.subarray(0, ${size})`), start);
  if (writer.output.plan.tracksOpen) writer.code.line(`${writer.state}.open = ${file}.open;`);
}

export function writeVia(
  writer: Writer,
  { inner, codec, keep }: NodeOf<"via">,
  source: string,
  site: WriteSite,
): string {
  const { code, cursor, state } = writer;
  const start = code.local(`${site.name}At`, cursor.position());
  const file = code.local("plain", `subState(${state}, "file")`);
  cursor.moveTo("0");
  const value = writer.into(file, "0", () =>
    write(writer, inner, source, { ...site, limit: undefined }),
  );
  expectByte(writer, inner.endPhases, site.path, "range");
  const size = finishedSize(writer, file, inner.traits);
  const kept = keep
    ? `${inputOf(keep)} ? asBytes(${inputOf(keep)}, ${writer.blame(keep.name, start)}) : undefined`
    : "undefined";
  const encoded = code.local(
    "encoded",
    `encodedBytes(${state}, ${file}.bytes.subarray(0, ${size}), ${kept}, ${quote(codec)}, ${writer.blame(site.path, start)})`,
  );
  if (keep) writer.bind(keep, encoded);
  putBytes(writer, encoded, start);
  writer.markOpen();
  return value;
}
