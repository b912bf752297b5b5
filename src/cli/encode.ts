import { fromJson } from "../inspect/json.js";
import { isFailure } from "../inspect/trace.js";
import { ENCODED_JSON } from "./ceilings.js";
import { decodeText } from "./decode-text.js";
import { CommandError, Exit, usageError } from "./failure.js";
import { nameOf, readInput } from "./files.js";
import { parseJson } from "./parse-json.js";
import { shippedPath } from "./shipped.js";
import { Subject, type SubjectOptions } from "./subject.js";
import { WriteBack } from "./write-back.js";

interface Document {
  json: unknown;
  place: string;
}

const RECORDS_IN_A_BATCH = 1024;

/** For a stream: JSON Lines, an array of records, or one record. */
function* recordsIn(text: string, name: string): Generator<Document> {
  const [first] = /\S[^\r\n]*/.exec(text) ?? [];
  if (first === undefined || (first.startsWith("{") && first.trimEnd().endsWith("}"))) {
    let number = 0;
    for (const [, line] of text.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) {
      number++;
      if (line!.trim()) yield { json: parseJson(line!, name, number), place: `${name}:${number}` };
    }
    return;
  }
  const json = parseJson(text, name);
  if (!Array.isArray(json)) return yield { json, place: name };
  for (const [index, record] of json.entries())
    yield { json: record, place: `${name}: record ${index}` };
}

/** For JSON that a shipped format refuses, but took in version 1. */
async function version1Hint(
  spec: string,
  json: unknown,
  options: SubjectOptions,
): Promise<string | undefined> {
  const released = `${spec}@1`;
  if (options.type !== undefined || !shippedPath(released)) return undefined;
  const subject = await Subject.open(released, undefined, options);
  try {
    new WriteBack(subject, subject.plan, [], {}).writer()(fromJson(json, subject.type));
  } catch {
    return undefined;
  }
  return `if this JSON was dumped with version 1 of the format, encode it with ${released}`;
}

export async function encode(
  spec: string,
  file: string,
  options: SubjectOptions & { out?: string },
): Promise<void> {
  if (options.out === undefined && process.stdout.isTTY)
    throw usageError("the output is binary, and this is a terminal", "name a file with --out");
  const subject = await Subject.open(spec, file, options);
  const output = subject.output(options.out);
  const args = subject.arguments();
  const name = nameOf(file);
  const text = decodeText(await readInput(file, ENCODED_JSON), name);
  const write = new WriteBack(subject, subject.plan, args, subject.runOptions()).writer();
  const documents = subject.struct.stream
    ? recordsIn(text, name)
    : [{ json: parseJson(text, name), place: name }];

  // All is encoded before any is written, so that a pipe never gets half a result.
  const batches: Uint8Array[] = [];
  const parts: Uint8Array[] = [];
  for (const { json, place } of documents) {
    try {
      parts.push(write(fromJson(json, subject.type)));
    } catch (error) {
      if (isFailure(error)) {
        const { message, hint } = subject.explain(error);
        const advice = hint ?? (await version1Hint(spec, json, options));
        throw new CommandError(`${place}: ${message}`, Exit.badInput, advice);
      }
      if ((error as Error).name !== "InspectError") throw error;
      throw new CommandError(`${place}: ${(error as Error).message}`);
    }
    if (parts.length === RECORDS_IN_A_BATCH) batches.push(Buffer.concat(parts.splice(0)));
  }
  await output.write(async (sink) => {
    for (const bytes of [...batches, ...parts]) await sink(bytes);
  });
}
