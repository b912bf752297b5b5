import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { analyse, type AnalyseOptions, type Analysis } from "../analyse.js";
import { chooseFrom, nearest } from "../diagnostics/suggest.js";
import { fromJson } from "../inspect/json.js";
import type { Failure } from "../inspect/trace.js";
import { addRecordList } from "../inspect/variations.js";
import type { Plan } from "../layout/plan.js";
import { frameTerminator } from "../layout/streams.js";
import type { Struct, Value } from "../model/model.js";
import { capitalised } from "../model/names.js";
import { TEXT } from "./ceilings.js";
import { decodeText } from "./decode-text.js";
import { type Codec, Externs } from "./externs.js";
import { CommandError, usageError } from "./failure.js";
import { importsOf, nameOf, readInput, readText, readTextIfThere } from "./files.js";
import { importHintFor } from "./import-hint.js";
import { isKsy, specFromKsy } from "./import-ksy.js";
import { type LimitOptions, limitOptionsOf, withFlags } from "./limits.js";
import type { UserModule } from "./load-modules.js";
import { Output } from "./output.js";
import { parseJson } from "./parse-json.js";
import { shippedFormats, shippedPath } from "./shipped.js";
import { showDiagnostics } from "./terminal.js";

/** The struct that holds all the records of a stream. */
export const RECORD_LIST = "DumpedRecords";

export interface SubjectOptions extends LimitOptions {
  type?: string;
  args?: string;
  resync?: boolean;
  /** The command only reads, so the spec need not be one that can be written. */
  readOnly?: boolean;
  /** What the command needs of a codec, if that is more than to read or to write. */
  uses?: (keyof Codec)[];
  /** What `--with` names. */
  modules?: UserModule[];
}

/** The spec and the struct that a command works on. */
export class Subject {
  readonly plan: Plan;
  readonly struct: Struct;
  readonly externs: Externs;
  /** Every file that the command reads, which it must not write to. `-` is standard input. */
  readonly inputs = new Set<string>();

  private constructor(
    private readonly path: string,
    private readonly source: string,
    private readonly options: SubjectOptions,
  ) {
    const { args, modules = [], readOnly } = options;
    this.inputs.add(path);
    if (args?.startsWith("@")) this.inputs.add(resolve(args.slice(1)));
    for (const module of modules) this.inputs.add(module.path);
    this.externs = new Externs(modules, options.uses ?? [readOnly ? "decode" : "encode"]);
    const analysis = this.tryPlan({ entry: options.type });
    showDiagnostics(analysis.warnings);
    this.plan = planOf(analysis);
    const structs = this.plan.model.declarations.filter(
      (declaration) => declaration.kind === "struct",
    );
    const usual =
      structs.find((struct) => options.resync && struct.stream) ??
      structs.find((struct) => struct.entry);
    const struct =
      options.type === undefined ? usual : structs.find(({ name }) => name === options.type);
    if (!struct)
      throw usageError(
        `${nameOf(path)} has no struct${options.type ? ` called ${options.type}` : ""}`,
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
    if (!isKsy(path) && importHintFor(path))
      throw usageError(`${path} is not a spec`, importHintFor(path));
    if (
      data !== undefined &&
      /\.(fmt|ksy)$/i.test(data) &&
      isFile &&
      !/\.(fmt|ksy)$|^-$/i.test(path)
    )
      throw usageError(`${path} is not a spec, but ${data} is`, "name the spec first");
    const inputs = new Set(data === undefined ? [] : [data]);
    const source = isKsy(path)
      ? await specFromKsy(path, inputs)
      : decodeText(await readInput(path, TEXT), nameOf(path));
    const subject = new Subject(path, source, options);
    for (const input of inputs) subject.inputs.add(input);
    return subject;
  }

  /** Where the command's result goes. */
  output(path: string | undefined): Output {
    const output = new Output(path, this.inputs);
    // Node does not tell which files a module has imported.
    if (
      this.options.modules?.length &&
      path &&
      /\.([cm]?[jt]s|node|wasm)$/.test(path) &&
      existsSync(path)
    )
      throw usageError(
        `${path} may be an input of this command through --with, so it is left alone`,
        "write to another file",
      );
    return output;
  }

  get type(): Value {
    return { kind: "struct", declaration: this.struct };
  }

  /** The name of a generated function, such as `readWav`. */
  functionName(verb: string, suffix = "", struct = this.struct.name): string {
    return verb + capitalised(struct) + suffix;
  }

  tryPlan(options: AnalyseOptions): Analysis {
    const load = importsOf(this.path, (path) => {
      this.inputs.add(path);
      return readTextIfThere(path);
    });
    const { readOnly } = this.options;
    return analyse(nameOf(this.path), this.source, { load, readOnly, ...options });
  }

  planFor(options: AnalyseOptions): Plan {
    return planOf(this.tryPlan(options));
  }

  /** How to analyse the spec to read a whole file at once, which for a stream is a list of records. */
  wholeFile(rewrite?: AnalyseOptions["rewrite"]): AnalyseOptions {
    const { struct, plan } = this;
    const { stream, name } = struct;
    const idle = frameTerminator(
      plan.entries.find(({ declaration }) => declaration === struct)!,
      "first",
    );
    return {
      entry: stream ? RECORD_LIST : name,
      rewrite: (declarations) => {
        rewrite?.(declarations);
        if (stream) addRecordList(declarations, name, RECORD_LIST, idle);
      },
    };
  }

  /** The options that reading and writing share: limits and externs. */
  runOptions(): object {
    const { codecs, functions } = this.externs;
    return { ...limitOptionsOf(this.options), codecs, functions };
  }

  /** A failure of generated code, with flags in place of the options that a program would pass. */
  explain(failure: Failure): { message: string; hint?: string } {
    const hint = this.externs.hintFor(failure);
    const message = withFlags(failure.message);
    return { message: hint ? message.replace(/: pass \{.*/, "") : message, hint };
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
      throw usageError((error as Error).message, (error as CommandError).hint);
    }
  }
}

function planOf({ plan, diagnostics }: Analysis): Plan {
  showDiagnostics(diagnostics);
  if (!plan) throw new CommandError("");
  return plan;
}
