const ROUNDS = 11;
// Long enough to hold several collections, which are most of the cost of making objects.
const SLICE_MILLISECONDS = 120;

let sites = 0;

/** A loop compiled for this contender alone, so that no call site is shared. */
function timerFor(action) {
  return new Function(
    "action",
    "now",
    `// ${sites++}\nreturn (times) => { const start = now(); for (let i = 0; i < times; i++) globalThis.kept = action(); return (now() - start) / times; };`,
  )(action, () => performance.now());
}

export const median = (times) => times.toSorted((a, b) => a - b)[times.length >> 1];

/** The median milliseconds of each action, run in turns after a warm-up. */
export function race(actions, rounds = ROUNDS) {
  const runners = Object.entries(actions).map(([name, action]) => {
    const time = timerFor(action);
    // A collection during the first calls finds all results alive, and V8 then allocates every later
    // one among its old objects. Without this, the garbage of what ran before would decide that.
    globalThis.gc?.({ type: "minor" });
    let each = time(1);
    for (let spent = each, calls = 1; spent < 300 || (calls < 12 && spent < 1500); calls++)
      spent += each = time(1);
    return { name, time, repeats: Math.ceil(SLICE_MILLISECONDS / each), times: [] };
  });
  for (let round = 0; round < rounds; round++) {
    for (const runner of round % 2 ? runners.toReversed() : runners) {
      runner.times.push(runner.time(runner.repeats));
    }
  }
  return Object.fromEntries(runners.map(({ name, times }) => [name, median(times)]));
}

export const ratio = (value) => `${value >= 10 ? value.toFixed(0) : value.toFixed(2)}×`;

export function printTable(title, head, rows) {
  const widths = head.map((_, column) =>
    Math.max(...[head, ...rows].map((row) => String(row[column]).length)),
  );
  const line = (row) =>
    `| ${row.map((cell, column) => String(cell).padEnd(widths[column])).join(" | ")} |`;
  console.log(
    `\n${title}\n\n${[head, widths.map((width) => "-".repeat(width)), ...rows].map(line).join("\n")}`,
  );
}
