import { expect, it } from "vitest";
import { bulkTypeErrors, typeErrors } from "./typecheck.js";

it.each(Object.entries({ typeErrors, bulkTypeErrors }))(
  "%s reports each fault, under the strict flags",
  (_name, check) => {
    const errors = check({
      "good.ts": "export const a = 1;",
      "index.ts": "export const b: number = [1][0];",
      "unused.ts": "const c = 1;\nexport {};",
    });
    expect(errors).toEqual([
      expect.stringMatching(/^index\.ts.*undefined/),
      expect.stringMatching(/^unused\.ts.*'c' is declared but/),
    ]);
  },
);
