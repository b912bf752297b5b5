import { hasKnownEnd } from "../../layout/lazy/shapes.js";
import { needsByte, startsWithPrefix } from "../../layout/phases.js";
import type { Node, Step, StepOf } from "../../layout/plan.js";
import type { Expr, Variable } from "../../model/model.js";
import { allMembers, partsOf, variablesIn } from "../../model/walk.js";
import { arrow } from "../code/body.js";
import { type Js, js, Local, property } from "../code/js.js";
import { expectByte } from "../common/shared.js";
import { fieldHints, groupSite, joinPath, type Site } from "../common/sites.js";
import { typeOf } from "../common/type-names.js";
import { rt } from "../module/helpers.js";
import { readInFrame } from "../read/frames.js";
import { type MemberParts, partsOfStruct } from "../read/reader.js";
import { CLASSES, classOf, kindInGroup } from "./kinds.js";
import { Opener, tidied } from "./opener.js";
import { countBytes } from "./rows.js";

// What is read as a whole, but later.

/** Moves past `node`, whose end is known. */
function skip(opener: Opener, node: Node, site: Site): void {
  const { cursor } = opener;
  const { path } = site;
  if (node.kind === "framed") return;
  if (needsByte(node) && !startsWithPrefix(node)) expectByte(opener, node.phases, path, "mismatch");
  if (node.kind === "bytes" || node.kind === "string") {
    const size = countBytes(opener, node, site);
    return node.length.kind === "rest" ? cursor.moveTo(opener.end) : cursor.moveBy(size);
  }
  if (node.fixedBits === undefined) return cursor.moveTo(opener.end);
  const parts = node.kind === "struct" ? partsOfStruct(node.target) : [];
  opener.need(
    node.fixedBits,
    path,
    parts.map(([inner, bits]) => [inner ? joinPath(path, inner) : path, bits]),
  );
  cursor.advance(node.fixedBits);
}

/** `content` emits the reading of `node`. */
export function readLazyValue(opener: Opener, node: Node, site: Site, content: () => Js): Js {
  const { code, cursor, state, end, laziness } = opener;
  const start = code.local(`${site.name}At`, cursor.position());
  const isKnown = hasKnownEnd(node);
  if (isKnown) skip(opener, node, site);
  const skim = opener.closure(true, [], () => opener.give(content()));
  const later = rt.postponed.call(
    state,
    start,
    end,
    skim,
    isKnown ? [] : laziness.walked.has(node),
  );
  const value = code.local(
    fieldHints(site.name),
    rt.lazyValue.of(typeOf(node.value)).call(classOf(node), state, opener.trail, later),
  );
  if (!isKnown) cursor.moveTo(state.dot("at"));
  return value;
}

function namedBy(check: Step): Variable[] {
  const { expr } = (check as StepOf<"field">).source as { expr: Expr };
  return partsOf(expr).flatMap((part) => (part.kind === "variable" ? [part.variable] : []));
}

/** A lazy field at an offset is a group too. Checks of that one are made at once, as for any field. */
export function readLazyGroup(opener: Opener, group: StepOf<"group">, emit: MemberParts): void {
  const { code, cursor, state, end, laziness, output, plan } = opener;
  const { members, frame, thenCheck } = group;
  const site = groupSite(group);
  const start = code.local(`${site.name}At`, cursor.position());
  if (frame.kind === "window")
    opener.using({ isText: group.context.text }, () => readInFrame(opener, frame, site, () => 0));
  emit.passed();

  const own = variablesIn(members);
  const variables = [...own].filter(({ origin }) => origin !== "dropped");
  const lazy = new Set(
    allMembers(members).flatMap((step) => {
      if (laziness.groups.has(step)) return [...variablesIn([step])];
      return step.kind === "field" && laziness.holds(step.type) ? [step.variable] : [];
    }),
  );
  const waiting = site.path ? [] : thenCheck;
  const needsWhole = (check: Step): boolean => namedBy(check).some((named) => lazy.has(named));
  const lasting = opener.lasting();
  const parameters: Local[] = [];
  const skim = code.closure(parameters, () => {
    const inner = new Opener(output, code, plan, opener.door, { opener, own });
    const isWhole = new Local("isWhole");
    parameters.push(inner.state as Local, inner.cursor.variable, inner.end as Local, isWhole);
    for (const [index, hint] of ["file", "from", "stop"].entries())
      parameters[index]!.hints.push(hint);
    for (const variable of lazy) inner.standIns.add(variable);
    inner.begin(plan);
    Object.assign(inner, lasting, { own: opener.own, trail: opener.trail, table: opener.table });
    emit.read(inner);
    for (const check of waiting)
      if (needsWhole(check)) code.if(isWhole, () => emit.check(inner, check));
      else emit.check(inner, check);
    const values = variables.map((variable) => property(variable.name, inner.heldCode(variable)));
    code.return(js`{ ${values} }`);
  });
  const later = code.local(`${site.name}Later`, rt.postponed.call(state, start, end, tidied(skim)));

  const checked = new Set(waiting.filter(needsWhole).flatMap(namedBy));
  for (const variable of variables) {
    const member = rt.lazyMember
      .of(typeOf(variable.value))
      .call(
        CLASSES[kindInGroup(laziness, variable, members)],
        state,
        opener.trail,
        later,
        variable.name,
        lazy.has(variable) && checked.has(variable) ? true : [],
      );
    const bind = (): Js => opener.bind(variable, member);
    if (variable.origin === "member") opener.trace(variable.name, bind);
    else bind();
  }
  for (const check of thenCheck) if (!waiting.includes(check)) emit.check(opener, check);
}

/** `skimmer` is the function that is being emitted. */
export function readLazyUnread(opener: Opener, { path, name }: Site, skimmer: Js): Js {
  const { code, cursor, state, end, own, plan } = opener;
  const type = js`{ offset: number; bytes: Uint8Array }[]`;
  const range = [own.start, cursor.position(), end];
  const file = new Local("file");
  const context = opener.context.map(({ local }) => local);
  const gaps = opener.laziness.holds(plan)
    ? rt.lazyUnread
        .of(type)
        .call(
          state,
          opener.trail,
          path,
          js`[${range}]`,
          arrow([file], skimmer.call(file, own.start, end, context)),
        )
    : rt.settled.call(rt.lazyGaps.call(state, path, range)).as(type);
  const value = code.local(fieldHints(name), gaps);
  cursor.moveTo(end);
  return value;
}
