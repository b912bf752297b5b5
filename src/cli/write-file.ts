import { accessSync, constants, rmSync, statSync, writeFileSync } from "node:fs";
import { open, rename } from "node:fs/promises";
import { dirname, join } from "node:path";
import { destinationOf, makeFolder } from "./destination.js";
import { naming } from "./failure.js";
import type { Sink } from "./terminal.js";

/** A file's content, or a function that gives it to a sink in pieces. */
export type Content = string | Uint8Array | ((sink: Sink) => Promise<void>);

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;

export function pour(content: Content, sink: Sink): Promise<void> {
  return typeof content === "function" ? content(sink) : sink(content);
}

/** Runs `work`, and removes `path` however that or the process ends. */
async function withTemporary(path: string, work: () => Promise<void>): Promise<void> {
  const cleanUp = (): void => {
    try {
      rmSync(path, { force: true });
    } finally {
      process.off("exit", cleanUp);
      for (const signal of SIGNALS) process.off(signal, interrupt);
    }
  };
  const interrupt = (signal: NodeJS.Signals): void => {
    cleanUp();
    // To die of the signal tells the shell to stop its script too.
    process.kill(process.pid, signal);
  };
  process.on("exit", cleanUp);
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    await work();
  } finally {
    cleanUp();
  }
}

/** Replaces a file in one step, so that a failure or Ctrl-C leaves it as it was. */
export async function writeAtomically(path: string, content: Content): Promise<void> {
  const target = await naming(path, () => destinationOf(path));
  const existing = statSync(target, { throwIfNoEntry: false });
  const fill = async (file: string, flags: string, mode?: number): Promise<void> => {
    const handle = await naming(path, () => open(file, flags, mode));
    try {
      // The mask of the process applies to the mode of a new file. Some disks have no modes.
      if (mode !== undefined) await handle.chmod(mode).catch(() => undefined);
      await pour(content, (chunk) => naming(path, () => handle.writeFile(chunk)));
    } finally {
      await naming(path, () => handle.close());
    }
  };
  // A device or a pipe cannot be replaced.
  if (existing && !existing.isFile()) return fill(target, "w");

  await naming(path, () =>
    existing ? accessSync(target, constants.W_OK) : makeFolder(dirname(target)),
  );
  const unique = `${process.pid}-${Math.random().toString(36).slice(2)}`;
  const temporary = join(dirname(target), `.fmtc-${unique}.tmp`);
  await withTemporary(temporary, async () => {
    // Made at once, or it could appear just after Ctrl-C has looked for it.
    await naming(path, () => writeFileSync(temporary, "", { flag: "wx", mode: existing?.mode }));
    await fill(temporary, "r+", existing?.mode);
    await naming(path, () => rename(temporary, target));
  });
}
