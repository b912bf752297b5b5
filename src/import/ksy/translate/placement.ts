import { Flaw } from "../flaw.js";
import type { Attribute } from "../schema.js";
import { streamOf } from "./expressions.js";
import type { Scope } from "./scope.js";
import { ownStream, sizeOfField, startOfField, type Stream } from "./streams.js";
import { atom, call, LENGTH, minus, plain, plus, type Term, ZERO } from "./terms.js";
import { INDEX } from "./traits.js";

/** Where an instance with `pos` is read. */
export interface Placement {
  stream: Stream;
  /** Within the stream. */
  position: Term;
  /** For `at`. */
  offset: Term;
  /** The stream is all that `at` sees, so its end needs no check. */
  isWhole: boolean;
}

export function placementOf({ io, pos }: Attribute, scope: Scope): Placement {
  if (!pos) throw new Flaw("without `pos`, what this reads depends on when Kaitai is asked for it");
  const stream = io ? streamOf(io, scope) : ownStream(scope);
  const position = scope.steady(scope.nameFor("Position"), () => scope.termOf("int", pos));
  const start = stream.start();
  return { stream, position, offset: plus(start, position), isWhole: !start };
}

/** The value of an instance that reads nothing. */
export function valueOf(member: Attribute, scope: Scope): Term {
  const { value, tells, enum: declaration } = member;
  if (tells) return toldValue(tells, scope);
  if (!declaration) return plain(scope.term(value!));
  const name = scope.draft.typeName(declaration);
  return call(name, [scope.termOf("int", value!)], { is: "enum", declaration });
}

function toldValue({ what, of }: NonNullable<Attribute["tells"]>, scope: Scope): Term {
  if (what === "index") {
    const own = indexParameterOf(scope);
    if (own) return atom(scope.draft.nameOf(own), INDEX);
    return scope.need({ from: "site", what, key: what, wishes: ["index"], kind: INDEX });
  }
  if (!of) return what === "size" ? ownStream(scope).size() : (ownStream(scope).start() ?? ZERO);
  if (of.role === "seq") return (what === "size" ? sizeOfField : startOfField)(of, scope);
  const elsewhere = scope.with({ moment: "unknown" });
  if (what === "size" && of.size) return plain(elsewhere.termOf("int", of.size));
  const { stream, position, offset } = placementOf(of, elsewhere);
  return what === "start" ? plain(offset) : { ...minus(stream.size(), position), kind: LENGTH };
}

/** The parameter that is given `_index` wherever the struct is read. */
function indexParameterOf({ struct, ground }: Scope): Attribute | undefined {
  const forms = ground.uses.of(struct).flatMap(({ cases }) => cases.map(({ result }) => result));
  return struct.params.find((_, at) =>
    forms.every((form) => {
      const argument = form.kind === "struct" ? form.args[at] : undefined;
      return argument?.kind === "name" && argument.name === "_index";
    }),
  );
}
