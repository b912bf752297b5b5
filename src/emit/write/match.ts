import type { NodeOf } from "../../layout/plan.js";
import { isNumeric } from "../../model/values.js";
import { sourceText } from "../../syntax/spelling.js";
import { type Js, js, NOTHING, toJs } from "../code/js.js";
import { armTest, resultOf, selectArm, subjectOf, unionValue } from "../common/branches.js";
import { armSite, fieldHints } from "../common/sites.js";
import { rt } from "../module/helpers.js";
import type { Writer, WriteSite } from "./writer.js";

type Match = NodeOf<"match">;
type Arm = Match["arms"][number];

export function writeMatch(writer: Writer, node: Match, given: Js, site: WriteSite): Js {
  const { code } = writer;
  const { path, name, wanted, limit } = site;
  const source = code.named(`${name}Given`, given);
  const result = wanted ? resultOf(code, fieldHints(name), node.value) : undefined;
  const isLoose = site.isLoose || (isNumeric(node.value) && node.value.holder === "mixed");
  const writeArm = (arm: Arm): void => {
    const value = node.wrapped
      ? writer.write(
          arm.type,
          code.local("content", rt.armValue.call(source, arm.name, writer.blame(path))),
          { ...armSite(path, arm.name), wanted, limit },
        )
      : writer.write(arm.type, source, { ...site, isLoose });
    if (result) code.assign(result, node.wrapped ? unionValue(arm, value) : value);
  };
  if (writer.knows(node.subject)) selectArm(writer, node, path, writeArm);
  else selectByKind(writer, node, source, path, writeArm);
  return result ?? NOTHING;
}

/** When the subject looks ahead or waits for a later member, the kind given picks the arm. */
function selectByKind(
  writer: Writer,
  node: Match,
  source: Js,
  path: string,
  body: (arm: Arm) => void,
): void {
  const { code, cursor } = writer;
  const start = code.local("matchAt", cursor.position());
  const kind = code.local("kind", rt.kindOf.call(source));
  writer.whenKnown(node.subject, path, (outerPath) => {
    const subject = subjectOf(writer.printer(outerPath, start), node.subject);
    const tag = code.local("tag", subject.code).as(subject.type);
    const selected = node.arms.reduceRight(
      (rest, arm) =>
        arm.patterns.length > 0
          ? js`(${armTest(arm, tag, subject)} ? ${arm.name} : ${rest})`
          : toJs(arm.name),
      NOTHING,
    );
    code.failIf(
      js`${kind.as(js`unknown`)} !== ${selected}`,
      rt.broken.call(outerPath, start, `match ${sourceText(node.subject.span)}`),
    );
  });
  const branch = cursor.fork();
  const arms = node.arms.filter(
    (arm, index) => node.arms.findIndex((other) => other.name === arm.name) === index,
  );
  const fault = rt.badKind.call(
    path,
    start,
    source,
    `one of ${arms.map((arm) => arm.name).join(", ")}`,
  );
  code.switch(kind, [
    ...arms.map((arm) => ({ labels: [toJs(arm.name)], body: () => branch(() => body(arm)) })),
    { labels: [], body: () => code.throw(fault) },
  ]);
}
