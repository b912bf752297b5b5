import { skipsBulk } from "../../layout/bulk.js";
import { mindsOverlap, isAlwaysInDoubt, readBackFor } from "../../layout/doubts.js";
import { type StructPlan, Trait } from "../../layout/plan.js";
import { endsWithLead, frameTerminator, leadingBytes } from "../../layout/streams.js";
import { seenFromOutside } from "../../layout/traits.js";
import { reachedFrom } from "../../layout/traverse.js";
import { capitalised } from "../../model/names.js";
import { allMembers } from "../../model/walk.js";
import type { Body } from "../code/body.js";
import { pattern } from "../code/constants.js";
import { identifier, js, type Js, Local, NOTHING, property, toJs, ZERO } from "../code/js.js";
import { any, plus } from "../code/operators.js";
import { builtin } from "../code/platform.js";
import { checkedValue } from "../common/checked.js";
import { emptyMemory, memoryType } from "../common/memory.js";
import { needsBase } from "../common/routine.js";
import { writerInput } from "../lazy/inputs.js";
import { decoderOf } from "../read/index.js";
import { fieldList, partsOfStruct } from "../read/reader.js";
import { takesIsLast } from "../write/checks.js";
import { structComparer } from "../write/comparers.js";
import { encoderOf } from "../write/index.js";
import { UNSETTLED } from "../write/writer.js";
import { rt, stateField } from "./helpers.js";
import {
  type Output,
  type OwnFunction,
  type Parameter,
  parameter,
  type Signature,
} from "./output.js";

const NUMBER = js`number`;

/** `args` are the struct's arguments, checked. */
type EntryBody = (code: Body, args: Js[]) => void;

/** The public functions of a root or an exported struct. */
export class EntryEmitter {
  private readonly name: string;
  private readonly type: Js;
  private readonly stem: string;
  /** Its size in bytes, when that is fixed. */
  private readonly size: number | undefined;

  constructor(
    private readonly output: Output,
    private readonly plan: StructPlan,
  ) {
    this.name = plan.declaration.name;
    this.type = identifier(this.name);
    this.stem = capitalised(this.name);
    this.size = plan.fixedBits === undefined || output.plan.traced ? undefined : plan.fixedBits / 8;
  }

  private argsParameter(): Parameter[] {
    return this.plan.declaration.parameters.length > 0
      ? [parameter("args", identifier(`${this.name}Args`))]
      : [];
  }

  /** Adds a function that checks its arguments, and turns every failure into a `FormatError`. */
  private define(
    name: string,
    signature: Signature,
    options: Parameter | undefined,
    body: EntryBody,
  ): OwnFunction {
    const args = this.argsParameter();
    return this.output.export(name, (code) => {
      const checked = ({ local, type }: Parameter): Js[] => {
        const given = code.local("given", rt.asObject.of(type).call(local, "", 0));
        return this.plan.declaration.parameters.map(({ name: key, value }) =>
          code.local(key, checkedValue(this.output, value, given.dot(key), [key, ZERO])),
        );
      };
      code.catching(
        () => body(code, args.flatMap(checked)),
        (error) => code.throw(rt.formatError.call(error)),
      );
      return {
        ...signature,
        parameters: [...signature.parameters, ...args, ...(options ? [options] : [])],
      };
    });
  }

  /** In a stream, `args` end with the memory of the records so far. Elsewhere, a record is the first. */
  private context(base: Js, args: Js[]): Js[] {
    const { declaration } = this.plan;
    const isFirst = declaration.slots.length > 0 && args.length === declaration.parameters.length;
    return [
      ...(needsBase(this.plan) ? [base] : []),
      ...args,
      ...(isFirst ? [emptyMemory(declaration)] : []),
    ];
  }

  /** Declares what a stream's records remember, if anything. Gives it, and a method that empties it. */
  private startMemory(code: Body): { memory: Local[]; forget: Js } {
    const { declaration } = this.plan;
    if (declaration.slots.length === 0) return { memory: [], forget: NOTHING };
    const memory = code.local("memory", emptyMemory(declaration), memoryType(declaration));
    return {
      memory: [memory],
      forget: code.closure([], () => code.assign(memory, emptyMemory(declaration)), {
        isMethod: true,
      }),
    };
  }

