// The script of the page that `fmtc dump --html` writes.
import { labelText, offsetText, rootRow } from "../rows.js";
import { Trace } from "../trace.js";
import { type ByteRange, HexPane } from "./hex-pane.js";
import type { Answer, PageData } from "./html.js";
import { Branch } from "./outline.js";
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

function describe(branch: Branch): string {
  const path = branch.steps
    .map((label) => (typeof label === "number" ? "" : ".") + labelText({ label, value: undefined }))
    .join("")
    .replace(/^\./, "");
  const { start, end } = branch.row;
  const size = start === undefined || end === undefined ? undefined : end - start;
  const [count, unit] = size === undefined || size % 1 === 0 ? [size, "byte"] : [size * 8, "bit"];
  return [
    path || labelText(branch.row),
    start === undefined ? "" : `offset 0x${offsetText(start, 1)}`,
    count === undefined ? "" : `${count} ${unit}${count === 1 ? "" : "s"}`,
  ]
    .filter(Boolean)
    .join("  ·  ");
}

const data = JSON.parse(byId("data").textContent) as PageData;
const input = fromBase64(byId("input").textContent);
const trace = readFile(data, input);
const root = new Branch(trace, rootRow(trace, data.root));

function showSelection(branch: Branch, movesCursor: boolean): void {
  hex.select(rangeOf(branch), movesCursor);
  byId("status").textContent = describe(branch);
}

const tree = new TreePane(byId("tree"), root, input.length, {
  select: (branch) => showSelection(branch, true),
  hover: (branch) => hex.hover(rangeOf(branch)),
});
const hex = new HexPane(byId("hex"), input, trace.failure?.offset, (offset) => {
  const branch = root.find(offset);
  tree.show(branch);
  showSelection(branch, false);
});

byId("jump").addEventListener("submit", (event) => {
  event.preventDefault();
  const offset = Number((byId("offset") as HTMLInputElement).value);
  if (!Number.isInteger(offset)) return;
  hex.pick(offset);
  byId("hex").focus();
});

let first = root.branches[0] ?? root;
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
