import type { NodeOf } from "../../layout/plan.js";
import { type Js, js, property } from "../code/js.js";
import { rt } from "../module/helpers.js";
import type { Routine } from "./routine.js";

const OWN_CODECS: Record<string, Js> = {
  slip: rt.slipCodec,
  cobs: rt.cobsCodec,
  hdlc: rt.hdlcCodec,
  xor: rt.xorCodec,
  trim: rt.trimCodec,
};

/** The object that decodes and encodes for a `via`. */
export function codecFor(
  routine: Routine,
  { codec, args }: NodeOf<"via">,
  path: string,
  start: Js,
): Js {
  const { name, isExtern, parameters } = codec;
  const printer = routine.printer(path, start);
  const values = args.map((argument, index) => printer.typed(argument, parameters[index]!.value));
  if (!isExtern) return values.length > 0 ? OWN_CODECS[name]!.call(values) : OWN_CODECS[name]!;
  const given = rt.externCodec.call(routine.options, name, printer.blame);
  const named = values.map((value, index) => property(parameters[index]!.name, value));
  return values.length > 0 ? rt.withArguments.call(given, js`{ ${named} }`) : given;
}
