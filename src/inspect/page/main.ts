// The script of the page that `fmtc dump --html` writes.
import type { Step } from "../paths.js";
import { rootRow } from "../rows.js";
import { Trace } from "../trace.js";
import { ByteMap, type ByteRange } from "./byte-map.js";
import { FindBox } from "./find-box.js";
import { HexPane } from "./hex-pane.js";
import type { Answer, PageData } from "./html.js";
import { Branch } from "./outline.js";
import { Search } from "./search.js";
import { describe, describeVacant, sizeText } from "./status.js";
import { parseTagged } from "./tagged-json.js";
import { TreePane } from "./tree-pane.js";

/** The generated reader, which the script before this one defines. */
declare const generated: Record<string, (...args: unknown[]) => unknown>;

const byId = (id: string): HTMLElement => document.getElementById(id)!;

function fromBase64(text: string): Uint8Array {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return bytes;
}

function readFile(
  { readFunction, args, decoded, results, missing, options }: PageData,
  input: Uint8Array,
): Trace {
  // A page has no externs, so it replays what they gave when it was made.
  const replay = (answers: Answer[], parse: (text: string) => unknown): (() => unknown) => {
    let count = 0;
    return () => {
      const answer = answers[count++];
      if (typeof answer === "string") return parse(answer);
      if (answer === null) return undefined;
      throw Object.assign(new Error("it failed when the page was made"), { name: answer?.thrown });
    };
  };
  const supply = (extern: unknown): object =>
    new Proxy({}, { get: (_empty, name: string) => (missing.includes(name) ? undefined : extern) });
  const codecs = supply({ decode: replay(decoded, fromBase64) });
  const functions = supply(replay(results, parseTagged));
  return new Trace(input, (tracing) =>
    generated[readFunction]!(input, ...(args ? [parseTagged(args)] : []), {
      ...options,
      ...tracing,
      codecs,
      functions,
    }),
  );
}

function rangeOf(branch: Branch | undefined): ByteRange | undefined {
  if (!branch) return undefined;
  const { start, end } = branch.row;
  return start === undefined ? rangeOf(branch.parent) : [start, end ?? start + 1];
}

/** The selection outlasts a reload, as after `--watch` has written the page anew. */
const SELECTION = `selection ${location.pathname}`;

function inStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(sessionStorage);
  } catch {
    // A sandboxed frame has none.
    return undefined;
  }
}

const data = JSON.parse(byId("data").textContent) as PageData;
const input = fromBase64(byId("input").textContent);
const trace = readFile(data, input);
const root = new Branch(trace, rootRow(trace, data.root));
const map = new ByteMap(trace);

function showSelection(branch: Branch, movesCursor: boolean): void {
  hex.select(rangeOf(branch), movesCursor);
  byId("status").textContent = describe(branch);
}

const tree = new TreePane(byId("tree"), root, input.length, map, {
  select: (branch) => showSelection(branch, true),
  hover: (branch) => hex.hover(rangeOf(branch)),
});
const hex = new HexPane(byId("hex"), input, map, trace.failure?.offset, (offset) => {
  const { range, node } = map.runAt(offset);
  const branch = root.find(offset, node);
  tree.show(branch);
  if (node !== undefined) return showSelection(branch, false);
  hex.select(range, false);
  byId("status").textContent = describeVacant(range, branch, trace.failure?.offset);
});

new FindBox(byId("find") as HTMLInputElement, byId("found"), {
  searchFor: (query) => new Search(trace, root.row, query),
  here: () => tree.selected.place,
  show: (place) => tree.visit(place.reduce((branch, index) => branch.child(index)!, root)),
  leave: () => byId("tree").focus(),
});

byId("vacant").hidden = map.vacant === 0;
byId("vacant-count").textContent = `${sizeText(map.vacant)} in no field`;
byId("vacant").addEventListener("click", () => hex.pick(map.nextVacant(hex.cursor)!));

byId("jump").addEventListener("submit", (event) => {
  event.preventDefault();
  const offset = Number((byId("offset") as HTMLInputElement).value);
  if (!Number.isInteger(offset)) return;
  hex.pick(offset);
  byId("hex").focus();
});

addEventListener("pagehide", () =>
  inStorage((storage) => storage.setItem(SELECTION, JSON.stringify(tree.selected.steps))),
);
const steps = inStorage((storage) => JSON.parse(storage.getItem(SELECTION)!) as Step[] | null);
let first = root.follow(steps ?? []);
if (first === root) first = root.branches[0] ?? root;
if (trace.failure) {
  Object.assign(byId("failure"), {
    hidden: false,
    textContent: data.failure ?? `${trace.failure.code}: ${trace.failure.message}`,
  });
  for (let inner = root.branches.at(-1); inner?.row.failed; inner = inner.branches.at(-1))
    first = inner;
}
tree.choose(first);
byId("tree").focus();
