import type { Report } from "../../diagnostics/report.js";
import { chooseFrom } from "../../diagnostics/suggest.js";
import { attempt, type Finding, Refusal } from "./findings.js";
import { measure } from "./layout.js";
import type { Scope } from "./read/scope.js";
import {
  type CType,
  type EnumType,
  isRecord,
  type Origin,
  type RecordType,
  resolved,
} from "./types.js";

type Tagged = RecordType | EnumType;

/** What the spec is to have, besides what those use. */
export interface Selection {
  root: RecordType;
  others: Tagged[];
  /** The names that the user asked for them by. */
  names: Map<Tagged, string>;
}

/** The header is fine, but does not have what was asked for. */
export class NotDeclared extends Error {
  constructor(
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}

const nameOf = ({ alias, tag }: Tagged): string | undefined => alias ?? tag;

/** The declarations that `types` rest on, and their own. */
export function originsOf(types: Tagged[]): Origin[] {
  const origins = new Set(types.map(({ origin }) => origin!));
  for (const { uses } of origins) for (const origin of uses) origins.add(origin);
  return [...origins];
}

function faultsOf(type: Tagged): Finding[] {
  const guesses = originsOf([type]).flatMap(({ assumptions }) =>
    assumptions.flatMap(({ guess }) => guess ?? []),
  );
  return [...(type.refusal?.findings ?? []), ...new Set(guesses)];
}

function fail(findings: readonly Finding[], report: Report): void {
  for (const { span, message, hint } of findings) report.error(span, message, hint);
}

/** The structs that `wanted` names, by typedef or by tag. Nothing if one has errors. */
export function selectNamed(wanted: string[], scope: Scope, report: Report): Selection | undefined {
  const names = new Map<RecordType, string>();
  for (const written of wanted) {
    const name = written.replace(/^(struct|union)\s+/, "");
    const [alias, tag] = [scope.typedefs.get(name), scope.tags.get(name)];
    const candidates =
      name === written ? [alias, tag, scope.defined.find((each) => each.alias === name)] : [tag];
    const found = candidates.flatMap((each) => (each ? [resolved(each)] : []));
    const type = found.find(isRecord) ?? found[0];
    const known = scope.defined.filter(isRecord).flatMap((each) => nameOf(each) ?? []);
    if (!type || (!isRecord(type) && alias?.kind !== "unusable"))
      throw new NotDeclared(
        type ? `\`${written}\` is not a struct` : `there is no struct \`${written}\``,
        chooseFrom(
          name,
          known.filter((each) => each !== name),
          "the header defines none",
        ),
      );
    const nowhere = { file: { name: "", text: "" }, start: 0, end: 0 };
    const measured = attempt(() =>
      measure(type, isRecord(type) ? type.span : nowhere, scope.target),
    );
    if (measured instanceof Refusal) fail(measured.findings, report);
    if (!isRecord(type) || !type.origin) continue;
    fail(faultsOf(type), report);
    if (!names.has(type)) names.set(type, name);
  }
  const [root, ...others] = names.keys();
  return report.failed ? undefined : { root: root!, others, names };
}

/** The structs of the header and its local includes; those of the system only if there are no others. */
export function selectAll(scope: Scope, report: Report): Selection | undefined {
  const listed = scope.defined.filter((type) => nameOf(type) !== undefined || type.refusal);
  const local = listed.filter(({ origin }) => origin!.place !== "system");
  const candidates = local.some(isRecord) ? local : listed;
  const sound: Tagged[] = [];
  const leftOut: Finding[] = [];
  for (const type of candidates) {
    const [faults, isOwn] = [faultsOf(type), type.origin!.place === "main"];
    if (faults.length === 0) {
      if (isOwn || isRecord(type)) sound.push(type);
    } else if (isOwn && isRecord(type)) fail(faults, report);
    else if (isRecord(type) || (isOwn && nameOf(type))) {
      const { span, message, hint } = faults[0]!;
      leftOut.push({
        span,
        message: `${message}, so ${nameOf(type) ?? `a ${type.kind}`} is left out`,
        hint,
      });
    }
  }
  const records = sound.filter(isRecord);
  if (records.length === 0) fail(candidates.filter(isRecord).flatMap(faultsOf), report);
  if (report.failed) return undefined;
  for (const { span, message, hint } of leftOut) report.warn(span, message, hint ?? "");
  if (records.length === 0)
    throw new NotDeclared(
      "the header defines no struct",
      "an `#if` may have left them out: see -D",
    );

  const used = new Set<CType>();
  for (const record of records) addParts(record, used);
  const merit = (record: RecordType): number =>
    Number(record.origin!.place === "main") * 4 +
    Number(record.kind === "struct") * 2 +
    Number(!used.has(record));
  const root = records.reduce((best, record) => (merit(record) > merit(best) ? record : best));
  return { root, others: sound.filter((type) => type !== root), names: new Map() };
}

function addParts({ fields }: RecordType, used: Set<CType>): void {
  for (const field of fields) {
    let type = resolved(field.type);
    while (type.kind === "array") type = resolved(type.item);
    if (!isRecord(type) || used.has(type)) continue;
    used.add(type);
    addParts(type, used);
  }
}
