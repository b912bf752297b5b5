import { dirname, isAbsolute, join } from "node:path";
import type { Target } from "../../abi.js";
import { refusal } from "../findings.js";
import { type Place, spanOf, spelled, type Token, tokenize } from "../tokens.js";
import { builtinHeader } from "./builtin.js";

export interface Header {
  path: string;
  tokens: Token[];
  place: Place;
  /** How many of the folders to search `#include_next` passes over. */
  searched: number;
}

export function headerOf(path: string, text: string, place: Place): Header {
  const tokens = tokenize({ name: path, text: text.replace(/\r\n?/g, "\n") });
  return { path, tokens, place, searched: 0 };
}

function fileIn(operand: Token[]): string {
  const [, quoted, angled] = /^(?:"(.+?)"|<(.+?)>)/.exec(spelled(operand)) ?? [];
  const name = quoted ?? angled;
  if (name !== undefined) return name.replaceAll("\\", "/");
  throw refusal(spanOf(operand[0]!, operand.at(-1)!), 'expected "FILE" or <FILE>');
}

/** Finds what `#include` names: by the file that has it, in the user's folders, or built in. */
export class Includes {
  private readonly loaded = new Map<string, Header | undefined>();

  constructor(
    private readonly folders: readonly string[],
    private readonly load: (path: string) => string | undefined,
    private readonly target: Target,
  ) {}

  find(operand: Token[], from: Header, isNext = false): Header | undefined {
    const name = fileIn(operand);
    const local = operand[0]!.kind === "string" && !isNext && this.open(dirname(from.path), name);
    if (local) return local;
    for (let index = isNext ? from.searched : 0; index < this.folders.length; index++) {
      const header = this.open(this.folders[index]!, name);
      if (header) return { ...header, searched: index + 1 };
    }
    const text = builtinHeader(name, this.target);
    if (text === undefined) return undefined;
    return headerOf(
      `<${name}>`,
      text.includes("typedef") ? `#pragma once\n${text}` : text,
      "system",
    );
  }

  /** A folder around the including file that has the header, and so may be what -I lacks. */
  likelyFolder(operand: Token[], from: Header): string | undefined {
    const folders = [".", "..", "../..", "../include", "../inc"].map((step) =>
      join(dirname(from.path), step),
    );
    return folders.find((folder) => this.load(join(folder, fileIn(operand))) !== undefined);
  }

  private open(folder: string, name: string): Header | undefined {
    const path = isAbsolute(name) ? name : join(folder, name);
    if (!this.loaded.has(path)) {
      const text = this.load(path);
      this.loaded.set(path, text === undefined ? undefined : headerOf(path, text, "included"));
    }
    return this.loaded.get(path);
  }
}
