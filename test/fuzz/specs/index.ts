// Makes random valid specs, as plain data that `print.ts` spells and `oracle.ts` interprets.
// `maker` holds the source of choices, and the declarations made so far.
import { randomFrame } from "./frames.js";
import { int } from "./integers.js";
import { randomContainer } from "./offsets.js";
import { someBytes } from "./scalars.js";
import { randomStruct, trailer } from "./structs.js";

export function randomSpec(random) {
  return specFrom({
    random,
    structs: [],
    enums: [],
    aliases: [],
    constants: [],
    functions: [],
    standard: new Set(),
    names: 0,
  });
}

function randomRoot(maker) {
  const { random } = maker;
  const stream = random.chance(4);
  const hasTrailer = !stream && random.chance(12);
  const root = randomStruct(
    maker,
    {
      depth: random.pick([0, 1, 1, 1, 2, 2, 3]),
      open: !stream && !hasTrailer,
      places: !stream,
      fixedPlace: !stream,
    },
    [],
    { remembers: stream && random.chance(3) },
  );
  if (stream) root.members.push({ kind: "constant", bytes: someBytes(maker) });
  if (stream && random.chance(5)) {
    const type = randomFrame(maker, { kind: "bytes", length: { kind: "rest" } });
    root.members.unshift({ kind: "field", name: "frame", type });
  }
  if (hasTrailer) root.members.push(trailer(maker));
  if (!stream && random.chance(12))
    root.members.unshift({ kind: "field", name: "fileSum", type: int(32), role: "whole" });
  if (!stream && random.chance(5)) root.members.push({ kind: "unread", name: "gaps" });
  const confirmations = stream && !root.remembers && random.pick([0, 0, 1, 2, 3]);
  if (confirmations && root.members[0].name !== "frame" && !random.chance(4))
    root.members.unshift({ kind: "constant", bytes: someBytes(maker) });
  return Object.assign(root, { stream, confirmations });
}

function specFrom(maker) {
  const { random } = maker;
  const root = random.chance(6) ? randomContainer(maker) : randomRoot(maker);
  root.name = "Root";
  const settings = {
    endian: random.pick(["little", "big"]),
    bitorder: random.pick([undefined, undefined, "msb", "lsb"]),
  };
  return {
    ...settings,
    root,
    structs: maker.structs.reverse(),
    enums: maker.enums,
    aliases: maker.aliases,
    constants: maker.constants,
    functions: maker.functions,
    standard: [...maker.standard],
    imports: random.chance(5),
  };
}
