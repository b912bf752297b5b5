import { layoutLines } from "../inspect/layout-table.js";
import { roundTripLosses } from "../inspect/round-trip.js";
import { reachedFrom } from "../layout/traverse.js";
import { Output } from "./output.js";
import { Subject, type SubjectOptions } from "./subject.js";
import { paintFor, print } from "./terminal.js";

export async function layout(spec: string, options: SubjectOptions): Promise<void> {
  const { plan, struct, inputs } = await Subject.open(spec, undefined, options);
  const paint = paintFor(process.stdout);
  const reached = reachedFrom(
    options.type ? plan.entries.filter((entry) => entry.declaration === struct) : plan.entries,
  );
  const tables = reached.map((each) =>
    [...layoutLines(each, each.declaration === struct, paint), ""].join("\n"),
  );

  const losses = [...roundTripLosses(reached)].map(
    ([loss, places]) => `  - ${loss}: ${[...places].join(", ")}`,
  );
  const roundTrip =
    losses.length > 0
      ? [`${paint("bold", "Round trip")}: these may not be written back byte for byte.`, ...losses]
      : [`${paint("bold", "Round trip")}: every file is written back byte for byte.`];
  await new Output("-", inputs).write((sink) =>
    print([...new Set(tables), ...roundTrip], "\n", sink),
  );
}
