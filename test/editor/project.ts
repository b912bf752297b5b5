import { readdirSync, readFileSync } from "node:fs";
import { edited } from "../../src/editor/source.js";
import { Workspace } from "../../src/editor/workspace.js";

export const SHIPPED = Object.fromEntries(
  readdirSync("formats").map((name) => [name, readFileSync(`formats/${name}`, "utf8")]),
);

/** A project in memory, opened at the `¦` in one of its files, or else at the start of the first. */
export function open(given, readOnly = false) {
  const files = typeof given === "string" ? { "main.fmt": given } : given;
  const texts = new Map(
    Object.entries(files).map(([name, text]) => [`/p/${name}`, text.replace("¦", "")]),
  );
  const workspace = new Workspace(
    {
      read: (path) => (texts.has(path) ? { path, text: texts.get(path) } : undefined),
      list: () => [...texts.keys()],
      stdPath: "/fmtc/std.fmt",
    },
    readOnly,
  );
  const name =
    Object.keys(files).find((each) => files[each].includes("¦")) ?? Object.keys(files)[0];
  return {
    workspace,
    texts,
    spec: workspace.spec(`/p/${name}`),
    offset: Math.max(0, files[name].indexOf("¦")),
  };
}

/** The text of each file that `edits` change. */
export function applied(edits) {
  return Object.fromEntries(
    edits.map(({ source }) => [source.path.slice(3), edited(source, edits)]),
  );
}

/** A place as its file and its line, with the place in `«»`. */
export function shown({ source, start, end }) {
  const { text, path } = source;
  const line = `${text.slice(source.lineStart(start), start)}«${text.slice(start, end)}»${text.slice(end, source.lineEnd(end))}`;
  return `${path.split("/").at(-1)}: ${line.trim()}`;
}
