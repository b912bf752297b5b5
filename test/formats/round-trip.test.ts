import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { analyse } from "../../src/analyse.js";
import { fromJson, jsonText } from "../../src/inspect/json.js";
import { hex } from "../support/modules.js";
import { hasNoise, isRewritten, shippedFormats } from "../support/shipped.js";

for (const { name, fixtures, real, read, write } of await shippedFormats()) {
  const { declaration } = analyse(name, readFileSync(`formats/${name}.fmt`, "utf8")).plan
    .entries[0];
  const type = { kind: "struct", declaration };

  describe(name, () => {
    it("has a fixture", () => expect(fixtures.length).toBeGreaterThan(0));

    for (const file of [...fixtures, ...real].filter((each) => !hasNoise(each))) {
      it(`${file.name} is written back ${isRewritten(file) ? "stably" : "byte for byte"}`, () => {
        const written = write(structuredClone(read(file.data)));
        const json = JSON.parse(jsonText({ value: read(file.data), type }));
        expect(hex(write(fromJson(json, type))), "through JSON").toBe(hex(written));
        if (isRewritten(file)) expect(hex(write(read(written)))).toBe(hex(written));
        else expect(hex(written)).toBe(hex(file.data));
      });
    }
  });
}
