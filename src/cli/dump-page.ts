import { readFileSync } from "node:fs";
import { type Answer, type PageData, pagePieces } from "../inspect/page/html.js";
import { taggedJson } from "../inspect/page/tagged-json.js";
import { PAGE, tooLarge } from "./ceilings.js";
import type { Codec, ExternFunction, Externs } from "./externs.js";
import { packageFile } from "./shipped.js";

const base64 = (content: string | Uint8Array): string =>
  (typeof content === "string"
    ? Buffer.from(content)
    : Buffer.from(content.buffer, content.byteOffset, content.byteLength)
  ).toString("base64");

/** Stands for the externs while a file is read, and keeps what they give for the page to replay. */
export class Recording {
  readonly decoded: Answer[] = [];
  readonly results: Answer[] = [];
  readonly missing: string[] = [];
  readonly codecs: Record<string, Pick<Codec, "decode">>;
  readonly functions: Record<string, ExternFunction>;
  size = 0;

  constructor({ codecs, functions }: Externs) {
    this.codecs = this.standIn(codecs, (codec) => ({
      decode: (bytes, options) => {
        const result = this.attempt(this.decoded, () => codec.decode(bytes, options));
        if (!ArrayBuffer.isView(result)) this.decoded.push(null);
        else if ((this.size += result.byteLength) <= PAGE.bytes) this.decoded.push(base64(result));
        return result;
      },
    }));
    this.functions = this.standIn(functions, (call) => (...args) => {
      const result = this.attempt(this.results, () => call(...args));
      const json = taggedJson(result) ?? "null";
      if ((this.size += json.length + 3) <= PAGE.bytes) this.results.push(json);
      return result;
    });
  }

  private standIn<T, U>(externs: Record<string, T>, wrap: (extern: T) => U): Record<string, U> {
    return new Proxy(
      {},
      {
        get: (_empty, name: string): U | undefined => {
          const extern = externs[name];
          if (!extern) this.missing.push(name);
          return extern ? wrap(extern) : undefined;
        },
      },
    );
  }

  /** A `try` may go on after a failure, so that has its place among the answers too. */
  private attempt<T>(answers: Answer[], call: () => T): T {
    try {
      return call();
    } catch (error) {
      const answer = { thrown: String((error as Error | undefined)?.name) };
      if ((this.size += answer.thrown.length + 16) <= PAGE.bytes) answers.push(answer);
      throw error;
    }
  }
}

/** The page for `input`, which `script` has read with the externs of `recording`. */
export function pageFor(
  name: string,
  input: Uint8Array,
  script: string,
  { decoded, results, missing, size }: Recording,
  data: Omit<PageData, "decoded" | "results" | "missing">,
): string[] {
  if (input.length + size > PAGE.bytes) throw tooLarge(`${name}, with what its codecs give,`, PAGE);
  return pagePieces({
    title: `${name} as ${data.root}`,
    data: { ...data, decoded, results, missing },
    input: base64(input),
    reader: base64(`var generated = {};\n((exports) => {\n${script}\n})(generated);`),
    viewer: base64(readFileSync(packageFile("dist", "viewer.js"))),
  });
}