  /** Emits the reading of a value at `at`, up to `end`. `from` is the state, or its bytes. */
  private decode(code: Body, from: Js, at: Js, end: Js, args: Js[]): { value: Js; after: Js } {
    const { plan, size } = this;
    const after = size === undefined ? from.dot("at") : plus(at, size);
    if (size && end.number !== size)
      code.failIf(js`${after} > ${end}`, rt.cutShort.call(at, end, fieldList(partsOfStruct(plan))));
    const call = decoderOf(this.output, plan).call(
      from,
      at,
      size === undefined ? end : [],
      this.context(at, args),
    );
    return { value: this.whole(code, call, after), after };
  }

  /** Names the value that `call` reads, which has to end on a byte. */
  private whole(code: Body, call: Js, end: Js): Js {
    const value = code.local("value", call);
    if (this.plan.endPhases & ~1) code.do(rt.expectWholeByte.call(end, "", "mismatch"));
    return value;
  }

  addReaders(): void {
    const { name, type, stem, plan } = this;
    const read = (
      code: Body,
      input: Js,
      at: Js,
      options: Js,
      args: Js[],
    ): { value: Js; after: Js; end: Js } => {
      const bytes = code.local("bytes", rt.inputBytes.call(input));
      const end = bytes.dot("length");
      if (at !== ZERO) code.do(rt.expectOffset.call(at, end));
      const from = plan.direct ? bytes : code.local("r", rt.startReading.call(bytes, at, options));
      return { ...this.decode(code, from, at, end, args), end };
    };
    const [input, offset] = [parameter("input", rt.ByteInput), parameter("offset", NUMBER)];
    const options = parameter("options", rt.ReadOptions, true);
    const doc = `Reads one {@link ${name}}, or throws a {@link FormatError} if the bytes do not fit.`;
    this.define(
      `read${stem}`,
      { parameters: [input], returns: type, doc },
      options,
      (code, args) => {
        const { value, after, end } = read(code, input.local, ZERO, options.local, args);
        if (!(plan.traits & Trait.places))
          code.failIf(
            js`${after} < ${end} && ${options.local}?.trailing !== "ignore"`,
            rt.trailing.call(after, end),
          );
        code.return(value);
      },
    );
    const signature = {
      parameters: [input, offset],
      returns: js`{ value: ${type}; end: number }`,
      doc: `Reads one {@link ${name}} at \`offset\`, and tells where it ends.`,
    };
    this.define(`read${stem}At`, signature, options, (code, args) => {
      const { value, after } = read(code, input.local, offset.local, options.local, args);
      code.return(js`{ ${property("value", value)}, end: ${after} }`);
    });
  }

  /** Emits the writing of `value`. Gives the state that holds it, or the bytes of a direct struct. */
  private encode(code: Body, value: Js, options: Js | undefined, args: Js[]): { to: Js; size: Js } {
    const { plan, size } = this;
    const to = plan.direct
      ? code.local("bytes", js`new Uint8Array(${size})`)
      : code.local("w", rt.startWriting.call(options ?? []));
    if (!plan.direct && size !== undefined) code.do(rt.reserve.call(to, size));
    const isLast = takesIsLast(this.output, plan) ? [true] : [];
    code.do(encoderOf(this.output, plan).call(to, 0, value, this.context(ZERO, args), isLast));
    const end = size === undefined ? to.dot("at") : toJs(size);
    if (plan.endPhases & ~1) code.do(rt.expectWholeByte.call(end, "", "range"));
    return {
      to,
      size: seenFromOutside(plan) & UNSETTLED ? code.local("size", rt.assemble.call(to, end)) : end,
    };
  }

