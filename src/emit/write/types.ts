import { needsByte, startsWithPrefix } from "../../layout/phases.js";
import type { Node, NodeOf } from "../../layout/plan.js";
import { isNumeric } from "../../model/values.js";
import { sourceText } from "../../syntax/spelling.js";
import { armTest, selectArm, subjectOf } from "../branches.js";
import { ExprPrinter } from "../expressions.js";
import { joinPath, quote } from "../literals.js";
import { expectByte } from "../shared.js";
import { typeOf } from "../type-names.js";
import { writeArray, writeFor } from "./arrays.js";
import { writeColumns } from "./columns.js";
import { writeFramed, writeVia } from "./frames.js";
import { writeEnum, writeScalar } from "./scalars.js";
import { writeSequence, writeToken } from "./sequences.js";
import { writeStruct } from "./structs.js";
import type { Writer, WriteSite } from "./writer.js";

type Match = NodeOf<"match">;

/** Emits the checking and writing of `source`. If the value is `wanted`, gives it as it would be read. */
export function write(writer: Writer, node: Node, source: string, site: WriteSite): string {
  if (needsByte(node) && !startsWithPrefix(node))
    expectByte(writer, node.phases, site.path, "range");
  switch (node.kind) {
    case "int":
    case "float":
    case "bool":
    case "varint":
    case "synchsafe":
      return writeScalar(writer, node, source, site);
    case "enum":
      return writeEnum(writer, node, source, site);
    case "bytes":
    case "string":
      return writeSequence(writer, node, source, site);
    case "token":
      return writeToken(writer, node, source, site);
    case "array":
      return writeArray(writer, node, source, site);
    case "struct":
      return writeStruct(writer, node, source, site);
    case "match":
      return writeMatch(writer, node, source, site);
    case "framed":
      return writeFramed(writer, node.frame, node.inner, site, (limit) =>
        write(writer, node.inner, source, { ...site, limit }),
      );
    case "via":
      return writeVia(writer, node, source, site);
    case "for":
      return writeFor(writer, node, source, site);
    case "columns":
      return writeColumns(writer, node, source, site);
    case "invalid":
      throw new Error("a plan with errors cannot be emitted");
  }
}

/** Leaves room for a value of a size that does not depend on it. */
export function writeZero(writer: Writer, node: Node): void {
  if (node.kind === "match" && node.fixedBits === undefined)
    return selectArm(writer, node, writer.member, (arm) => writeZero(writer, arm.type));
  writer.need(node.fixedBits!);
  writer.cursor.advance(node.fixedBits!);
}

function writeMatch(writer: Writer, node: Match, given: string, site: WriteSite): string {
  const { code } = writer;
  const source = code.named(`${site.name}Given`, given);
  const result = site.wanted ? code.local(site.name, "", typeOf(node.value)) : "";
  if (node.value.kind === "bool" || node.value.kind === "enum") code.narrowed.add(result);
  const isLoose = site.isLoose || (isNumeric(node.value) && node.value.holder === "mixed");
  const writeArm = ({ name, type }: Match["arms"][number]): void => {
    const content = node.wrapped
      ? code.local("content", `armValue(${source}, ${quote(name)}, ${writer.blame(site.path)})`)
      : source;
    const inner = node.wrapped
      ? { path: joinPath(site.path, "value"), wanted: site.wanted, limit: site.limit }
      : { ...site, isLoose };
    const value = write(writer, type, content, { ...inner, name: "chosen" });
    if (result)
      code.assign(result, node.wrapped ? `{ kind: ${quote(name)}, value: ${value} }` : value);
  };
  if (writer.knows(node.subject)) selectArm(writer, node, site.path, writeArm);
  else selectByKind(writer, node, source, site.path, writeArm);
  return result;
}

/** When the subject looks ahead or waits for a later member, the kind given picks the arm. */
function selectByKind(
  writer: Writer,
  node: Match,
  source: string,
  path: string,
  body: (arm: Match["arms"][number]) => void,
): void {
  const { code, cursor } = writer;
  const start = code.local("matchAt", cursor.position());
  const kind = code.local("kind", `kindOf(${source})`);
  writer.whenKnown(node.subject, path, (outerPath) => {
    const subject = subjectOf(new ExprPrinter(writer, outerPath, start), node.subject);
    const tag = `(${code.local("tag", subject.code)} as ${subject.type})`;
    const selected = node.arms.reduceRight(
      (rest, arm) =>
        arm.patterns.length > 0
          ? `(${armTest(arm, tag, subject)} ? ${quote(arm.name)} : ${rest})`
          : quote(arm.name),
      "undefined",
    );
    code.failIf(
      `(${kind} as unknown) !== ${selected}`,
      `broken(${writer.blame(outerPath, start)}, ${quote(`match ${sourceText(node.subject.span)}`)})`,
    );
  });
  const branch = cursor.fork();
  const arms = node.arms.filter(
    (arm, index) => node.arms.findIndex((other) => other.name === arm.name) === index,
  );
  code.block(`switch (${kind})`, () => {
    for (const arm of arms)
      code.block(`case ${quote(arm.name)}:`, () => (branch(() => body(arm)), code.line("break;")));
    code.line(
      `default: throw badKind(${writer.blame(path, start)}, ${source}, ${quote(`one of ${arms.map((arm) => arm.name).join(", ")}`)});`,
    );
  });
}
