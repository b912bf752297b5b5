import { statSync } from "node:fs";
import { parsePath, type Step } from "../inspect/paths.js";
import type { Limits } from "../inspect/rows.js";
import { usageError } from "./failure.js";
import type { SubjectOptions } from "./subject.js";

export interface DumpOptions extends SubjectOptions {
  path?: string;
  head?: number;
  tail?: number;
  all?: boolean;
  offset?: number;
  hex?: boolean;
  json?: boolean;
  csv?: boolean;
  /** True, or the file to write. */
  html?: boolean | string;
  out?: string;
  verify: boolean;
  ignoreTrailing?: boolean;
}

/** Up to this size a file is read whole, and so checked whole, whatever is shown of it. */
export const LARGEST_WHOLE = 32e6;

export function isLarge(file: string, { offset = 0, hex, html }: DumpOptions): boolean {
  const stats = file === "-" || hex || html ? undefined : statSync(file, { throwIfNoEntry: false });
  return !!stats?.isFile() && stats.size - offset > LARGEST_WHOLE;
}

export function limitsOf({ head, tail, all, json, csv }: DumpOptions, isStream = false): Limits {
  if (head !== undefined || tail !== undefined) return { head: head ?? 0, tail: tail ?? 0 };
  return all || json || csv || isStream ? { head: Infinity, tail: 0 } : { head: 8, tail: 2 };
}

export function stepsOf({ path = "" }: DumpOptions): Step[] {
  const steps = parsePath(path);
  if (!steps)
    throw usageError(
      `--path ${path} is not a path`,
      'write it like chunks[2].body, or columns["Car.ax"]',
    );
  return steps;
}

export function readOptionsOf({ verify, ignoreTrailing }: DumpOptions): {
  verify: boolean;
  trailing: "error" | "ignore";
} {
  return { verify, trailing: ignoreTrailing ? "ignore" : "error" };
}
