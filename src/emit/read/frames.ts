import type { Frame, NodeOf, Window } from "../../layout/plan.js";
import type { Placement } from "../../model/model.js";
import { pattern } from "../code/constants.js";
import { type Js, js, NOTHING, ZERO } from "../code/js.js";
import { minus, plus } from "../code/operators.js";
import { resultOf } from "../common/branches.js";
import { codecFor } from "../common/codecs.js";
import { expectByte } from "../common/shared.js";
import { fieldHints, type Site } from "../common/sites.js";
import { rt, stateField } from "../module/helpers.js";
import type { Reader, ReadSite } from "./reader.js";
import { findTerminator, readCount } from "./sequences.js";

/** So much may a codec of our own add to its input before that counts against `maxDecodedBytes`. */
const FREE_GROWTH = 256;

export function readFramed(reader: Reader, { frame, inner }: NodeOf<"framed">, site: ReadSite): Js {
  const content = (): Js =>
    reader.code.named(
      fieldHints(site.name),
      reader.read(inner, { ...site, fillsWindow: frame.kind === "window" }),
    );
  return readInFrame(reader, frame, site, content, true);
}

/** `isValue`: the frame is around one value, not a group. */
export function readInFrame<T>(
  reader: Reader,
  frame: Frame,
  site: Site,
  content: () => T,
  isValue = false,
): T {
  return frame.kind === "window"
    ? readWindow(reader, frame, site, content)
    : readPlaced(reader, frame, site, content, isValue);
}

function readWindow<T>(reader: Reader, { size, upto }: Window, site: Site, content: () => T): T {
  const { code, cursor } = reader;
  const { path, name } = site;
  if (size.kind === "term") return readUpTo(reader, pattern(size.bytes), site, content);
  const { count, start } = readCount(reader, size, site, [`${name}Size`, `${name}Length`]);
  if (size.kind === "prefix") expectByte(reader, size.type.endPhases, path, "mismatch");
  if (!upto) reader.needBytes(count, path, start());
  const after = plus(cursor.position(), count);
  const base = code.local(`${name}Base`, cursor.position());
  const end = code.local(`${name}Limit`, upto ? js`Math.min(${after}, ${reader.end})` : after);
  const bits = upto || count.number === undefined ? undefined : count.number * 8;
  const coveredAfter = bits === undefined ? 0 : Math.max(0, cursor.coveredBits - bits);
  cursor.coveredBits = bits ?? 0;
  const value = reader.using({ end, base, patient: false }, content);
  cursor.moveTo(end, coveredAfter);
  return value;
}

function readUpTo<T>(
  reader: Reader,
  terminator: string,
  { path, name }: Site,
  content: () => T,
): T {
  const { code, cursor } = reader;
  const base = code.local(`${name}Base`, cursor.position());
  const end = findTerminator(reader, terminator, 1, `${name}Limit`);
  code.failIf(js`${end} < 0`, rt.unterminated.call(path, base));
  cursor.coveredBits = 0;
  const value = reader.using({ end, base, patient: false }, content);
  cursor.moveTo(plus(end, terminator.length));
  return value;
}

function readPlaced<T>(
  reader: Reader,
  { offset }: Placement,
  { path, name }: Site,
  content: () => T,
  isValue: boolean,
): T {
  const { code, cursor, state } = reader;
  const back = code.local(["back", `${name}Back`], cursor.position());
  cursor.moveTo(rt.follow.call(state, back, reader.printer(path).amount(offset), path));
  const base = code.local(`${name}Base`, cursor.position());
  const value = reader.using({ end: stateField(state, rt["ReadState.end"]), base }, content);
  if (reader.output.plan.tracksCoverage)
    code.do(js`${stateField(state, rt["ReadState.covered"])}?.push(${base}, ${cursor.position()})`);
  if (reader.traced && isValue) code.do(js`${reader.tracer}?.move`.call(base, cursor.position()));
  cursor.moveTo(rt.jump.call(state, cursor.position(), back, path));
  return value;
}

export function readVia(reader: Reader, node: NodeOf<"via">, { path, name }: Site): Js {
  const { inner, codec, keep } = node;
  const { code, cursor, end } = reader;
  const start = code.local(`${name}At`, cursor.position());
  const size = minus(end, start);
  if (keep)
    reader.bind(
      keep,
      reader.fromBytes(start, size, (at, length) => rt.bytesAt.call(reader.state, at, length)),
    );
  const implementation = codecFor(reader, node, path, start);
  const coder = reader.isInFile ? code.local("codec", implementation) : implementation;
  const state = code.local(
    ["decoded", `${name}Decoded`],
    reader.fromBytes(start, size, (at, length) =>
      rt.decodedState.call(
        reader.state,
        at,
        at === start ? end : plus(at, length),
        coder,
        codec.name,
        path,
        codec.isExtern ? [] : plus(length, FREE_GROWTH),
      ),
    ),
  );
  if (reader.output.plan.tracksCoverage)
    code.store(stateField(state, rt["ReadState.covered"]), NOTHING);
  const value = resultOf(code, fieldHints(name), inner.value);
  cursor.moveTo(ZERO);
  const inside = {
    state,
    bytes: state.dot("bytes"),
    view: state.dot("view"),
    end: stateField(state, rt["ReadState.end"]),
    base: ZERO,
    isInFile: false,
  };
  code.catching(
    () => reader.using(inside, () => code.assign(value, reader.read(inner, { path, name }))),
    (error) => code.throw(rt.relocated.call(error, start)),
  );
  cursor.moveTo(end);
  return value;
}

export function readUnread(reader: Reader, { name }: Site): Js {
  const { code, cursor, state, end, own } = reader;
  const ranges = code.local(
    fieldHints(name),
    rt.unreadRanges.call(state, own.start, cursor.position(), end),
  );
  cursor.moveTo(end);
  return ranges;
}
