import type { NodeOf, StructPlan } from "../../layout/plan.js";
import { isFlat } from "../../layout/shortcuts.js";
import { nodesOf } from "../../layout/traverse.js";
import type { Variable } from "../../model/model.js";
import { allMembers, usesOf } from "../../model/walk.js";
import type { Output } from "../output.js";
import type { Site } from "../routine.js";
import { argumentsOf } from "../shared.js";
import { readMembers } from "./members.js";
import { Reader } from "./reader.js";

/** The function that reads a struct. One of fixed size takes no end, as its caller has checked. */
export function decoderOf(output: Output, plan: StructPlan, patient = false): string {
  return output.request(plan, patient ? "resume" : "decode", plan.declaration.name, (name) => {
    const reader = new Reader(output, plan, patient);
    const { code, cursor } = reader;
    const isFixed = reader.isFixed(plan);
    const parameters = [
      plan.direct ? { name: "bytes", type: "Uint8Array" } : { name: "r", type: "ReadState" },
      { name: "at", type: "number" },
      ...(isFixed || patient ? [] : [{ name: "end", type: "number" }]),
      ...reader.contextParameters(plan),
    ];
    if (isFixed) cursor.coveredBits = plan.fixedBits!;
    if (plan.recursive) code.line("descend(r, at);");
    const readBody = (): void => {
      const inlined = !reader.traced && isFlat(plan) ? new Map<Variable, string>() : undefined;
      readMembers(reader, plan, inlined);
      // Structs that take no bytes could otherwise multiply without bound.
      if (plan.minBits === 0 && nodesOf(plan).some((node) => node.kind === "struct")) {
        code.line(
          `if (${cursor.position()} === ${reader.own.start}) countEmpty(r, 1, "", ${reader.own.start});`,
        );
      }
      if (plan.recursive) code.line("r.depth--;");
      if (!isFixed) code.line(`r.at = ${plan.declaration.relative ? "end" : cursor.position()};`);
      code.line(`return ${reader.structValue(plan.declaration, inlined)};`);
    };
    if (plan.declaration.relative) withOwnOffsets(reader, readBody);
    else readBody();
    const { name: type } = plan.declaration;
    output.add(
      name,
      {
        parameters,
        returns: patient ? `Generator<number, ${type}, void>` : type,
        generator: patient,
      },
      code,
    );
  });
}

function withOwnOffsets(reader: Reader, body: () => void): void {
  const { code } = reader;
  const outer = code.local("outer", "{ origin: r.origin, end: r.end }");
  code.line("r.origin = at;\nr.end = end;");
  reader.base = "r.origin";
  code.block("try", () => {
    code.scope(body);
    code.then("finally");
    code.line(`Object.assign(r, ${outer});`);
  });
}

export function shapeOf(plan: StructPlan): string {
  return (plan.steps[0]?.run?.parts ?? []).map((part) => part.join(":")).join(" ");
}

function cannotFail(plan: StructPlan): boolean {
  const checksNothing = allMembers(plan.steps).every(
    (step) =>
      step.kind !== "constant" &&
      usesOf(step).every(
        ({ expr }) =>
          expr.kind === "constant" &&
          !(step.kind === "field" && step.source.kind === "computed") &&
          !(step.kind === "field" && step.where),
      ),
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

export function readStruct(reader: Reader, node: NodeOf<"struct">, { path, name }: Site): string {
  const { code, cursor, output, state } = reader;
  const { target } = node;
  const isFixed = reader.isFixed(target);
  const patient = reader.patient && !isFixed;
  const guardedPath = mayFail(reader, node) ? path : "";
  const call = (): string => {
    const place = [
      target.direct ? reader.bytes : state,
      cursor.position(),
      ...(isFixed || patient ? [] : [reader.end]),
    ];
    const args = reader.contextArguments(
      target,
      node.context,
      argumentsOf(reader, node, guardedPath ? "" : path),
    );
    return `${patient ? "yield* " : ""}${decoderOf(output, target, patient)}(${[...place, ...args].join(", ")})`;
  };
  if (isFixed) {
    const prefix = path && `${path}.`;
    reader.need(
      target.fixedBits!,
      path,
      shapeOf(target)
        .replace(/(^| )(?=[^:])/g, `$1${prefix}`)
        .replace(/(^| ):/g, `$1${path}:`),
    );
  }
  let value: string;
  if (guardedPath) {
    value = code.local(name, "", target.declaration.name);
    reader.within(path, undefined, () => code.assign(value, call()));
  } else value = isFixed ? call() : code.local(name, call());
  if (isFixed) cursor.advance(target.fixedBits!);
  else cursor.moveTo(`${state}.at`);
  return value;
}
