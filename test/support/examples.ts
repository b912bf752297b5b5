import { beforeAll, expect, it } from "vitest";
import { bytes, declarationsOf, evaluate, failure, hex, spelled } from "./modules.js";
import { ownTypeErrors } from "./typecheck.js";

/** Compiles one spec of many `export struct`s for a file's tests, and checks its types. */
export function examples(spec, options = {}) {
  const module = {};
  let declarations;
  beforeAll(
    () => void Object.assign(module, evaluate((declarations = declarationsOf(spec)).join("\n"))),
  );
  it("the module type-checks", () =>
    expect(ownTypeErrors({ "examples.ts": declarations })).toEqual([]));

  const read = (name, digits, more = {}) =>
    module[`read${name}`](bytes(digits), { ...options, ...more });
  const write = (name, value) => hex(module[`write${name}`](value, options));
  const problem = (action) => {
    const { code: kind, path } = failure(action);
    return `${kind} ${path}`.trim();
  };
  return {
    module,
    read,
    write,
    /** The bytes are read as `value`, and both that and what was read are written as them. */
    bothWays(name, digits, value) {
      expect(spelled(read(name, digits))).toEqual(spelled(value));
      expect(write(name, value)).toBe(hex(bytes(digits)));
      expect(write(name, read(name, digits))).toBe(hex(bytes(digits)));
    },
    /** The code and the path of the error. */
    unread: (name, digits) => problem(() => read(name, digits)),
    unwritten: (name, value) => problem(() => write(name, value)),
  };
}

export const ascii = (text) => Buffer.from(text, "latin1").toString("hex");
