import type { NodeOf, StructPlan } from "../../layout/plan.js";
import { isFlat } from "../../layout/shortcuts.js";
import { nodesOf } from "../../layout/traverse.js";
import type { Variable } from "../../model/model.js";
import { allMembers, usesOf } from "../../model/walk.js";
import { identifier, js, type Js, type Local } from "../code/js.js";
import { fieldHints, joinPath, type Site } from "../common/sites.js";
import { rt, stateField } from "../module/helpers.js";
import type { Signature } from "../module/output.js";
import { readMembers } from "./members.js";
import { partsOfStruct, type Reader } from "./reader.js";

/** Emits the body of a struct's reading function. */
export function defineDecoder(reader: Reader): Signature {
  const { code, cursor, plan, patient, state, isInFile } = reader;
  const { declaration } = plan;
  const isFixed = reader.isFixed(plan);
  const parameters = [
    plan.direct && !isInFile
      ? { local: reader.bytes as Local, type: js`Uint8Array` }
      : { local: state as Local, type: isInFile ? rt.OpenState : rt.ReadState },
    { local: cursor.variable, type: js`number` },
    ...(isFixed || patient ? [] : [{ local: reader.end as Local, type: js`number` }]),
    ...reader.contextParameters(plan),
  ];
  if (isFixed) cursor.coveredBits = plan.fixedBits!;
  // A lazy member, or a part of the file, has to be told where its bytes end.
  if (isFixed && isInFile) reader.end = code.local("end", cursor.position(plan.fixedBits));
  if (plan.recursive) code.do(rt.descend.call(state, cursor.position()));
  const readBody = (): void => {
    const inlined =
      !reader.traced && !isInFile && isFlat(plan) ? new Map<Variable, Js>() : undefined;
    readMembers(reader, plan, inlined);
    const { start } = reader.own;
    // Structs that take no bytes could otherwise multiply without bound.
    if (plan.minBits === 0 && nodesOf(plan).some((node) => node.kind === "struct"))
      code.if(js`${cursor.position()} === ${start}`, () =>
        code.do(rt.countEmpty.call(state, 1, "", start)),
      );
    if (plan.recursive) code.do(js`${stateField(state, rt["ReadState.depth"])}--`);
    if (declaration.relative) code.store(state.dot("at"), reader.end);
    else if (!isFixed) cursor.storeIn(state.dot("at"));
    code.return(reader.structValue(declaration, inlined));
  };
  if (declaration.relative) withOwnOffsets(reader, readBody);
  else readBody();
  const type = identifier(declaration.name);
  return {
    parameters,
    returns: patient ? js`Generator<number, ${type}, void>` : type,
    isGenerator: patient,
  };
}

function withOwnOffsets(reader: Reader, body: () => void): void {
  const { code, state } = reader;
  const outer = code.local(
    "outer",
    js`{ origin: ${stateField(state, rt["ReadState.origin"])}, end: ${stateField(state, rt["ReadState.end"])} }`,
  );
  code.store((reader.base = stateField(state, rt["ReadState.origin"])), reader.cursor.position());
  code.store(stateField(state, rt["ReadState.end"]), reader.end);
  code.finally(
    () => code.scope(body),
    () => code.do(js`Object.assign(${state}, ${outer})`),
  );
}

export function cannotFail(plan: StructPlan): boolean {
  const checksNothing = allMembers(plan.steps).every(
    (step) =>
      step.kind !== "constant" &&
      step.kind !== "refusal" &&
      !(step.kind === "field" && (step.source.kind === "computed" || step.where)) &&
      usesOf(step).every(({ expr }) => expr.kind === "constant"),
  );
  return (
    isFlat(plan) &&
    checksNothing &&
    nodesOf(plan).every((node) =>
      node.kind === "struct"
        ? cannotFail(node.target)
        : node.kind !== "enum" || node.declaration.open,
    )
  );
}

export function mayFail(reader: Reader, node: NodeOf<"struct">): boolean {
  return reader.traced || node.args.length > 0 || !cannotFail(node.target);
}

/** `other` is the function to call if not the usual one, with what more it takes. */
export function readStruct(
  reader: Reader,
  node: NodeOf<"struct">,
  { path, name }: Site,
  other?: { decoder: Js; more: Js[] },
): Js {
  const { code, cursor, output, state } = reader;
  const { target } = node;
  const isFixed = reader.isFixed(target);
  const patient = reader.patient && !isFixed;
  const isGuarded = path !== "" && (other !== undefined || mayFail(reader, node));
  if (isFixed)
    reader.need(
      target.fixedBits!,
      path,
      partsOfStruct(target).map(([inner, bits]) => [inner ? joinPath(path, inner) : path, bits]),
    );
  const call = (other?.decoder ?? reader.door.decoderOf(output, target, patient)).call(
    target.direct && !other ? reader.bytes : state,
    cursor.position(),
    isFixed || patient ? [] : reader.end,
    reader.contextArguments(node, isGuarded ? "" : path),
    other?.more ?? [],
  );
  const result = patient ? js`(yield* ${call})` : call;
  let value = result;
  if (isGuarded) {
    const local = (value = code.local(
      fieldHints(name),
      undefined,
      identifier(target.declaration.name),
    ));
    reader.within(path, undefined, () => code.assign(local, result));
  } else if (!isFixed) value = code.local(fieldHints(name), result);
  if (isFixed) cursor.advance(target.fixedBits!);
  else cursor.moveTo(state.dot("at"));
  return value;
}
