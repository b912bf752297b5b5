import type { NodeOf, StructPlan } from "../../layout/plan.js";
import { seenFromOutside } from "../../layout/traits.js";
import { quote } from "../literals.js";
import type { Output } from "../output.js";
import { argumentsOf } from "../shared.js";
import { copyState, UNSETTLED } from "./frames.js";
import { MemberWriter } from "./members.js";
import { Writer, type WriteSite } from "./writer.js";

/** The function that writes a struct. For one of fixed size, its caller has made room. */
export function encoderOf(output: Output, plan: StructPlan): string {
  return output.request(plan, "encode", plan.declaration.name, (name) => {
    const writer = new Writer(output, plan);
    const { code, cursor } = writer;
    const { declaration, fixedBits } = plan;
    const parameters = [
      plan.direct ? { name: "bytes", type: "Uint8Array" } : { name: "w", type: "WriteState" },
      { name: "at", type: "number" },
      { name: "input", type: "unknown" },
      ...writer.contextParameters(plan),
    ];
    cursor.coveredBits = fixedBits ?? 0;
    code.declare("value", `asObject<${declaration.name}>(input, "", at)`);
    if (plan.recursive) code.line("descend(w, at);");
    const writeBody = (): void => {
      writer.begin(plan);
      new MemberWriter(writer).struct(plan.steps);
    };
    if (declaration.relative) {
      const [file, start] = [code.local("file", 'subState(w, "file")'), code.local("fileAt", "at")];
      cursor.moveTo("0");
      writer.into(file, "0", writeBody);
      copyState(writer, file, plan.traits, start);
    } else writeBody();
    if (plan.recursive) code.line("w.depth--;");
    if (fixedBits === undefined) code.line(`w.at = ${cursor.position()};`);
    if (plan.yields) code.line(`return ${writer.structValue(declaration)};`);
    output.add(name, { parameters, returns: plan.yields ? declaration.name : "void" }, code);
  });
}

export function writeStruct(
  writer: Writer,
  node: NodeOf<"struct">,
  source: string,
  { path, name, wanted }: WriteSite,
): string {
  const { code, cursor, state } = writer;
  const { target } = node;
  if (target.fixedBits !== undefined) writer.need(target.fixedBits);
  const result = wanted ? code.local(name, "", target.declaration.name) : "";
  writer.trailing((seenFromOutside(target) & UNSETTLED) !== 0, quote(path), () =>
    writer.within(path, undefined, () => {
      const args = writer.contextArguments(target, node.context, argumentsOf(writer, node, ""));
      const call = `${encoderOf(writer.output, target)}(${[target.direct ? writer.bytes : state, cursor.position(), source, ...args].join(", ")})`;
      if (wanted) code.assign(result, call);
      else code.line(`${call};`);
    }),
  );
  if (target.fixedBits === undefined) cursor.moveTo(`${state}.at`);
  else cursor.advance(target.fixedBits);
  return result;
}
