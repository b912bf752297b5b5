import { readFileSync } from "node:fs";
import { type PageData, pagePieces } from "../inspect/page/html.js";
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
  readonly decoded: string[] = [];
  readonly results: string[] = [];
  readonly codecs: Record<string, Pick<Codec, "decode">>;
  readonly functions: Record<string, ExternFunction>;
  size = 0;

  constructor({ codecs, functions }: Externs) {
    this.codecs = new Proxy(codecs, {
      get: (_known, name: string): Pick<Codec, "decode"> | undefined =>
        codecs[name] && {
          decode: (bytes, limit) => {
            const result = codecs[name]!.decode(bytes, limit);
            if (ArrayBuffer.isView(result) && (this.size += result.byteLength) <= PAGE.bytes)
              this.decoded.push(base64(result));
            return result;
          },
        },
    });
    this.functions = new Proxy(functions, {
      get: (_known, name: string): ExternFunction | undefined =>
        functions[name] &&
        ((...args) => {
          const result = functions[name]!(...args);
          const json = taggedJson(result) ?? "null";
          if ((this.size += json.length + 3) <= PAGE.bytes) this.results.push(json);
          return result;
        }),
    });
  }
}

/** The page for `input`, which `script` has read with the externs of `recording`. */
export function pageFor(
  name: string,
  input: Uint8Array,
  script: string,
  { decoded, results, size }: Recording,
  data: Omit<PageData, "decoded" | "results">,
): string[] {
  if (input.length + size > PAGE.bytes) throw tooLarge(`${name}, with what its codecs give,`, PAGE);
  return pagePieces({
    title: `${name} as ${data.root}`,
    data: { ...data, decoded, results },
    input: base64(input),
    reader: base64(`var generated = {};\n((exports) => {\n${script}\n})(generated);`),
    viewer: base64(readFileSync(packageFile("dist", "viewer.js"))),
  });
}
