import { BaseSequencer } from "vitest/node";

// Vitest knows how long a file takes only after a first run, and until then goes by its size.
const SLOWEST = [
  "package/package",
  "docs",
  "cli/dump",
  "fuzz/limits",
  "language/cases",
  "cli/browser",
  "fuzz/random-specs",
  "fuzz/damaged-specs",
  "fuzz/damaged-data",
  "compatibility/compatibility",
  "language/api",
];

/** Starts the slow files first, so that no worker is left alone with one at the end. */
export class SlowestFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => {
      const index = SLOWEST.findIndex((name) => moduleId.endsWith(`/test/${name}.test.ts`));
      return index < 0 ? SLOWEST.length : index;
    };
    return (await super.sort(files)).sort((one, other) => rank(one) - rank(other));
  }
}
