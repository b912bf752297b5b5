import type { Encoding } from "../../model/encodings.js";
import { type Js, js, ZERO } from "../code/js.js";
import type { Blame } from "../common/scalars.js";
import { decodeText } from "../common/strings.js";
import { rt } from "../module/helpers.js";
import { type Output, parameter } from "../module/output.js";

type Field = Parameters<typeof decodeText>;

const keys: Partial<Record<Encoding, object>> = {};

/** `stringOf`: the bytes are decoded as a field's are, from an input of their own. */
export function decodeBytes(output: Output, encoding: Encoding, bytes: Js, blame: Blame): Js {
  const decode = output.request((keys[encoding] ??= {}), "stringOf", encoding, (code) => {
    const [data, path, at] = [
      parameter("data", js`Uint8Array`),
      parameter("path", js`string`),
      parameter("at", js`number`),
    ];
    const routine = { output, state: rt.startReading.call(data.local, ZERO) } as Field[0];
    const length = data.local.dot("length");
    code.return(
      decodeText(routine, { encoding } as Field[1], ZERO, length, [path.local, at.local]),
    );
    return { parameters: cannotFail(encoding) ? [data] : [data, path, at], returns: js`string` };
  });
  return decode.call(bytes, cannotFail(encoding) ? [] : blame);
}

const cannotFail = (encoding: Encoding): boolean =>
  encoding === "latin1" || encoding === "utf8escape";
