import { mayLackPadding, mayOveralign } from "../../layout/doubts.js";
import { type Frame, type Layout, type NodeOf, Trait, type Window } from "../../layout/plan.js";
import { trimsOpenContent } from "../../layout/traits.js";
import type { Count, Placement } from "../../model/model.js";
import { isNumeric } from "../../model/values.js";
import { isExactlyDerived } from "../../model/walk.js";
import { pattern } from "../code/constants.js";
import { type Js, js, Local, NOTHING, ZERO } from "../code/js.js";
import { minus, plus } from "../code/operators.js";
import { codecFor } from "../common/codecs.js";
import { inHolder } from "../common/scalars.js";
import { expectByte } from "../common/shared.js";
import type { Site } from "../common/sites.js";
import { rt, stateField } from "../module/helpers.js";
import { settleCount, withSizePrefix } from "./lengths.js";
import { UNSETTLED, type Writer, type WriteSite } from "./writer.js";

type Content = Pick<Layout, "traits" | "endPhases">;

/** `body` writes the content, given where the window ends if that is known. */
export function writeInFrame(
  writer: Writer,
  frame: Frame,
  content: Content,
  site: Site,
  body: (limit?: Js) => Js,
): Js {
  if (frame.kind === "placement") return writePlaced(writer, frame, content, site, body);
  const value = writeWindow(writer, frame, content, site, body);
  // The end of a window ends a token, so what follows needs no blank.
  if (writer.output.plan.hasText)
    writer.code.store(stateField(writer.state, rt["WriteState.gap"]), 0);
  return value;
}

function writeWindow(
  writer: Writer,
  frame: Window,
  content: Content,
  site: Site,
  body: (limit?: Js) => Js,
): Js {
  const { size, upto, fill } = frame;
  const { code, cursor, state } = writer;
  const { path, name } = site;
  const isOpen = (content.traits & (Trait.open | Trait.measures)) !== 0;
  let value = NOTHING;
  const close = (start: Js, length: Js, coveredBits = 0): void => {
    if (mayLackPadding(frame, content.traits) && !upto)
      cursor.moveTo(rt.finishPadding.call(state, cursor.position(), plus(start, length), path));
    writer.padding(() =>
      cursor.moveTo(
        rt.closeWindow.call(state, start, cursor.position(), length, fill, path),
        coveredBits,
      ),
    );
  };
  const asLargeAsContent = (base: Js): void => {
    value = writer.using({ base, limit: undefined }, body);
    if (content.endPhases & ~1) cursor.moveTo(js`Math.ceil(${cursor.position()})`);
  };

  if (size.kind === "prefix") {
    withSizePrefix(writer, size.type, site, asLargeAsContent);
    if (isOpen) writer.markOpen(false);
    return value;
  }
  const start = code.local([`${name}Start`, `${name}Base`], cursor.position());
  if (size.kind === "term") {
    asLargeAsContent(start);
    cursor.moveTo(
      rt.putTerminator.call(
        state,
        start,
        cursor.position(),
        pattern(size.bytes),
        1,
        Infinity,
        path,
      ),
    );
    if (isOpen) writer.markOpen(false);
    return value;
  }
  const written = (): Js => minus(cursor.position(), start);
  const follows = size.derives && !(size.derives.checked && writer.knows(size.expr));
  if (follows || !writer.knows(size.expr)) {
    asLargeAsContent(start);
    if (size.derives && !isExactlyDerived(size)) close(start, roundedUp(size, written()));
    else if (isOpen) writer.markOpen(false);
    settleCount(writer, size, written(), "bytes", path, start);
    return value;
  }
  const length = code.named(
    [`${name}Size`, `${name}Length`],
    writer.printer(path).amount(size.expr),
  );
  const bits = length.number === undefined || upto ? undefined : length.number * 8;
  const coveredAfter = bits === undefined ? 0 : Math.max(0, cursor.coveredBits - bits);
  cursor.coveredBits = Math.min(cursor.coveredBits, bits ?? 0);
  value = writer.using({ base: start, limit: upto ? undefined : plus(start, length) }, () =>
    body(plus(start, length)),
  );
  if (mayOveralign(frame, content.traits))
    cursor.moveTo(rt.cutAlignment.call(state, cursor.position(), plus(start, length)));
  close(
    start,
    upto && isOpen ? js`Math.min(${length}, Math.ceil(${written()}))` : length,
    coveredAfter,
  );
  return value;
}

