import { needsOnlyItsBytes } from "../../layout/lazy/shapes.js";
import { needsByte, startsWithPrefix } from "../../layout/phases.js";
import { type Node, type NodeOf, type Step, type StructPlan, Trait } from "../../layout/plan.js";
import { isUnrolled } from "../../layout/shortcuts.js";
import { isData } from "../../model/values.js";
import { typeUses } from "../../model/walk.js";
import { type Js, NOTHING } from "../code/js.js";
import { minus } from "../code/operators.js";
import { bulkItem, expectByte } from "../common/shared.js";
import { fieldHints } from "../common/sites.js";
import { rt } from "../module/helpers.js";
import type { Output } from "../module/output.js";
import { decoderOf, read as readPlainly } from "../read/index.js";
import type { MemberParts, Reader, ReadSite } from "../read/reader.js";
import { defineDecoder, readStruct } from "../read/structs.js";
import { readEagerList, readLazyList } from "./lists.js";
import { type OpenDoor, Opener } from "./opener.js";
import { readLazyGroup, readLazyUnread, readLazyValue } from "./postponed.js";

const DOOR: OpenDoor = { read, decoderOf, member };

/** The function that reads a struct of an opened file, up to its lazy members. */
export function skimmerOf(output: Output, plan: StructPlan): Js {
  return output.request(plan, "skim", plan.declaration.name, (code) =>
    defineDecoder(new Opener(output, code, plan, DOOR)),
  );
}

function member(opener: Opener, step: Step, emit: MemberParts): boolean {
  if (step.kind !== "group") return false;
  if (opener.laziness.groups.has(step)) return (readLazyGroup(opener, step, emit), true);
  emit.read(opener);
  if (opener.laziness.holdsAny(step.members)) forgetTail(opener);
  emit.passed();
  for (const earlier of step.thenCheck) emit.check(opener, earlier);
  return true;
}

/** What a window or an offset holds is not what the file ends with. */
function forgetTail({ code, state, laziness }: Opener): void {
  if (laziness.hasLooseEnds) code.store(state.dot("tail"), NOTHING);
}

function read(reader: Reader, node: Node, site: ReadSite): Js {
  const opener = reader as Opener;
  if (!opener.isInFile) return readPlainly(opener, node, site);
  const { laziness } = opener;
  if (laziness.values.has(node))
    return readLazyValue(opener, node, site, () => readNow(opener, node, site));
  return readNow(opener, node, site);
}

function readNow(opener: Opener, node: Node, site: ReadSite): Js {
  const { laziness, standIns, output } = opener;
  const plainly = (): Js => readPlainly(opener, node, site);
  const startOnByte = (): void => {
    if (needsByte(node) && !startsWithPrefix(node))
      expectByte(opener, node.phases, site.path, "mismatch");
  };
  if (laziness.lists.has(node)) return (startOnByte(), readLazyList(opener, node, site));
  const isApart = !laziness.holds(node) && needsOnlyItsBytes(node);
  switch (node.kind) {
    case "bytes":
    case "string":
      return node.length.kind === "term" && isApart && !site.fillsWindow
        ? readApart(opener, node, site)
        : plainly();
    case "array":
    case "for":
      if (node.kind === "array" ? isUnrolled(node) || bulkItem(node) : node.key) return plainly();
      if (isApart && !opener.traced) return readApart(opener, node, site);
      startOnByte();
      return readEagerList(opener, node, site);
    case "struct":
      if (isApart && !opener.traced) return readApart(opener, node, site);
      startOnByte();
      return skimStruct(opener, node, site);
    case "columns":
      return opener.trace("#", () => readApart(opener, node, site));
    case "unread":
      startOnByte();
      return readLazyUnread(opener, site, skimmerOf(output, opener.plan));
    case "via":
      return standIns.really(plainly);
    case "converted": {
      const mayLeak = isData(node.value) && typeUses(node).some(({ expr }) => standIns.areIn(expr));
      return mayLeak ? standIns.really(plainly) : plainly();
    }
    case "framed": {
      const value = plainly();
      if (laziness.holds(node.inner)) forgetTail(opener);
      return value;
    }
    default:
      return plainly();
  }
}

function skimStruct(opener: Opener, node: NodeOf<"struct">, site: ReadSite): Js {
  const { laziness, output } = opener;
  const { target } = node;
  const path = laziness.holds(target) ? [opener.trailTo(site.path)] : [];
  const value = readStruct(opener, node, site, { decoder: skimmerOf(output, target), more: path });
  if (target.declaration.relative && laziness.holds(target)) forgetTail(opener);
  return value;
}

/** Has the ordinary reader take `node` from a part of the file that is in memory. */
function readApart(opener: Opener, node: Node, site: ReadSite): Js {
  const { code, cursor, state, end } = opener;
  const at = cursor.position();
  const covered = node.fixedBits !== undefined && cursor.coveredBits >= node.fixedBits;
  const read = opener.closure(false, [], () => {
    opener.cursor.coveredBits = covered ? node.fixedBits! : 0;
    opener.give(readPlainly(opener, node, site));
  });
  const least = node.traits & Trait.open ? minus(end, at) : (node.fixedBits ?? 0) / 8;
  const value = code.local(
    fieldHints(site.name),
    needsOnlyItsBytes(node, Trait.open)
      ? rt.onPart.call(state, at, end, least, read)
      : rt.onWhole.call(state, at, end, read),
  );
  if (node.fixedBits === undefined) cursor.moveTo(state.dot("at"));
  else cursor.advance(node.fixedBits);
  return value;
}
