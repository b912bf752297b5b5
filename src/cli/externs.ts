import * as zlib from "node:zlib";
import type { Failure } from "../inspect/trace.js";
import type { UserModule } from "./load-modules.js";

export interface Codec {
  decode(bytes: Uint8Array, limit: { maxOutputLength: number }): Uint8Array;
  encode(bytes: Uint8Array): Uint8Array;
}

export type ExternFunction = (...args: unknown[]) => unknown;

const BUILT_IN: Record<string, Codec> = {
  zlib: { decode: zlib.inflateSync, encode: zlib.deflateSync },
  deflate: { decode: zlib.inflateRawSync, encode: zlib.deflateRawSync },
  gzip: { decode: zlib.gunzipSync, encode: zlib.gzipSync },
  brotli: { decode: zlib.brotliDecompressSync, encode: zlib.brotliCompressSync },
};

function entriesOf(holder: unknown): [string, unknown][] {
  return typeof holder === "object" && holder !== null ? Object.entries(holder) : [];
}

/** All that a module offers by the name `group`, or by names of their own. The last one counts. */
function offersOf({ exports }: UserModule, group: string): [string, unknown][] {
  return [exports.default, exports].flatMap((holder) => [
    ...entriesOf(holder),
    ...entriesOf((holder as Record<string, unknown> | undefined)?.[group]),
  ]);
}

/** What the commands supply for a spec's `extern`s: their own codecs, and the modules of `--with`. */
export class Externs {
  readonly codecs: Record<string, Codec>;
  readonly functions: Record<string, ExternFunction>;
  /** What generated code last asked for in vain, as a module would export it. */
  private missing: string | undefined;

  /** A codec needs only the `methods` that the command calls. */
  constructor(
    private readonly modules: UserModule[],
    methods: (keyof Codec)[],
  ) {
    const offers = (group: string): [string, unknown][] =>
      modules.flatMap((module) => offersOf(module, group));
    this.codecs = this.noting(
      [...Object.entries(BUILT_IN), ...offers("codecs")].filter(([, offer]) =>
        methods.every(
          (method) => typeof (offer as Partial<Codec> | undefined)?.[method] === "function",
        ),
      ),
      (name) =>
        `export const ${name} = { ${methods.map((method) => `${method}(bytes) { … }`).join(", ")} }`,
    );
    this.functions = this.noting(
      offers("functions").filter(([, offer]) => typeof offer === "function"),
      (name) => `export function ${name}(…) { … }`,
    );
  }

  private noting<T>(
    offers: [string, unknown][],
    exportOf: (name: string) => string,
  ): Record<string, T> {
    return new Proxy(Object.fromEntries(offers) as Record<string, T>, {
      get: (known, name: string) => {
        if (Object.hasOwn(known, name)) return known[name];
        this.missing = exportOf(String(name));
        return undefined;
      },
    });
  }

  /** What to do about `failure`, if it is for want of an extern. */
  hintFor({ code }: Failure): string | undefined {
    if (code !== "type" || this.missing === undefined) return undefined;
    const paths = this.modules.map(({ path }) => path).join(" or ");
    return paths
      ? `add \`${this.missing}\` to ${paths}, which --with names`
      : `pass --with FILE.mjs, a module that has \`${this.missing}\``;
  }
}
