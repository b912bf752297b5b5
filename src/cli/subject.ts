import { existsSync, statSync } from "node:fs";
import * as zlib from "node:zlib";
import { analyse, type AnalyseOptions } from "../analyse.js";
import { chooseFrom, nearest } from "../diagnostics/suggest.js";
import { fromJson } from "../inspect/json.js";
import type { Plan } from "../layout/plan.js";
import type { Struct, Value } from "../model/model.js";
import { capitalised } from "../model/names.js";
import type { ExternCodec } from "../runtime/codecs.js";
import { decodeText } from "./decode-text.js";
import { CommandError, usageError } from "./failure.js";
import { readInput, readText, readTextIfThere } from "./files.js";
import { parseJson } from "./parse-json.js";
import { shippedFormats, shippedPath } from "./shipped.js";
import { showDiagnostics } from "./terminal.js";

export interface SubjectOptions {
  type?: string;
  args?: string;
  resync?: boolean;
}

/** The codecs that the commands supply, by the name after `extern codec`. */
export const CODECS: Record<string, ExternCodec> = {
  zlib: { decode: zlib.inflateSync, encode: zlib.deflateSync },
  deflate: { decode: zlib.inflateRawSync, encode: zlib.deflateRawSync },
  gzip: { decode: zlib.gunzipSync, encode: zlib.gzipSync },
  brotli: { decode: zlib.brotliDecompressSync, encode: zlib.brotliCompressSync },
};

/** The spec and the struct that a command works on. */
export class Subject {
  readonly plan: Plan;
  readonly struct: Struct;

  private constructor(
    private readonly path: string,
    private readonly source: string,
    private readonly options: SubjectOptions,
  ) {
    this.plan = this.planFor({ entry: options.type });
    const structs = this.plan.model.declarations.filter(
      (declaration) => declaration.kind === "struct",
    );
    const streams = structs.filter((struct) => struct.stream);
    const usual =
      options.resync && streams.length === 1 ? streams[0] : structs.find((struct) => struct.entry);
    const struct =
      options.type === undefined ? usual : structs.find(({ name }) => name === options.type);
    if (!struct)
      throw usageError(
        `${path} has no struct${options.type ? ` called ${options.type}` : ""}`,
        chooseFrom(
          options.type ?? "",
          structs.map(({ name }) => name),
        ),
      );
    this.struct = struct;
  }

  /** `spec` is a path, `-`, or the name of a shipped format. `data` is the command's other input. */
  static async open(
    spec: string,
    data: string | undefined,
    options: SubjectOptions,
  ): Promise<Subject> {
    if (spec === "-" && data === "-")
      throw usageError("only one of the spec and the data can come from standard input");
    const isFile = spec === "-" || (existsSync(spec) && !statSync(spec).isDirectory());
    const path = isFile ? spec : shippedPath(spec);
    if (!path) {
      const near = nearest(spec, shippedFormats());
      throw usageError(
        `${spec} is neither a file nor a shipped format`,
        near ? `did you mean \`${near}\`?` : "`fmtc add` lists the shipped formats",
      );
    }
    return new Subject(path === "-" ? "<stdin>" : path, decodeText(await readInput(path)), options);
  }

  get type(): Value {
    return { kind: "struct", declaration: this.struct };
  }

  /** The name of a generated function, such as `readWav`. */
  functionName(verb: string, suffix = "", struct = this.struct.name): string {
    return verb + capitalised(struct) + suffix;
  }

  tryPlan(options: AnalyseOptions): ReturnType<typeof analyse> {
    return analyse(this.path, this.source, { load: readTextIfThere, ...options });
  }

  planFor(options: AnalyseOptions): Plan {
    const { plan, diagnostics } = this.tryPlan(options);
    showDiagnostics(diagnostics);
    if (!plan) throw new CommandError("");
    return plan;
  }

  /** What goes between a generated function's first argument and its options. */
  arguments(): unknown[] {
    const { args } = this.options;
    const { name, parameters } = this.struct;
    if (parameters.length === 0) {
      if (args !== undefined) throw usageError(`${name} has no parameters, so it takes no --args`);
      return [];
    }
    if (args === undefined)
      throw usageError(
        `${name} has parameters`,
        `give them as --args '{${parameters.map((parameter) => `"${parameter.name}": …`).join(", ")}}', or as --args @FILE`,
      );
    try {
      const json = args.startsWith("@")
        ? parseJson(readText(args.slice(1)), args.slice(1))
        : parseJson(args, "--args");
      return [
        fromJson(json, { kind: "struct", declaration: { ...this.struct, variables: parameters } }),
      ];
    } catch (error) {
      throw usageError((error as Error).message);
    }
  }
}
