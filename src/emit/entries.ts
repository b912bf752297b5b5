import { type StructPlan, Trait } from "../layout/plan.js";
import { leadingBytes } from "../layout/streams.js";
import { seenFromOutside } from "../layout/traits.js";
import { reachedFrom } from "../layout/traverse.js";
import { capitalised } from "../model/names.js";
import { checkedArgument } from "./arguments.js";
import type { Code } from "./code.js";
import { pattern, quote } from "./literals.js";
import type { Output, Parameter, Signature } from "./output.js";
import { decoderOf, shapeOf } from "./read/structs.js";
import { needsBase } from "./routine.js";
import { UNSETTLED } from "./write/frames.js";
import { encoderOf } from "./write/structs.js";

const INPUT = { name: "input", type: "Uint8Array | ArrayBuffer | DataView" };
const OFFSET = { name: "offset", type: "number" };

/** The public functions of a root or an exported struct. */
export class Entry {
  private readonly type: string;
  private readonly stem: string;
  private readonly args: Parameter[];
  /** Its size in bytes, when that is fixed. */
  private readonly size: number | undefined;

  constructor(
    private readonly output: Output,
    private readonly plan: StructPlan,
  ) {
    this.type = plan.declaration.name;
    this.stem = capitalised(this.type);
    this.args =
      plan.declaration.parameters.length > 0 ? [{ name: "args", type: `${this.type}Args` }] : [];
    this.size = plan.fixedBits === undefined || output.plan.traced ? undefined : plan.fixedBits / 8;
  }

  /** Adds a function that checks its arguments, and turns every failure into a `FormatError`. */
  private define(
    name: string,
    signature: Signature,
    body: (code: Code, args: string[]) => void,
  ): void {
    const code = this.output.newCode();
    code.block("try", () => {
      const given =
        this.args.length > 0 ? code.local("given", `asObject<${this.type}Args>(args, "", 0)`) : "";
      const { parameters } = this.plan.declaration;
      body(
        code,
        parameters.map(({ name: key, value }) =>
          code.local(key, checkedArgument(this.output, value, `${given}.${key}`, quote(key))),
        ),
      );
      code.then("catch (error)");
      code.line("throw formatError(error);");
    });
    this.output.add(name, { ...signature, exported: true }, code);
  }

  private context(base: string, args: string[]): string[] {
    return needsBase(this.plan) ? [base, ...args] : args;
  }

  /** Emits the reading of a value at `at` in `state`, up to `end`. Gives the call and where it ends. */
  private decode(
    code: Code,
    state: string,
    at: string,
    end: string,
    args: string[],
  ): [call: string, end: string] {
    const { plan, size } = this;
    const call = `${decoderOf(this.output, plan)}(${[state, at, ...(size === undefined ? [end] : []), ...this.context(at, args)].join(", ")})`;
    if (size === undefined) return [call, "r.at"];
    const after = at === "0" ? String(size) : `${at} + ${size}`;
    if (size > 0)
      code.failIf(`${after} > ${end}`, `cutShort(${at}, ${end}, ${quote(shapeOf(plan))})`);
    return [call, after];
  }

  private readValue(code: Code, at: string, args: string[]): string {
    code.declare("bytes", "inputBytes(input)");
    if (at !== "0") code.line("expectOffset(offset, bytes.length);");
    if (!this.plan.direct) code.declare("r", `startReading(bytes, ${at}, options)`);
    const [call, end] = this.decode(
      code,
      this.plan.direct ? "bytes" : "r",
      at,
      "bytes.length",
      args,
    );
    code.declare("value", call);
    if (this.plan.endPhases & ~1) code.line(`expectWholeByte(${end}, "", "mismatch");`);
    return end;
  }

  addReaders(): void {
    const { type, stem, args } = this;
    const options = { name: "options", type: "ReadOptions", optional: true };
    const doc = `Reads one {@link ${type}}.\n@throws {@link FormatError} if the bytes do not fit.`;
    this.define(
      `read${stem}`,
      { parameters: [INPUT, ...args, options], returns: type, doc },
      (code, values) => {
        const end = this.readValue(code, "0", values);
        if (!(this.plan.traits & Trait.places))
          code.failIf(
            `${end} < bytes.length && options?.trailing !== "ignore"`,
            `trailing(${end}, bytes.length)`,
          );
        code.line("return value;");
      },
    );
    const returns = `{ value: ${type}; end: number }`;
    this.define(
      `read${stem}At`,
      {
        parameters: [INPUT, OFFSET, ...args, options],
        returns,
        doc: `Reads one {@link ${type}} at \`offset\`, and tells where it ends.`,
      },
      (code, values) => {
        code.line(`return { value, end: ${this.readValue(code, "offset", values)} };`);
      },
    );
  }