  /** The same for bytes that the caller gets, which are read back if there is any doubt. */
  private encodeSurely(
    code: Body,
    value: Js,
    options: Js | undefined,
    args: Js[],
    memory?: Local,
  ): { to: Js; size: Js } {
    const { plan, output } = this;
    const doubt = readBackFor(plan, output.plan.tracksOpen);
    if (doubt === "none")
      return this.encode(code, value, options, memory ? [...args, memory] : args);
    const after = memory && code.local("after", rt.copiedMemory.call(memory));
    const written = this.encode(code, value, options, after ? [...args, after] : args);
    const size = code.named("size", written.size);
    const overlaps = mindsOverlap(plan)
      ? [stateField(written.to, rt["WriteState.hasOverlap"])]
      : [];
    const verify =
      doubt === "values" && overlaps[0] ? js`${overlaps[0]} === true` : doubt !== "values";
    const r = new Local("r");
    const decode = (): void =>
      code.return(
        this.decode(code, r, ZERO, size, memory ? [...args, rt.copiedMemory.call(memory)] : args)
          .value,
      );
    const check = (): void => {
      const comparer = structComparer(output, plan.declaration);
      const state = code.local(
        "check",
        rt.checkWritten.call(written.to, size, verify, code.closure([r], decode), value, comparer),
      );
      if (this.size === undefined && !(plan.traits & Trait.places))
        code.failIf(js`${state}.at < ${size}`, rt.leftOver.call(state.dot("at"), size));
    };
    if (isAlwaysInDoubt(plan, output.plan.tracksOpen)) check();
    else code.if(any([stateField(written.to, rt["WriteState.isInDoubt"]), ...overlaps]), check);
    if (memory) code.assign(memory, after!);
    return { to: written.to, size };
  }

  addWriters(): void {
    const { name, stem, plan } = this;
    const input = writerInput(this.output, plan);
    const value = parameter("value", input.type);
    const plain = (code: Body): Js => code.named("plain", input.plain(value.local));
    const options = takesWriteOptions(plan)
      ? parameter("options", rt.WriteOptions, true)
      : undefined;
    const encode = (code: Body, args: Js[]): { to: Js; size: Js } =>
      this.encodeSurely(code, plain(code), options?.local, args);
    let doc = `Writes one {@link ${name}}, or throws a {@link FormatError} if the value does not fit.`;
    this.define(
      `write${stem}`,
      { parameters: [value], returns: rt.NewBytes, doc },
      options,
      (code, args) => {
        const { to, size } = encode(code, args);
        code.return(plan.direct ? to : rt.finishWriting.call(to, size));
      },
    );

    const [target, offset] = [parameter("target", js`Uint8Array`), parameter("offset", NUMBER)];
    doc = `Writes one {@link ${name}} at \`offset\`, and gives its end. A failure leaves \`target\` as it was.`;
    this.define(
      `write${stem}Into`,
      { parameters: [value, target, offset], returns: NUMBER, doc },
      options,
      (code, args) => {
        const { to, size } = encode(code, args);
        const copy = rt.copyInto.call(
          plan.direct ? to : to.dot("bytes"),
          size,
          target.local,
          offset.local,
        );
        if (plan.direct) return code.return(copy);
        code.do(copy);
        code.return(js`${offset.local} + ${rt.release.call(to, size)}`);
      },
    );

    doc = `How many bytes {@link write${stem}} gives for \`value\`.`;
    this.define(
      `sizeOf${stem}`,
      { parameters: [value], returns: NUMBER, doc },
      options,
      (code, args) => {
        if (this.size !== undefined) return code.return(this.size);
        const { to, size } = this.encode(code, plain(code), options?.local, args);
        code.return(rt.release.call(to, size));
      },
    );
    if (plan.declaration.stream && plan.declaration.slots.length > 0) this.addEncoder(options);
  }