/** The least size of the form `field * factor + addend` that holds `length`. */
function roundedUp({ derives }: Count, length: Js): Js {
  const [factor, addend] = [Number(derives!.factor), Number(derives!.addend)];
  const step = Math.abs(factor);
  const units = js`Math.ceil(${plus(length, -addend)} / ${step})`;
  return plus(js`(${factor > 0 ? js`Math.max(0, ${units})` : units} * ${step})`, addend);
}

function writePlaced(
  writer: Writer,
  { offset, mode, alignment, fills, base = fills?.base, searched }: Placement,
  content: Content,
  { path, name }: Site,
  body: () => Js,
): Js {
  const { code, cursor, state } = writer;
  const printer = writer.printer(path);
  const floor = base ? code.local(`${name}Floor`, printer.number(base)) : ZERO;
  let given = searched ? NOTHING : printer.amount(offset);
  if (fills && !searched)
    given = js`${writer.input(fills.variable)} === undefined ? undefined : ${given}`;
  const back = code.local(["back", `${name}Back`], cursor.position());
  const piece = writer.trailing(true, path, () =>
    code.local(
      `${name}Piece`,
      rt.beginPiece.call(state, searched ? "fixed" : mode, alignment, given, floor),
    ),
  );
  if (offset.kind === "last") code.store(piece.dot("marker"), pattern(offset.patterns[0]!));
  if (fills) {
    const { value: type } = fills.variable;
    const chosen = new Local("offset");
    const stored =
      isNumeric(type) && type.holder === "bigint"
        ? inHolder("bigint", minus(chosen, floor))
        : minus(chosen, floor);
    code.store(
      piece.dot("fill"),
      code.closure([chosen], () => code.assign(writer.codeFor(fills.variable) as Local, stored)),
    );
  }
  // A member inside may be filled in after the branch that holds this piece has ended.
  const inner =
    code.isInBranch && !writer.isRepeating
      ? code.hoisted(`${name}State`, { type: rt.WriteState, isDefinite: true })
      : code.local(`${name}State`);
  code.assign(inner, piece.dot("state"));
  cursor.moveTo(ZERO);
  const value = writer.into(inner, ZERO, body);
  if (content.traits & Trait.open) expectByte(writer, content.endPhases, path, "range");
  code.do(rt.endPiece.call(piece, cursor.position()));
  cursor.moveTo(back);
  return value;
}

/** What has been written to the separate `file` up to the position, once it is put together. */
function finishedBytes(writer: Writer, file: Js, traits: number): Js {
  const end = js`Math.ceil(${writer.cursor.position()})`;
  const size = writer.code.local("size", traits & UNSETTLED ? rt.assemble.call(file, end) : end);
  return js`${file}.bytes.subarray(0, ${size})`;
}

/** Copies what was written to `file` to `start`. */
export function copyState(writer: Writer, file: Js, traits: number, start: Js): void {
  const content = writer.code.local("content", finishedBytes(writer, file, traits));
  writer.cursor.moveTo(start);
  writer.putBytes(content);
  writer.markOpen(stateField(file, rt["WriteState.open"]));
}

export function writeVia(writer: Writer, node: NodeOf<"via">, source: Js, site: WriteSite): Js {
  const { inner, codec, args, keep } = node;
  const { code, cursor, state } = writer;
  const { path, name } = site;
  const start = code.local(`${name}At`, cursor.position());
  const file = code.local(["plain", `${name}Plain`], rt.subState.call(state));
  cursor.moveTo(ZERO);
  const value = writer.into(file, ZERO, () => {
    if (trimsOpenContent(node)) writer.limit = writer.printer(path, start).number(args[0]!);
    return writer.write(inner, source, { ...site, limit: undefined });
  });
  expectByte(writer, inner.endPhases, path, "range");
  const kept =
    keep &&
    js`${writer.input(keep)} ? ${rt.asBytes.call(writer.input(keep), keep.name, start)} : undefined`;
  const plain = code.local("content", finishedBytes(writer, file, inner.traits));
  if (trimsOpenContent(node)) {
    const size = code.named("size", writer.printer(path, start).number(args[0]!));
    const isOpen = stateField(file, rt["WriteState.open"]);
    code.failIf(
      js`${isOpen} && ${plain}.length < ${size}`,
      rt.wrongLength.call(path, start, plain.dot("length"), size, "bytes"),
    );
  }
  const encoded = code.local(
    ["encoded", `${name}Encoded`],
    rt.encodedBytes.call(plain, kept, codecFor(writer, node, path, start), codec.name, path, start),
  );
  if (keep) writer.bind(keep, encoded);
  cursor.moveTo(start);
  writer.putBytes(encoded);
  // A window may be filled up after it. Reading back shows whether the codec bears that.
  writer.markOpen(false);
  return value;
}
