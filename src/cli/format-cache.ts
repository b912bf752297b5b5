import type { FormatCache } from "../emit/format.js";
import { digest, readCache, writeCache } from "./cache.js";

const KEY = "formatted declarations";
const MOST_CHARACTERS = 1_000_000;

/** The declarations formatted most recently, so that a build formats only what has changed. */
export class StoredFormats implements FormatCache {
  private readonly entries = new Map<string, string>();
  private hasNew = false;

  constructor() {
    const entries = readCache(KEY)?.toString().split("\0") ?? [];
    for (let index = 0; index + 1 < entries.length; index += 2)
      this.entries.set(entries[index]!, entries[index + 1]!);
  }

  get(key: string): string | undefined {
    const hash = digest(key);
    const formatted = this.entries.get(hash);
    if (formatted !== undefined && this.entries.delete(hash)) this.entries.set(hash, formatted);
    return formatted;
  }

  set(key: string, formatted: string): void {
    this.entries.set(digest(key), formatted);
    this.hasNew = true;
  }

  save(): void {
    if (!this.hasNew) return;
    let size = 0;
    const recent = [...this.entries]
      .reverse()
      .filter(([, formatted]) => (size += formatted.length) < MOST_CHARACTERS);
    writeCache(KEY, recent.reverse().flat().join("\0"));
  }
}
