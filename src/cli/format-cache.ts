import { readFileSync } from "node:fs";
import type { FormatCache } from "../emit/format.js";
import { digest, readCache, writeCache } from "./cache.js";
import { packageFile } from "./shipped.js";

/** The helpers under Prettier's default options, as `src/tools/format-helpers.ts` left them. */
export const SHIPPED_FORMATS = packageFile("dist", "formatted-helpers.bin");

const KEY = "formatted declarations";
const MOST_CHARACTERS = 1_000_000;

function entriesIn(text: string): Map<string, string> {
  const [parts, entries] = [text.split("\0"), new Map<string, string>()];
  for (let index = 0; index + 1 < parts.length; index += 2)
    entries.set(parts[index]!, parts[index + 1]!);
  return entries;
}

/** The declarations formatted most recently, so that a build formats only what has changed. */
export class StoredFormats implements FormatCache {
  private readonly entries: Map<string, string>;
  private readonly shipped: Map<string, string>;
  private hasNew = false;

  constructor(
    stored = readCache(KEY)?.toString() ?? "",
    shipped = readFileSync(SHIPPED_FORMATS, "utf8"),
  ) {
    this.entries = entriesIn(stored);
    this.shipped = entriesIn(shipped);
  }

  get(key: string): string | undefined {
    const hash = digest(key);
    const formatted = this.entries.get(hash);
    if (formatted !== undefined && this.entries.delete(hash)) this.entries.set(hash, formatted);
    return formatted ?? this.shipped.get(hash);
  }

  set(key: string, formatted: string): void {
    this.entries.set(digest(key), formatted);
    this.hasNew = true;
  }

  /** As many of the latest entries as are worth keeping, as the constructor takes them. */
  toString(): string {
    let size = 0;
    const recent = [...this.entries]
      .reverse()
      .filter(([, formatted]) => (size += formatted.length) < MOST_CHARACTERS);
    return recent.reverse().flat().join("\0");
  }

  save(): void {
    if (this.hasNew) writeCache(KEY, this.toString());
  }
}
