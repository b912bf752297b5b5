// Takes a .ksy to a module that runs, without Prettier.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { deflateSync, inflateSync } from "node:zlib";
import { analyse } from "../../../src/analyse.js";
import { emit } from "../../../src/emit/index.js";
import { translateKsy } from "../../../src/import/ksy/index.js";
import { evaluate } from "../../support/modules.js";

const rotation = (sign) => {
  const by = (bytes, bits) =>
    bytes.map((byte) => (byte << (bits & 7)) | (byte >> (8 - (bits & 7))));
  return {
    decode: (bytes, { key }) => by(bytes, sign * key),
    encode: (bytes, { key }) => by(bytes, -sign * key),
  };
};
const codecs = {
  zlib: { decode: (bytes) => inflateSync(bytes), encode: deflateSync },
  rol: rotation(1),
  ror: rotation(-1),
};

export const sourceAt = (name) =>
  existsSync(name) ? { name, text: readFileSync(name, "utf8") } : undefined;

/** Finds imports on the disk. The absolute ones are in `folder`. */
export const importsIn = (folder) => (path, from) =>
  sourceAt(join(path.startsWith("/") ? folder : dirname(from.name), `${path}.ksy`));

export const placeOf = ({ line, message }) => `line ${line}: ${message}`;

/** The translation, and if there is a spec its root, its code and its functions. */
export async function translated(source, findImport = () => undefined) {
  const translation = await translateKsy(source, findImport);
  if (!translation.spec) return translation;
  const { plan, diagnostics, warnings } = analyse("imported.fmt", translation.spec);
  if (!plan) throw new Error(`the spec does not compile: ${diagnostics.map(placeOf)}`);
  const root = plan.entries[0].declaration;
  const declarations = emit(plan);
  let module;
  const run = (verb) => (input, args) =>
    (module ??= evaluate(declarations.join("\n")))[verb + root.name](
      input,
      ...(args ? [args] : []),
      { codecs },
    );
  return {
    ...translation,
    root,
    declarations,
    doubts: warnings,
    read: run("read"),
    write: run("write"),
  };
}

/** What goes wrong when `value` is written, if it does not give `bytes`. */
export function writeBackFault({ write }, value, bytes) {
  try {
    const written = write(value);
    if (Buffer.compare(written, bytes) === 0) return undefined;
    const at = bytes.findIndex((byte, index) => byte !== written[index]);
    return `${written.length} bytes for ${bytes.length}, the first difference at ${at}`;
  } catch (error) {
    if (error.name !== "FormatError") throw error;
    return error.message;
  }
}