  /** Emits the writing of `value` to `bytes` or to `w`. Gives its size. */
  private encode(code: Code, args: string[], hasOptions: boolean): string {
    const { plan, size } = this;
    if (plan.direct) code.declare("bytes", `new Uint8Array(${size})`);
    else code.declare("w", `startWriting(${hasOptions ? "options" : "undefined"})`);
    if (!plan.direct && size !== undefined) code.line(`reserve(w, ${size});`);
    code.line(
      `${encoderOf(this.output, plan)}(${[plan.direct ? "bytes" : "w", "0", "value", ...this.context("0", args)].join(", ")});`,
    );
    const end = size === undefined ? "w.at" : String(size);
    if (plan.endPhases & ~1) code.line(`expectWholeByte(${end}, "", "range");`);
    return code.named("size", seenFromOutside(plan) & UNSETTLED ? `assemble(w, ${end})` : end);
  }

  addWriters(): void {
    const { type, stem, args, plan } = this;
    const value = { name: "value", type: `${type}Input` };
    const hasOptions = takesWriteOptions(plan);
    const rest = [
      ...args,
      ...(hasOptions ? [{ name: "options", type: "WriteOptions", optional: true }] : []),
    ];
    const doc = `Writes one {@link ${type}}.\n@throws {@link FormatError} if the value does not fit.`;
    this.define(
      `write${stem}`,
      { parameters: [value, ...rest], returns: 'ReturnType<Uint8Array["slice"]>', doc },
      (code, values) => {
        const size = this.encode(code, values, hasOptions);
        code.line(`return ${plan.direct ? "bytes" : `finishWriting(w, ${size})`};`);
      },
    );
    const parameters = [value, { name: "target", type: "Uint8Array" }, OFFSET, ...rest];
    this.define(
      `write${stem}Into`,
      {
        parameters,
        returns: "number",
        doc: `Writes one {@link ${type}} at \`offset\`, and gives its end. A failure leaves \`target\` as it was.`,
      },
      (code, values) => {
        const size = this.encode(code, values, hasOptions);
        code.declare(
          "end",
          `copyInto(${plan.direct ? "bytes" : "w.bytes"}, ${size}, target, offset)`,
        );
        if (!plan.direct) code.line(`release(w, ${size});`);
        code.line("return end;");
      },
    );
    this.define(
      `sizeOf${stem}`,
      {
        parameters: [value, ...rest],
        returns: "number",
        doc: `How many bytes {@link write${stem}} gives for \`value\`.`,
      },
      (code, values) => {
        if (this.size !== undefined) return code.line(`return ${this.size};`);
        code.line(`return release(w, ${this.encode(code, values, hasOptions)});`);
      },
    );
  }

  addStream(): void {
    const { type, stem, args, plan, output } = this;
    const options = { name: "options", type: "StreamOptions", optional: true };
    const doc = `Decodes {@link ${type}} records from chunks, however they are cut.`;
    this.define(
      `create${stem}Decoder`,
      { parameters: [...args, options], returns: `RecordDecoder<${type}>`, doc },
      (code, values) => {
        const whole = (call: string): void => {
          if (!(plan.endPhases & ~1)) return code.line(`return ${call};`);
          code.line(
            `const value = ${call};\nexpectWholeByte(r.at, "", "mismatch");\nreturn value;`,
          );
        };
        const body = (): void => {
          code.line(
            `lead: ${pattern(leadingBytes(plan))},\nminBytes: ${Math.ceil(plan.minBits / 8)},`,
          );
          if (!(plan.traits & Trait.looks)) {
            code.block(
              "decode(r, at, end)",
              () => {
                const [call, end] = this.decode(
                  code,
                  plan.direct ? "r.bytes" : "r",
                  "at",
                  "end",
                  values,
                );
                if (this.size === undefined) whole(call);
                else code.line(`const value = ${call};\nr.at = ${end};\nreturn value;`);
              },
              "},",
            );
          }
          if (this.size === undefined) {
            code.block(
              "*resume(r, at)",
              () =>
                whole(
                  `yield* ${decoderOf(output, plan, true)}(${["r", "at", ...this.context("at", values)].join(", ")})`,
                ),
              "},",
            );
          }
        };
        code.block(`return recordDecoder<${type}>(`, body, "}, options);");
      },
    );
    const code = output.newCode();
    code.line(
      `return recordsOf(source, create${stem}Decoder(${args.length > 0 ? "args, " : ""}options));`,
    );
    const parameters = [{ name: "source", type: "ByteSource" }, ...args, options];
    const returns = `AsyncGenerator<${type}, void, undefined>`;
    output.add(
      `stream${stem}`,
      {
        parameters,
        returns,
        exported: true,
        doc: `The {@link ${type}} records of a stream. Leaving the loop early releases the source.`,
      },
      code,
    );
  }
}

function takesWriteOptions(entry: StructPlan): boolean {
  return (entry.traits & Trait.codec) !== 0 || reachedFrom([entry]).some((plan) => plan.recursive);
}
