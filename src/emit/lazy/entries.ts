import { type StructPlan, Trait } from "../../layout/plan.js";
import { capitalised } from "../../model/names.js";
import { arrow } from "../code/body.js";
import { identifier, type Js, js, Local, toJs, ZERO } from "../code/js.js";
import { builtin } from "../code/platform.js";
import { checkedValue } from "../common/checked.js";
import { emptyMemory } from "../common/memory.js";
import { needsBase } from "../common/routine.js";
import { rt, stateField } from "../module/helpers.js";
import { type Output, type Parameter, parameter } from "../module/output.js";
import { fieldList, partsOfStruct } from "../read/reader.js";
import { lazyNameOf } from "./declarations.js";
import { skimmerOf } from "./index.js";

function argsParameter({ declaration }: StructPlan): Parameter[] {
  const { name, parameters } = declaration;
  return parameters.length > 0 ? [parameter("args", identifier(`${name}Args`))] : [];
}

/** The function that skims a whole file, which both ways of opening it share. */
function starterOf(output: Output, plan: StructPlan): Js {
  const { declaration, fixedBits } = plan;
  return output.request(plan, "start", declaration.name, (code) => {
    const [state, args] = [parameter("r", rt.OpenState), argsParameter(plan)];
    const r = state.local;
    const values = args.flatMap(({ local, type }) => {
      const given = code.local("given", rt.asObject.of(type).call(local, "", 0));
      return declaration.parameters.map(({ name, value }) =>
        code.local(name, checkedValue(output, value, given.dot(name), [name, ZERO])),
      );
    });
    const end = stateField(r, rt["ReadState.end"]);
    const size = fixedBits === undefined || output.plan.traced ? undefined : fixedBits / 8;
    if (size)
      code.failIf(js`${size} > ${end}`, rt.cutShort.call(0, end, fieldList(partsOfStruct(plan))));
    if (output.plan.traced)
      code.store(stateField(r, rt["OpenState.tracer"]), rt.givenTracer.call(r));
    const value = code.local(
      "value",
      skimmerOf(output, plan).call(
        r,
        0,
        size === undefined ? end : [],
        needsBase(plan) ? 0 : [],
        values,
        declaration.slots.length > 0 ? emptyMemory(declaration) : [],
        output.plan.laziness.holds(plan) ? "" : [],
      ),
    );
    const after = size === undefined ? r.dot("at") : toJs(size);
    if (plan.endPhases & ~1) code.do(rt.expectWholeByte.call(after, "", "mismatch"));
    if (!(plan.traits & Trait.places)) code.do(rt.expectEnd.call(r, after, end));
    code.return(value);
    return { parameters: [state, ...args], returns: identifier(declaration.name) };
  });
}

/** `openX` and `loadX`. */
export function addOpeners(output: Output, plan: StructPlan): void {
  const { declaration } = plan;
  const name = lazyNameOf(output.plan, declaration);
  const type = identifier(name);
  const forms = [
    {
      verb: "open",
      run: rt.opened,
      source: rt.FileSource,
      returns: type,
      doc: `Reads one {@link ${declaration.name}} up to its lazy members, which are read when they are asked for.`,
    },
    {
      verb: "load",
      run: rt.loaded,
      source: rt.AsyncFileSource,
      returns: builtin("Promise", "type").of(type),
      doc: `The same as {@link open${capitalised(declaration.name)}}, also for a \`Blob\` or a source that gives promises.`,
    },
  ];
  for (const { verb, run, source, returns, doc } of forms)
    output.export(verb + capitalised(declaration.name), (code) => {
      const input = parameter("source", js`${rt.ByteInput} | ${source}`);
      const [args, options] = [argsParameter(plan), parameter("options", rt.ReadOptions, true)];
      const [start, r] = [starterOf(output, plan), new Local("r")];
      const skim = args[0] ? arrow([r], start.call(r, args[0].local)) : start;
      code.return(run.call(input.local, options.local, skim));
      return { parameters: [input, ...args, options], returns, doc };
    });
}
