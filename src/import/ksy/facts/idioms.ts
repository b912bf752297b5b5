import { type Attribute, expressionsOf, isSized, keyOf, mentions, type Struct } from "../schema.js";
import { bitsOfForm, bitsOfMember, inSameStream } from "./sizes.js";
import type { Uses } from "./uses.js";

/** Whether an instance reads no bytes, as when it only hands numbers to a type. */
export function takesNothing(member: Attribute): boolean {
  if (!member.subject) return bitsOfMember({ ...member, repeat: undefined }) === 0n;
  return !isSized(member) && member.cases.every(({ result }) => bitsOfForm(result) === 0n);
}

/** Rewrites two habits of `.ksy` files that the language has no place for, to the same effect. */
export function restateIdioms(struct: Struct, uses: Uses): void {
  for (const instance of struct.instances) {
    // `io` with no `pos` only chooses the stream for the instances inside.
    const isIdle = instance.io && !instance.pos && takesNothing(instance);
    const asks = (part: Attribute): boolean =>
      expressionsOf(part).some((expr) => mentions(expr, "_io"));
    if (isIdle && !inSameStream(instance).some(asks))
      instance.pos = { kind: "int", value: 0n, digits: "0", span: instance.span };
  }

  // An argument cannot look ahead, but an item that is given `_io.pos` can ask for that itself.
  const sites = uses.of(struct);
  if (sites.length !== 1 || !sites[0]!.repeat || sites[0]!.subject || isSized(sites[0]!)) return;
  const form = sites[0]!.cases[0]!.result;
  const at = form.kind === "struct" ? form.args.findIndex((one) => keyOf(one) === "_io.pos") : -1;
  if (form.kind !== "struct" || at < 0 || struct.params[at]!.enum) return;
  const [[parameter], [value]] = [struct.params.splice(at, 1), form.args.splice(at, 1)];
  struct.instances.unshift({ ...parameter!, role: "instance", cases: [], value, comesFirst: true });
}
