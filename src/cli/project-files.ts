import { dirname, resolve } from "node:path";

/** The folders that hold `file`, nearest first, in which a project's tools look for their settings. */
export function foldersAbove(file: string): string[] {
  const folders: string[] = [];
  for (let path = resolve(file); path !== dirname(path); path = dirname(path))
    folders.push(dirname(path));
  return folders;
}
