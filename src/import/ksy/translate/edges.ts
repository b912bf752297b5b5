import { ON_A_BYTE } from "../facts/bits.js";
import { bitsOfStruct, constantOf, readsToEnd } from "../facts/sizes.js";
import { type Attribute, isSized } from "../schema.js";
import type { Scope } from "./scope.js";
import { isAnyOf } from "./switches.js";
import { BOOL, bracketed, prefix } from "./terms.js";

// What a struct has before and after the members of its `.ksy`.

/** For a byte order that the data chooses. */
export function byteOrderLines(scope: Scope): string[] {
  const { endian } = scope.struct;
  if (typeof endian !== "object") return [];
  const { subject, cases } = endian;
  const fallback = cases.find(({ key }) => !key)?.result;
  const tested = cases.filter(({ key, result }) => key && result !== (fallback ?? "be"));
  const [usual, other] = fallback === "le" ? ["little", "big"] : ["big", "little"];
  const test = tested.length > 0 && bracketed(isAnyOf(subject, tested, scope), 1);
  const setting = `endian ${test ? `${test} ? ${other} : ` : ""}${usual}`;
  if (fallback) return [setting];
  const isUnknown = prefix("!", isAnyOf(subject, cases, scope));
  return [`if ${isUnknown.code} { refuse "the byte order is unknown" }`, setting];
}

/** Keeps the bytes of a stream that the `.ksy` says nothing of. */
export function restLines(scope: Scope, phases: number): string[] {
  const { struct } = scope;
  const { uses, relative, project } = scope.ground;
  if (readsToEnd(struct)) return [];
  if (struct === project.root || relative.get(struct))
    return [`${scope.spare("rest", "gaps", "unreadRanges")}: unread`];
  const bits = bitsOfStruct(struct);
  const isFilled = ({ size, process, terminator, padding }: Attribute): boolean => {
    const isPlain = !process && terminator === undefined && padding === undefined;
    return isPlain && !!size && bits !== undefined && constantOf(size) === (bits + 7n) / 8n;
  };
  if (uses.of(struct).filter(isSized).every(isFilled)) return [];
  const name = scope.spare("rest", "rest", "restOfStream");
  if (uses.ownsStream(struct))
    return [
      struct.seq.length > 0 ? `if remaining > 0 { ${name}: bytes[..] }` : `${name}: bytes[..]`,
    ];
  const what = "isSized";
  const hasWindow = scope.need({
    from: "site",
    what,
    key: what,
    wishes: ["hasWindow"],
    kind: BOOL,
  });
  const align = phases === ON_A_BYTE ? [] : ["align 1"];
  return [`if ${hasWindow.code} && remaining > 0 {`, ...align, `${name}: bytes[remaining]`, "}"];
}
