// Makes random valid specs, as plain data that `print.ts` spells and `oracle.ts` interprets.
// `maker` holds the source of choices, and the declarations made so far.
import { int, someBytes } from "./scalars.js";
import { randomStruct, trailer } from "./structs.js";

export function randomSpec(random) {
  return specFrom({ random, structs: [], enums: [], aliases: [], names: 0 });
}

function specFrom(maker) {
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
  );
  if (stream) root.members.push({ kind: "constant", bytes: someBytes(maker) });
  if (hasTrailer) root.members.push(trailer(maker));
  if (!stream && random.chance(12))
    root.members.unshift({ kind: "field", name: "fileSum", type: int(32), role: "whole" });
  Object.assign(root, { name: "Root", stream });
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
    imports: random.chance(5),
  };
}