  private addEncoder(options: Parameter | undefined): void {
    const { name, stem, plan } = this;
    const doc = `Writes {@link ${name}} records one after another, each knowing those before it.`;
    const returns = rt.RecordEncoder.of(identifier(`${name}Input`));
    this.define(`create${stem}Encoder`, { parameters: [], returns, doc }, options, (code, args) => {
      const { memory, forget } = this.startMemory(code);
      const value = new Local("value");
      const write = (): void => {
        const { to, size } = this.encodeSurely(code, value, options?.local, args, memory[0]);
        code.return(plan.direct ? to : rt.finishWriting.call(to, size));
      };
      const guarded = (): void =>
        code.catching(write, (error) => code.throw(rt.formatError.call(error)));
      code.return(
        js`{\nwrite${code.closure([value], guarded, { isMethod: true })}, reset${forget} }`,
      );
    });
  }

  /** The `StreamFormat` that tells the runtime how to read a record. */
  private streamFormat(code: Body, given: Js[]): Js {
    const { plan, size } = this;
    const { memory, forget } = this.startMemory(code);
    const args = [...given, ...memory];
    const [lead, idle] = [leadingBytes(plan), frameTerminator(plan, "first")];
    const boundary = lead.length > 0 ? undefined : (frameTerminator(plan, "last") ?? idle);
    const [r, at, end] = [new Local("r"), new Local("at"), new Local("end")];
    const hasHoles = reachedFrom([plan]).some(({ steps }) =>
      allMembers(steps).some((step) => this.output.plan.holes.has(step)),
    );
    const members = [
      js`lead: ${pattern(lead)}`,
      js`minBytes: ${Math.ceil(plan.minBits / 8)}`,
      ...(idle ? [js`idle: ${pattern(idle)}`] : []),
      ...(endsWithLead(plan) ? [js`endsWithLead: true`] : []),
      ...(boundary ? [js`boundary: ${pattern(boundary)}`] : []),
      ...(plan.declaration.confirmations
        ? [js`confirmations: ${plan.declaration.confirmations}`]
        : []),
      ...(size === undefined && skipsBulk(plan) ? [js`skipsBulk: true`] : []),
      ...(hasHoles ? [js`holes: ${rt.noHoles.call()}`] : []),
      ...(memory.length > 0 ? [js`forget${forget}`] : []),
    ];
    const decode = (): void => {
      const { value, after } = this.decode(code, plan.direct ? r.dot("bytes") : r, at, end, args);
      if (size !== undefined) code.store(r.dot("at"), after);
      code.return(value);
    };
    if (!(plan.traits & Trait.looks))
      members.push(js`decode${code.closure([r, at, end], decode, { isMethod: true })}`);
    const resume = (): void => {
      const call = decoderOf(this.output, plan, true).call(r, at, this.context(at, args));
      code.return(this.whole(code, js`yield* ${call}`, r.dot("at")));
    };
    if (size === undefined)
      members.push(js`*resume${code.closure([r, at], resume, { isMethod: true })}`);
    return js`{\n${members} }`;
  }

  addStream(): void {
    const { name, type, stem } = this;
    const options = parameter("options", rt.StreamOptions, true);
    const doc = `Decodes {@link ${name}} records from chunks, however they are cut.`;
    const create = this.define(
      `create${stem}Decoder`,
      { parameters: [], returns: rt.RecordDecoder.of(type), doc },
      options,
      (code, args) =>
        code.return(rt.recordDecoder.of(type).call(this.streamFormat(code, args), options.local)),
    );
    this.output.export(`stream${stem}`, (code) => {
      const [source, rest] = [
        parameter("source", rt.ByteSource),
        [...this.argsParameter(), options],
      ];
      code.return(rt.recordsOf.call(source.local, create.call(rest.map(({ local }) => local))));
      return {
        parameters: [source, ...rest],
        returns: js`${builtin("AsyncGenerator", "type")}<${type}, void, undefined>`,
        doc: `The {@link ${name}} records of a stream. Leaving the loop early releases the source.`,
      };
    });
  }
}

function takesWriteOptions(entry: StructPlan): boolean {
  return (
    (entry.traits & Trait.externs) !== 0 || reachedFrom([entry]).some((plan) => plan.recursive)
  );
}
