import { describe, expect, it } from "vitest";
import { hex } from "../support/modules.js";
import { hasNoise, isRewritten, shippedFormats } from "../support/shipped.js";

for (const { name, fixtures, real, read, write } of await shippedFormats()) {
  describe(name, () => {
    it("has a fixture", () => expect(fixtures.length).toBeGreaterThan(0));

    for (const file of [...fixtures, ...real].filter((each) => !hasNoise(each))) {
      it(`${file.name} is written back ${isRewritten(file) ? "stably" : "byte for byte"}`, () => {
        const written = write(structuredClone(read(file.data)));
        if (isRewritten(file)) expect(hex(write(read(written)))).toBe(hex(written));
        else expect(hex(written)).toBe(hex(file.data));
      });
    }
  });
}
