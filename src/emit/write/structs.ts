import type { NodeOf } from "../../layout/plan.js";
import { seenFromOutside } from "../../layout/traits.js";
import { identifier, js, type Js, Local, NOTHING, ZERO } from "../code/js.js";
import { fieldHints } from "../common/sites.js";
import { rt, stateField } from "../module/helpers.js";
import { parameter, type Signature } from "../module/output.js";
import { checksOf, takesIsLast } from "./checks.js";
import { copyState } from "./frames.js";
import { MemberWriter } from "./members.js";
import { UNSETTLED, type Writer, type WriteSite } from "./writer.js";

/** Emits the body of a struct's writing function. */
export function defineEncoder(writer: Writer): Signature {
  const { code, cursor, plan, state } = writer;
  const { declaration, fixedBits } = plan;
  const type = identifier(declaration.name);
  const input = parameter("input", js`unknown`);
  const parameters = [
    plan.direct
      ? { local: writer.bytes as Local, type: js`Uint8Array` }
      : { local: state as Local, type: rt.WriteState },
    { local: cursor.variable, type: js`number` },
    input,
    ...writer.contextParameters(plan),
    ...(takesIsLast(writer.output, plan) ? [{ local: writer.isLast, type: js`boolean` }] : []),
  ];
  cursor.coveredBits = fixedBits ?? 0;
  writer.given = code.local(
    ["value", "given"],
    rt.asObject.of(type).call(input.local, writer.blame("")),
  );
  if (plan.recursive) code.do(rt.descend.call(state, cursor.position()));
  const writeBody = (): void => {
    writer.begin(plan);
    new MemberWriter(writer).struct(plan.steps);
  };
  if (declaration.relative) {
    const [file, start] = [
      code.local("file", rt.subState.call(state)),
      code.local("fileAt", cursor.position()),
    ];
    cursor.moveTo(ZERO);
    writer.into(file, ZERO, writeBody);
    copyState(writer, file, plan.traits, start);
  } else writeBody();
  if (plan.recursive) code.do(js`${stateField(state, rt["WriteState.depth"])}--`);
  if (fixedBits === undefined) cursor.storeIn(state.dot("at"));
  if (plan.yields) {
    const variables = declaration.variables.filter((variable) => writer.yields(variable));
    const value = writer.structValue({ ...declaration, variables });
    const isWhole = variables.length === declaration.variables.length;
    code.return(isWhole || value instanceof Local ? value : value.as(type));
  }
  return { parameters, returns: plan.yields ? type : js`void` };
}

export function writeStruct(
  writer: Writer,
  node: NodeOf<"struct">,
  source: Js,
  { path, name, wanted, isLastItem }: WriteSite,
): Js {
  const { code, cursor, state } = writer;
  const { target } = node;
  if (target.fixedBits !== undefined) writer.need(target.fixedBits);
  const result = wanted
    ? code.local(fieldHints(name), undefined, identifier(target.declaration.name))
    : undefined;
  const ending = checksOf(writer.output).lastStructs.get(node);
  const isLast = ending === "as last item" ? (isLastItem ?? false) : ending === "always";
  const call = writer.door
    .encoderOf(writer.output, target)
    .call(
      target.direct ? writer.bytes : state,
      cursor.position(),
      source,
      writer.contextArguments(node, ""),
      takesIsLast(writer.output, target) ? isLast : [],
    );
  writer.trailing((seenFromOutside(target) & UNSETTLED) !== 0, path, () =>
    writer.within(path, undefined, () => (result ? code.assign(result, call) : code.do(call))),
  );
  if (target.fixedBits === undefined) cursor.moveTo(state.dot("at"));
  else cursor.advance(target.fixedBits);
  return result ?? NOTHING;
}
