import { existsSync, lstatSync, mkdirSync, readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, sep } from "node:path";
import { CommandError } from "./failure.js";

const MOST_LINKS = 40;

function realFolder(path: string): string {
  if (existsSync(path) || dirname(path) === path) return realpathSync.native(path);
  return join(realFolder(dirname(path)), basename(path));
}

/** The number of the open file that a destination such as `/dev/fd/3` stands for. */
export function descriptorOf(destination: string): number | undefined {
  const match = new RegExp(`^/(?:dev|proc/${process.pid}(?:/task/\\d+)?)/fd/(\\d+)$`).exec(
    destination,
  );
  return match ? Number(match[1]) : undefined;
}

/** Where writing to `path` leads, through links, and through folders that are not there yet. */
export function destinationOf(path: string): string {
  let next = path;
  for (let links = 0; links < MOST_LINKS; links++) {
    const folder = realFolder(dirname(next));
    const file = join(folder, basename(next));
    const isLink = lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink();
    if (!isLink || descriptorOf(file) !== undefined) return file;
    const link = readlinkSync(file);
    next = isAbsolute(link) ? link : folder + sep + link;
  }
  throw new CommandError(`${path} is a loop of links`);
}

/** Node's own recursive `mkdir` never returns where a folder cannot be made, as under `/proc`. */
export function makeFolder(path: string): void {
  if (existsSync(path) || dirname(path) === path) return;
  makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    if (!existsSync(path)) throw error;
  }
}
